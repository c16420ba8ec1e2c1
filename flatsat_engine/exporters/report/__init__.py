"""The design review report: one HTML file with no script and nothing to fetch."""

from flatsat_engine.exporters.report.page import write_report

__all__ = ["write_report"]
