"""A whole problem, read from a document's geometry and records."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from FreeCAD import Placement

from ..common import Data, Document, DocumentObject, WorkbenchError, tr
from ..engine.session import session
from ..waiting import long_work
from . import records
from .axes import same_place
from .components import Component, pose_at, read_component
from .holds import find_holds
from .model_files import frame_keys
from .obstacles import Obstacle, as_obstacle, near_panels, read_obstacles
from .occurrence import has_geometry, locate
from .panels import is_solid
from .radiators import read_radiators
from .strays import stray_solids
from .structure import Structure, linked_values, read_heat_pipe, read_structure, zone_outlines

FORMAT = 1


class HeldError(WorkbenchError):
    """The model cannot be laid out while its held parts stay where they are."""


@dataclass(frozen=True)
class Reading:
    document: Document
    problem: Data  # the same wherever in the document the satellite is
    notes: list[str]  # what the user should know about how the model was read
    structure: Structure
    components: dict[str, Component]
    held: dict[str, str]  # the components that cannot be moved, and why
    obstacles: dict[str, Obstacle]

    @property
    def located_problem(self) -> Data:
        """The problem, with where the satellite lies in the document."""
        frame = self.structure.frame
        return (
            self.problem
            if same_place(frame, Placement(), 1e-9)
            else self.problem | {"document_frame": frame_keys(frame)}
        )

    def violations_in(self, result: Data) -> list[str]:
        """The engine's words, with keep-outs by the names that they have here."""
        messages = [violation["message"] for violation in result["violations"]]
        for area in self.structure.areas:
            for number, name in area.keep_out_names.items():
                numbered = f"keep-out {number} of {area.data['name']},"
                messages = [message.replace(numbered, f"keep-out “{name}”,") for message in messages]
        return messages

    def pose_for(self, placement: Data) -> Any:
        """The global pose of a component's box at one of a result's placements."""
        area = next(a for a in self.structure.areas if a.data["name"] == placement["module"])
        pose = pose_at(placement, area.data["side"], area.surface_z, self.components[placement["name"]].data)
        return self.structure.frame.multiply(pose)


def read_components(document: Document, structure: Structure, notes: list[str]) -> list[Component]:
    return [read_component(r, structure, notes) for r in records.find(document, records.COMPONENT)]


def read_document(document: Document, released: Collection[str] | bool = False) -> Reading:
    """Read the model as it stands. The document is not changed.

    The components in `released`, or all of them, are free to move even if they are held: they will be copied.
    """
    with session(), long_work(tr("Reading the model…")):
        notes: list[str] = []
        structure = read_structure(document, notes)
        if not structure.areas:
            raise WorkbenchError(tr("Every level is turned off. Turn one on under FlatSat > Levels and obstacles."))
        components = read_components(document, structure, [])
        _require_complete(components)
        strays = [part for part, is_ignored in stray_solids(document).items() if not is_ignored]
        fixtures = [part for plate in structure.plates.values() for part in plate.parts if is_solid(part)]
        held = find_holds(document, components, fixtures + strays)
        held = {} if released is True else {name: why for name, why in held.items() if name not in (released or ())}
        components = [
            _with_hold(component, held.get(component.data["name"]), structure, notes) for component in components
        ]
        pipes = [read_heat_pipe(pipe, structure) for pipe in records.find(document, records.HEAT_PIPE)]
        obstacles = read_obstacles(document, structure, near_panels(strays, structure, reach_of(components)), pipes)
        if names := ", ".join(obstacle.data["name"] for obstacle in obstacles[:8]) + ", …" * (len(obstacles) > 8):
            notes.append(tr("Obstacles: {items}.", items=names))
        aloft = [
            component for component in components if component.data.get("fixed") and "placement" not in component.data
        ]
        obstacles += [as_obstacle(component, structure) for component in aloft]
        by_name = {component.data["name"]: component for component in components if component not in aloft}
        problem = _problem(document, structure, pipes, list(by_name.values()), obstacles)
    _require_a_place(problem, aloft)
    return Reading(document, problem, notes, structure, by_name, held, {o.data["name"]: o for o in obstacles})


def reach_of(components: list[Component]) -> float | None:
    """How far from a panel a solid can still be in the way."""
    return max((component.box.size[2] + component.data.get("standoff", 0) for component in components), default=None)


def _problem(
    document: Document, structure: Structure, pipes: list[Data], components: list[Component], obstacles: list[Obstacle]
) -> Data:
    project = records.project(document)
    radiators = [each for r in records.find(document, records.RADIATOR) for each in read_radiators(r, structure)]
    tables = records.by_name(document, records.TABLE)
    return {
        "format": FORMAT,
        "name": records.name_of(project),
        **records.values(project),
        **{name: records.values(table) for name, table in tables.items()},
        "panels": [plate.data for plate in structure.plates.values()],
        "modules": [area.data for area in structure.areas],
        "heat_pipes": pipes,
        **({"radiators": radiators} if radiators else {}),
        **({"obstacles": [obstacle.data for obstacle in obstacles]} if obstacles else {}),
        "components": [component.with_model() for component in components],
        "connections": [linked_values(c) for c in records.find(document, records.CONNECTION)],
        "rules": [_read_rule(r, structure.frame) for r in records.find(document, records.RULE)],
    }


def _require_complete(components: list[Component]) -> None:
    if not components:
        raise WorkbenchError(tr("There are no components yet. Select parts and use FlatSat > Components."))
    twice = [name for name, count in Counter(c.data["name"] for c in components).items() if count > 1]
    if twice:
        raise WorkbenchError(tr("Two components are called {item}. Rename one.", item=twice[0]))
    missing = [component.data["name"] for component in components if "mass" not in component.data]
    if missing:
        raise WorkbenchError(
            tr(
                "No mass for: {items}. In the equipment table, type a mass, or a density for a closed solid.",
                items=", ".join(missing),
            )
        )


def _with_hold(component: Component, reason: str | None, structure: Structure, notes: list[str]) -> Component:
    """The component fixed if it is held, and notes on how it stands."""
    if component.gap is not None and (component.gap > 0 or reason):
        component = read_component(component.record, structure, notes, is_held=bool(reason))
    name, is_placed = component.data["name"], "placement" in component.data
    if not reason and not is_placed and component.data.get("fixed"):
        if component.gap is None:
            text = tr("{item} is held by a pin, but does not stand on a panel. Release it, or put it there.", item=name)
            raise WorkbenchError(text)
        reason = tr("a pin")
    if reason:
        component.data["fixed"] = True
        if is_placed:
            notes.append(tr("{item} stays fixed: it is held by {reason}.", item=name, reason=reason))
        else:
            text = tr(
                "{item} is on no panel and is held by {reason}. It counts as an obstacle, with its mass.",
                item=name,
                reason=reason,
            )
            notes.append(text)
    elif not is_placed and component.gap is not None:
        notes.append(
            tr("{item} is not on a panel yet: it is {gap:.2f} mm off a face.", item=name, gap=abs(component.gap))
        )
    elif not is_placed:
        notes.append(tr("{item} is not on a panel yet.", item=name))
    return component


def _require_a_place(problem: Data, held_off: list[Component]) -> None:
    """Distances can be measured to a part that is on no panel, but it has no footprint."""
    way_out = tr("Put it on a panel, release it, or choose to make copies before you optimize.")
    aloft = [component.data["name"] for component in held_off]
    for name in (c.data["name"] for c in held_off if any(c.data.get("access", {}).values())):
        raise HeldError(
            tr("{item} is held off the panels, so it can have no access zone. {how}", item=name, how=way_out)
        )
    if not problem["components"]:
        raise HeldError(tr("Every component is held off the panels, as {item} is. {how}", item=aloft[0], how=way_out))
    for rule in (rule for rule in problem["rules"] if "others" not in rule):
        for name in (name for name in rule.get("components", ()) if name in aloft):
            text = tr(
                "{item} is held off the panels, so its {kind} rule cannot be met. {how}",
                item=name,
                kind=rule["kind"],
                how=way_out,
            )
            raise HeldError(text)


def _read_rule(record: DocumentObject, frame: Any) -> Data:
    rule = linked_values(record)
    if has_geometry(record):
        rule["outline"], *others = zone_outlines(locate(record), frame)
        if others:
            raise WorkbenchError(tr("{item} needs a zone with one contour.", item=record.Label))
    return rule
