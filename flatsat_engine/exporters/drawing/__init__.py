"""The drawing of a panel face, as DXF sheets and as one PDF."""
