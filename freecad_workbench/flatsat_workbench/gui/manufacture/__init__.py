"""The windows for what the panel shop needs: construction, datums, insert types and the holes drilled already."""
