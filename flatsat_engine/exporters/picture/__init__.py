"""Plans of every panel face before and after: laid out once, painted as a PNG here and as SVG in the report."""

from flatsat_engine.exporters.picture.png import write_picture

__all__ = ["write_picture"]
