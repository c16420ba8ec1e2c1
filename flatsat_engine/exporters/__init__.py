"""STEP, DXF, pictures and the report."""
