"""The STEP assembly."""
