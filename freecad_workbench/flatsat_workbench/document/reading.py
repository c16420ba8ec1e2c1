"""A whole problem, read from a document's geometry and records."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from FreeCAD import Placement

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.carried.carrying import require_together
from flatsat_workbench.document.carried.fits import find_uncarried, misfits
from flatsat_workbench.document.components.cargo import Cargo
from flatsat_workbench.document.components.holds import find_holds
from flatsat_workbench.document.components.measured import Component, pose_at, read_component
from flatsat_workbench.document.geometry.axes import same_place, tidy
from flatsat_workbench.document.geometry.model_files import frame_keys
from flatsat_workbench.document.manufacture import datums, drilled, inserts
from flatsat_workbench.document.obstacles import Obstacle, as_obstacle, near_panels, read_obstacles
from flatsat_workbench.document.parts.occurrence import ORIGINAL, Occurrence, attached
from flatsat_workbench.document.relations import read_connections, read_rules, with_riders
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.storage.waivers import read_waivers
from flatsat_workbench.document.structure.modules import Structure, read_structure
from flatsat_workbench.document.structure.panels import is_solid
from flatsat_workbench.document.structure.pipes import read_heat_pipes
from flatsat_workbench.document.structure.radiators import read_radiators
from flatsat_workbench.document.structure.strays import Stray, is_shown, stray_solids
from flatsat_workbench.engine.session import session
from flatsat_workbench.waiting import long_work

FORMAT = 1


class HeldError(WorkbenchError):
    """The model cannot be laid out while its held parts stay where they are."""


@dataclass(frozen=True)
class Reading:
    document: Document
    problem: Data  # independent of where the satellite lies in the document
    notes: list[str]  # what the user should know about how the model was read
    structure: Structure
    components: dict[str, Component]
    held: dict[str, str]  # the components that cannot be moved, and why
    obstacles: dict[str, Obstacle]
    aloft: dict[str, Component]  # held components that are on no panel, and so count as obstacles

    @property
    def located_problem(self) -> Data:
        """The problem, with a `document_frame` that says where the satellite lies in the document."""
        frame = self.structure.frame
        return (
            self.problem
            if same_place(frame, Placement(), 1e-9)
            else self.problem | {"document_frame": frame_keys(frame)}
        )

    def messages_of(self, violations: list[Data]) -> list[str]:
        """Return the violations' messages, with each keep-out's number replaced by its name in the document."""
        messages = [violation["message"] for violation in violations]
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


def read_components(document: Document, structure: Structure) -> list[Component]:
    """Read every component, including riders."""
    cargo = Cargo(document)
    return [read_component(record, structure, cargo) for record in records.find(document, records.COMPONENT)]


def read_document(
    document: Document, released: Collection[str] | bool = False, pins: Data | None = None, is_strict: bool = True
) -> Reading:
    """Read the current model. The document is not changed.

    The components named in `released`, or all if it is True, may move even if they are held, since they will be copied.
    `pins` maps names of components to whether they are pinned, and overrides the document.
    If `is_strict` is false, missing masses and broken links are ignored, which is enough for measuring gaps.
    """
    with session(), long_work(tr("Reading the model…")):
        notes: list[str] = []
        structure = read_structure(document, notes)
        _require_levels(structure)
        notes += _hidden_in_panels(structure)
        every = read_components(document, structure)
        for component in every:
            require_together(component)
            component.data.update({} if is_strict else {"mass": component.data.get("mass", 0)})
        _require_complete(every)
        components, carriers = _with_riders(every)
        strays = [stray for stray in stray_solids(document, with_broken_links=is_strict) if not stray.is_ignored]
        fixtures = [part for plate in structure.plates.values() for part in plate.parts if is_solid(part)]
        held = find_holds(document, components, [*fixtures, *(leaf for stray in strays for leaf in stray.leaves)])
        held = {} if released is True else {name: why for name, why in held.items() if name not in (released or ())}
        near = near_panels(strays, structure, reach_of(components))
        components = _with_own_faults(components, near, structure)
        for component in components:
            component.data.update({"fixed": pins[component.name]} if pins and component.name in pins else {})
            notes += _apply_hold(component, held.get(component.name))
        notes += _hold_notes(components, held)
        pipes = read_heat_pipes(document, structure)
        obstacles = read_obstacles(document, structure, near, pipes)
        if names := ", ".join(obstacle.data["name"] for obstacle in obstacles[:8]):
            notes.append(tr("Obstacles: {items}.", items=f"{names}, …" if len(obstacles) > 8 else names))
        aloft = {c.name: c for c in components if c.data.get("fixed") and "placement" not in c.data}
        obstacles += [as_obstacle(component, structure) for component in aloft.values()]
        by_name = {component.name: component for component in components if component.name not in aloft}
        problem = _problem(document, structure, pipes, list(by_name.values()), obstacles)
        problem |= _manufacture(document, structure, by_name, notes)
        problem |= _relations(document, structure, {c.name: c for c in every}, carriers)
        if accepted := read_waivers(document, {*by_name, *(obstacle.data["name"] for obstacle in obstacles)}):
            problem["waivers"] = accepted
    _require_a_place(problem, list(aloft.values()))
    return Reading(document, problem, notes, structure, by_name, held, {o.data["name"]: o for o in obstacles}, aloft)


def _require_levels(structure: Structure) -> None:
    if structure.lost_levels:
        raise WorkbenchError(structure.lost_levels[0])
    if not structure.areas:
        raise WorkbenchError(tr("Every level is turned off. Turn one on under FlatSat > Levels and obstacles."))


def _hidden_in_panels(structure: Structure) -> Iterator[str]:
    """Yield a note for each panel that includes hidden parts.

    Hidden parts count, since a skin may have been hidden to show the pipes. But they may also be mere modelling aids.
    """
    for name, plate in structure.plates.items():
        for part in (part for part in plate.parts if not part.is_leaf):
            inner = {Occurrence(leaf.root, leaf.steps[: len(part.steps) + 1]) for leaf in part.leaves()}
            if hidden := sorted(each.label for each in inner if not is_shown(each)):
                how = tr("If they are no part of it, define the panel from its own solids.")
                yield tr(
                    "Panel {item} includes hidden parts: {parts}. {how}", item=name, parts=", ".join(hidden), how=how
                )


def _with_own_faults(components: list[Component], near: list[Stray], structure: Structure) -> list[Component]:
    """Set `stays_for` on each component whose carried parts do not fit, or that would leave a part behind if moved."""
    undecided = [c for c in components if "placement" in c.data and "fixed" not in c.data and not c.stays_for]
    uncarried, found = find_uncarried(undecided, near, structure), []
    for component in components:
        stays_for = component.stays_for
        if sentences := misfits(component, structure):
            component.data["misfits"], stays_for = sentences, stays_for or tr("parts that no longer fit it")
        elif component.name in uncarried:
            how = tr("add that under Carried parts, or ignore it")
            stays_for = tr("{part}, which it does not carry ({how})", part=uncarried[component.name], how=how)
        found.append(replace(component, stays_for=stays_for))
    return found


def _with_riders(every: list[Component]) -> tuple[list[Component], dict[str, Component]]:
    """Return the components to lay out, with their riders' keys merged in, and each rider's carrier by rider name."""
    by_record, carriers = {component.record: component for component in every}, dict[str, Component]()
    for component in every:
        if riders := [by_record[each.rider] for each in component.carried if each.rider]:
            component.data.update(with_riders(component, riders))
            carriers |= {rider.name: component for rider in riders}
    return [component for component in every if component.name not in carriers], carriers


def reach_of(components: list[Component]) -> float | None:
    """Return the greatest distance from a panel at which a solid can be in a component's way."""
    rises = (c.box.size[2] + c.data.get("standoff", 0) + max(c.data.get("gap", 0), 0) for c in components)
    return max((*rises, *(c.seat.depth for c in components if c.seat)), default=None)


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
    }


def _manufacture(document: Document, structure: Structure, components: dict[str, Component], notes: list[str]) -> Data:
    """Return the panels with their datums, and the drilled holes. Both follow edits of the panels."""
    inserts.require_known(document, {name: component.data for name, component in components.items()})
    chosen = ((plate, datums.read_datums(plate, notes)) for plate in structure.plates.values())
    keys = {"panels": [plate.data | ({"datums": found} if found else {}) for plate, found in chosen]}
    return keys | ({"drilled": holes} if (holes := drilled.read_holes(document)) else {})


def _relations(
    document: Document, structure: Structure, every: dict[str, Component], carriers: dict[str, Component]
) -> Data:
    rules = (read_rules(record, structure.frame, every, carriers) for record in records.find(document, records.RULE))
    return {"connections": read_connections(document, carriers), "rules": [rule for each in rules for rule in each]}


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


def _apply_hold(component: Component, hold: str | None) -> list[str]:
    """Mark the component as fixed if something holds it, and return notes on how it is seated."""
    data, name, notes = component.data, component.name, []
    if since := data.get("fixed") and getattr(component.record, "PinnedSince", ""):
        notes.append(tr("{item} was pinned, since {reason}.", item=name, reason=since))
    if reason := hold or component.stays_for:
        data["fixed"] = True
    if getattr(component.record, ORIGINAL, None) and not attached(component.record) and not is_shown(component.part):
        notes.append(tr("The copy of {item} was deleted, so its hidden original counts again. Show it.", item=name))
    if "placement" not in data:
        if not data.get("fixed"):
            return [tr("{item} is not on a panel yet.", item=name)]
        text = tr(
            "{item} is on no panel and is held by {reason}. It counts as an obstacle, with its mass.",
            item=name,
            reason=reason or tr("a pin"),
        )
        return notes or [text]
    if (gap := data.get("gap", 0)) > 0 and data.get("fixed"):
        data["standoff"] = tidy(data.get("standoff", 0) + data.pop("gap"))
        notes.append(tr("{item} stands {gap:.2f} mm above its face, and keeps that gap.", item=name, gap=gap))
    elif gap and not data.get("fixed"):
        notes.append(
            tr("{item} is {gap:.2f} mm off its face. Apply will seat it, unless it is pinned.", item=name, gap=abs(gap))
        )
    return notes


def _hold_notes(components: list[Component], held: dict[str, str]) -> Iterator[str]:
    """Yield one note for each reason for a hold, since in a jointed assembly all components have the same reason."""
    names: dict[str, list[str]] = {}
    for component in (component for component in components if "placement" in component.data):
        for reason in filter(None, (held.get(component.name), component.stays_for)):
            names.setdefault(reason, []).append(component.name)
    for reason, (name, *others) in names.items():
        if others:
            yield tr(
                "These stay fixed, each held by {reason}: {items}.", reason=reason, items=", ".join([name, *others])
            )
        else:
            yield tr("{item} stays fixed: it is held by {reason}.", item=name, reason=reason)


def _require_a_place(problem: Data, held_off: list[Component]) -> None:
    """Raise `HeldError` if the problem needs a footprint for a component that is held off the panels.

    Distances can still be measured to such a component.
    """
    way_out = tr("Put it on a panel, release it, or choose to make copies before you optimize.")
    aloft = [component.data["name"] for component in held_off]
    for name in (c.data["name"] for c in held_off if any(c.data.get("access", {}).values())):
        raise HeldError(
            tr("{item} is held off the panels, so it can have no access zone. {how}", item=name, how=way_out)
        )
    for name in (c.name for c in held_off if c.data.get("power") or "max_temperature" in c.data):
        if problem.get("radiators"):
            raise HeldError(tr("{item} is held off the panels, so its heat has no path. {how}", item=name, how=way_out))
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
