"""What differs between two issues of a design, as far as the shop is concerned."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, Literal

from flatsat_engine.analysis.findings import counted, figure
from flatsat_engine.analysis.geometry.bores import Drilled
from flatsat_engine.analysis.geometry.datums import datums_of
from flatsat_engine.exporters.shop.profile import origin_of
from flatsat_engine.formats.issued import Issue
from flatsat_engine.inputs.complaints import listed
from flatsat_engine.model import DrilledHole, Outline, Panel, Problem
from flatsat_engine.model.inserts import SAME_HOLE


@dataclass(frozen=True)
class Change:
    """A change to a `hole`, or else to the feature that `detail` names. `was` is the hole before it moved or changed.

    A hole is `spare` if it stays in a panel that is drilled already, but no component uses it any more.
    """

    kind: Literal["added", "moved", "deleted", "changed", "spare"]
    panel: str
    hole: DrilledHole | None = None
    was: DrilledHole | None = None
    detail: str = ""

    @property
    def is_structural(self) -> bool:
        """Whether it changes the panel itself, rather than its bores or how it is measured."""
        return self.hole is None and not self.detail.startswith(("Datums", "Tolerances", "Origin"))


def features_of(problem: Problem, panel: Panel) -> dict[str, str]:
    """A digest of each thing in a panel's drawings other than its bores, by the label that a change to it gets."""
    pipes = (pipe for pipe in problem.heat_pipes if pipe.panel == panel.name)
    features = {
        "Outline": panel.outline,
        "Cut-outs": frozenset(panel.cutouts),
        "The panel's own holes": frozenset(panel.holes),
        "Thickness": panel.thickness,
        "Relief": [frozenset(panel.levels), frozenset(panel.material)],
        "Construction": replace(panel.construction, skin=panel.skin),
        "Datums": datums_of(panel),
        "Tolerances": problem.tolerances,
        "Origin of every front X and Y": origin_of(panel, "front"),
        "Origin of every rear X and Y": origin_of(panel, "rear"),
    } | {
        f"Heat pipe {pipe.name}": [pipe.edges, pipe.width, pipe.height_in(panel), pipe.channel, pipe.part_number]
        for pipe in pipes
    }
    return {label: hashlib.sha256(_text(each).encode()).hexdigest()[:12] for label, each in features.items()}


def _text(value: Any) -> str:
    """Describe a value to a micrometre. Contours that start at another vertex, or are in another order, are equal."""
    if isinstance(value, Outline):
        edges = frozenset((frozenset((edge.start, edge.end)), edge.middle) for edge in value.edges())
        return _text(value.as_circle() or edges)
    if is_dataclass(value):
        return f"({','.join(_text(getattr(value, field.name)) for field in fields(value))})"
    if isinstance(value, list | tuple | frozenset):
        texts = [*map(_text, value)]
        is_ordered = not isinstance(value, frozenset) and not any(map(is_dataclass, value))
        return f"({','.join(texts if is_ordered else sorted(texts))})"
    return figure(value) if isinstance(value, int | float) else repr(value)


def changes_between(earlier: Issue, now: Issue) -> list[Change]:
    return [*_to_features(earlier, now), *_to_holes(earlier.holes, now.holes)]


def _to_features(earlier: Issue, now: Issue) -> Iterator[Change]:
    for panel in dict.fromkeys((*now.features, *earlier.features)):
        if panel not in earlier.features or panel not in now.features:
            yield Change("added" if panel in now.features else "deleted", panel, detail="The whole panel")
        elif before := earlier.features[panel]:  # An export with no record tells only of its holes.
            after = now.features[panel]
            for label in dict.fromkeys((*after, *before)):
                if label not in before or label not in after:
                    yield Change("added" if label in after else "deleted", panel, detail=label)
                elif before[label] != after[label]:
                    yield Change("changed", panel, detail=label)


def _to_holes(earlier: Sequence[DrilledHole], now: Sequence[DrilledHole]) -> Iterator[Change]:
    index, gone, pairs = Drilled(earlier), dict.fromkeys(earlier), []
    for hole in now:
        pairs.append((hole, was := next((each for each in index.at(hole) if each in gone), None)))
        if was:
            del gone[was]
    vacated = defaultdict(list)
    for hole in gone:
        vacated[hole.panel, hole.side, hole.component].append(hole)
    for hole, was in pairs:
        if was and (detail := _differences(was, hole)):
            yield Change("changed", hole.panel, hole, was, detail)
        elif was and was.component and not hole.component:
            yield Change("spare", hole.panel, hole, was, f"was for {was.component}")
        elif not was and hole.component and (own := vacated[hole.panel, hole.side, hole.component]):
            yield Change("moved", hole.panel, hole, own[0], _differences(own.pop(0), hole))
        elif not was:
            yield Change("added", hole.panel, hole)
    yield from (Change("deleted", hole.panel, hole) for holes in vacated.values() for hole in holes)


def _differences(was: DrilledHole, now: DrilledHole) -> str:
    found = []
    for name, label in (("bore", "Ø cut"), ("depth", "depth"), ("level", "level"), ("potting", "Ø potting")):
        before, after = getattr(was, name), getattr(now, name)
        if abs((before or 0.0) - (after or 0.0)) >= SAME_HOLE:
            unset = "THRU" if name == "depth" else "not given"
            found.append(f"{label} was {unset if before is None else figure(before)}")
    for name, label in (("thread", "thread"), ("part_number", "part number")):
        if getattr(was, name) != getattr(now, name):
            found.append(f"{label} was {getattr(was, name) or 'not given'}")
    if not now.thread and abs(was.bolt - now.bolt) >= SAME_HOLE:
        found.append(f"Ø bolt was {figure(was.bolt)}")
    return "; ".join(found)


def summary_of(changes: Sequence[Change], panels: Collection[str]) -> str:
    """Count the changes. They are given panel by panel, unless the design has only ever had one."""
    changed = dict.fromkeys(change.panel for change in changes)
    if len({*panels, *changed}) > 1 and changes:
        return "; ".join(f"Panel {name}: {_counted([c for c in changes if c.panel == name])}" for name in changed)
    return _counted(changes) or "No change to the panels"


def _counted(changes: Sequence[Change]) -> str:
    holes = Counter(change.kind for change in changes if change.hole)
    parts = [f"{counted(count, 'hole')} {'left spare' if kind == 'spare' else kind}" for kind, count in holes.items()]
    others = dict.fromkeys(f"{change.detail} {change.kind}" for change in changes if not change.hole)
    return listed([*parts, *others], 8)
