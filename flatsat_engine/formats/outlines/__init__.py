"""Outlines from DXF drawings and STEP plates."""

from flatsat_engine.formats.outlines.parts import Part
from flatsat_engine.formats.outlines.reader import OutlineReading, read_outlines

__all__ = ["OutlineReading", "Part", "read_outlines"]
