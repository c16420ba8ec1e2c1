"""Filling the report's templates. Jinja escapes everything, so a name is never read as HTML."""

import base64
import io
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from flatsat_engine.analysis.explanations.change_list import change_list, counts_temperatures
from flatsat_engine.analysis.explanations.excuses import Excuses
from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.heat.temperatures import standings
from flatsat_engine.analysis.judge import Result
from flatsat_engine.exporters.picture.comparison import VIEW_NOTE, compare, verdict
from flatsat_engine.exporters.picture.fonts import LINE_HEIGHT
from flatsat_engine.exporters.picture.stack import STACK_NOTES
from flatsat_engine.exporters.report import content, convergence, inputs, numbers
from flatsat_engine.files import write_file
from flatsat_engine.model import Point
from flatsat_engine.model.registry import OBJECTIVES, RULES
from flatsat_engine.version import __version__


def write_report(result: Result, path: Path) -> None:
    comparison = compare(result)
    changes = change_list(result, Excuses.of(comparison.before or result))
    # A partial baseline's figures leave components out, so nothing is measured against them.
    complete = len(result.problem.baseline) == len(result.problem.components)
    before = comparison.before if complete else None
    hovers = [content.hover_texts(comparison.before, [])] if comparison.before else []
    rules, limits = content.margins(result)
    page = _templates().get_template("report.html.jinja")
    html = page.render(
        result=result,
        problem=result.problem,
        before=before,
        comparison=comparison,
        hovers=[*hovers, content.hover_texts(result, changes)],
        changes=changes,
        without_temperatures=result.temperatures and not counts_temperatures(result),
        numbers={name: number for number, name in enumerate(result.problem.component)},
        overloaded={violation.subject for violation in result.violations if violation.kind == "capacity"},
        newly_placed=[name for name in result.layout if name not in result.problem.baseline],
        pipes=content.pipe_loads(result, before),
        regions=content.region_loads(result, before),
        rules=rules,
        limits=limits,
    )
    write_file(path, html)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        fixed=numbers.fixed, significant=numbers.significant, figure=figure, points=_points, embedded=_embedded
    )
    templates.globals.update(
        content=content,
        convergence=convergence,
        inputs=inputs,
        percent_change=numbers.percent_change,
        standings=standings,
        verdict=verdict,
        version=__version__,
        zip=zip,
        LINE_HEIGHT=LINE_HEIGHT,
        OBJECTIVES=OBJECTIVES,
        RULES=RULES,
        STACK_NOTES=STACK_NOTES,
        VIEW_NOTE=VIEW_NOTE,
    )
    return templates


def _points(points: list[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _embedded(image: Image.Image) -> str:
    image.save(stream := io.BytesIO(), "PNG")
    return f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"
