"""A study's layouts as ordinary results."""

from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.exporters.picture import write_picture
from flatsat_engine.exporters.report import write_report
from flatsat_engine.formats.result import write_result


def save_layout(result: Result, data: Path, picture: Path, report: Path) -> None:
    write_result(result, data)
    write_picture(result, picture)
    write_report(result, report)
