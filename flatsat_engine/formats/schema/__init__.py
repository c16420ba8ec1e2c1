"""The keys of a problem file and the values that each may take, as pydantic models."""
