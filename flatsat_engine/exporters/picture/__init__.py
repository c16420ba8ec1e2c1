"""Diagrams of every panel face before and after. They are laid out once, for both the PNG and the report's SVG."""

from flatsat_engine.exporters.picture.png import write_picture

__all__ = ["write_picture"]
