"""Which components differ from the baseline, and the limit on how many may."""

from collections.abc import Iterator

import numpy as np

from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.scene import Scene
from flatsat_engine.model import Layout, Problem
from flatsat_engine.model.pose import Box, same_place


def changed_components(problem: Problem, layout: Layout) -> list[str]:
    """Names of the components that differ from the baseline. One with no baseline placement does not count."""
    return [name for name, home in problem.baseline.items() if name in layout and not same_place(layout[name], home)]


def max_changes_findings(scene: Scene) -> Iterator[Finding]:
    if (limit := scene.problem.max_changes) is None:
        return
    rows = np.flatnonzero(scene.each(_is_changed, 1)).tolist()
    message = f"{len(rows)} {'component is' if len(rows) == 1 else 'components are'} changed; max_changes is {limit}"
    blamed = tuple(scene.at(row).name for row in rows) if len(rows) > limit else ()
    yield Finding("max_changes", blamed, float(limit - len(rows)), message, "")


def _is_changed(_: Problem, box: Box) -> bool:
    return box.component.placement is not None and box.has_moved
