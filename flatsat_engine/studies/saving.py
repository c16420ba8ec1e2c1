"""Saving a study's layouts as ordinary result files."""

import re
from collections.abc import Container
from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.exporters.picture import write_picture
from flatsat_engine.exporters.report import write_report
from flatsat_engine.formats.result import write_result


def save_layout(result: Result, data: Path, picture: Path, report: Path) -> None:
    write_picture(result, picture)
    write_report(result, report)
    write_result(result, data)


def stale_files(folder: Path, own_file: re.Pattern[str], numbers: Container[int]) -> list[Path]:
    """Return the study's numbered files whose number is not in `numbers`.

    An earlier study left them, and a batch export would take them for results of this one.
    """
    matches = {path: own_file.fullmatch(path.name) for path in sorted(folder.iterdir()) if path.is_file()}
    return [path for path, match in matches.items() if match and int(match[1]) not in numbers]
