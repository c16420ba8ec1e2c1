"""What the panel shop needs besides geometry: construction, datums, insert types and the holes drilled already."""
