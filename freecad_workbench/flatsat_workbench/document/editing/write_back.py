"""A result's placements written to the document. Call `apply_result` inside `one_undo_step`."""

from typing import Any

from flatsat_workbench.common import Data, Document, WorkbenchError, tr
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.components.seats import remember_seat
from flatsat_workbench.document.editing.copies import replace_by_copies
from flatsat_workbench.document.editing.history import remember_run
from flatsat_workbench.document.geometry.axes import same_place
from flatsat_workbench.document.parts.dependencies import everything_under
from flatsat_workbench.document.parts.moving import move_part, mover_of
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.reading import Reading, read_document
from flatsat_workbench.document.storage.records import recompute_after
from flatsat_workbench.document.storage.waivers import withdraw_lapsed
from flatsat_workbench.engine.session import session
from flatsat_workbench.waiting import keep_alive, long_work

_EXACT = 1e-8  # mm: a move too small to see can still decide whether a clearance is met


def reading_for(document: Document, result: Data, copies: bool) -> Reading:
    """Read the document for applying this result. With `copies`, held parts count as free to move."""
    free = [component["name"] for component in result["problem"]["components"] if not component.get("fixed")]
    reading = read_document(document, released=free if copies else False)
    if name := min(reading.held.keys() & reading.obstacles.keys() & set(free), default=None):
        raise _held(reading, name)
    _require_same_satellite(reading, result)
    return reading


def _held(reading: Reading, name: str) -> WorkbenchError:
    how = tr("Apply the layout as copies.")
    return WorkbenchError(
        tr("{item} cannot be moved: it is held by {reason}. {how}", item=name, reason=reading.held[name], how=how)
    )


def apply_result(reading: Reading, result: Data, copies: bool = False) -> None:
    """Move the parts, or copies of them, to the result's placements. `reading` must come from `reading_for`."""
    with session(), long_work(tr("Applying the layout…")):
        targets = _targets(reading, result)
        moved = {name for name, c in reading.components.items() if not same_place(c.pose(), targets[name])}
        if copies:
            replace_by_copies(reading, targets)
        else:
            _move_parts(reading, targets)
        for placement in result["placements"]:
            component = reading.components[placement["name"]]
            remember_seat(component.record, placement, component.box, not (component.seat and component.seat.depth))
        if "waived" in result:
            withdraw_lapsed(reading.document, moved, result["waived"])
        remember_run(reading, _require_arrived(reading, targets), result)


def _require_same_satellite(reading: Reading, result: Data) -> None:
    """Refuse a result that was made for other parts or other modules."""
    sizes = {component["name"]: component["size"] for component in result["problem"]["components"]}
    for name in sorted(sizes.keys() | reading.components.keys()):
        if (
            name not in sizes
            or name not in reading.components
            or any(abs(a - b) > 1e-3 for a, b in zip(sizes[name], reading.components[name].box.size, strict=True))
        ):
            raise WorkbenchError(tr("The result is for another model: component {item} differs.", item=name))
    modules = {area.data["name"] for area in reading.structure.areas}
    for placement in result["placements"]:
        if placement["module"] not in modules:
            raise WorkbenchError(
                tr("The result is for another model: it has a module {item}.", item=placement["module"])
            )


def moves_in(reading: Reading, placements: list[Data]) -> list[Data]:
    """Return the placements that would move a part. A pinned part is compared by its placement, ignoring its gap."""

    def moves(placement: Data) -> bool:
        component, target = reading.components[placement["name"]], reading.pose_for(placement)
        if component.data.get("fixed"):
            present = reading.pose_for({**component.data["placement"], "name": placement["name"]})
            return not same_place(present, target)
        return not same_place(component.pose(), target)

    return [placement for placement in placements if placement["name"] in reading.components and moves(placement)]


def _targets(reading: Reading, result: Data) -> dict[str, Any]:
    """Map each component's name to its new global pose. A fixed component that stays in place keeps its gap."""
    fixed = {c["name"] for c in result["problem"]["components"] if c.get("fixed")}
    fixed |= {name for name, c in reading.components.items() if c.data.get("fixed")}
    targets = {name: component.pose() for name, component in reading.components.items()}
    for placement in result["placements"]:
        name, target = placement["name"], reading.pose_for(placement)
        home = reading.components[name].data.get("placement")
        if not (name in fixed and home and same_place(reading.pose_for({**home, "name": name}), target)):
            targets[name] = target
    return targets


def _move_parts(reading: Reading, targets: dict[str, Any]) -> None:
    """Move the user's own parts. Only placements change, so nothing can be mirrored."""
    goals: dict[Occurrence, Any] = {}
    for name, component in reading.components.items():
        if name in reading.held and not same_place(component.pose(), targets[name]):
            raise _held(reading, name)
        step = targets[name].multiply(component.pose().inverse())
        goals |= {part: step.multiply(part.placement()) for part in component.parts if name not in reading.held}
    moved = []
    # A link may take on the placement of its source, so it is moved after all that it depends on.
    for part in sorted(goals, key=lambda part: len(everything_under([mover_of(part)]))):
        keep_alive()
        if not same_place(part.placement(), goals[part], _EXACT):
            move_part(part, goals[part].multiply(part.placement().inverse()))
            moved.append(mover_of(part))
    recompute_after(reading.document, moved)


def _has_arrived(after: Component, before: Component, target: Any) -> bool:
    """Whether the part is at its target.

    The shape is measured again, because a recompute can move a shape without changing its placement.
    """
    is_same_size = abs(after.matter.box.volume / before.matter.box.volume - 1) < 1e-6
    middle = target.multiply(before.box.placement.inverse()).multVec(before.matter.box.placement.Base)
    is_there = after.part.placement().multVec(after.matter.box.placement.Base).distanceToPoint(middle) < 1e-3
    return is_same_size and is_there and same_place(after.part.placement().multiply(before.box.placement), target)


def _require_arrived(before: Reading, targets: dict[str, Any]) -> Reading:
    """Read the recomputed model, and raise if a part missed its target or the structure changed.

    This catches dependencies that `find_holds` does not know about.
    """
    after = read_document(before.document)
    for name, component in before.components.items():
        now = after.components.get(name) or after.aloft.get(name)
        if now is None or not _has_arrived(now, component, targets[name]):
            raise WorkbenchError(
                tr(
                    "{item} did not stay where it was put, so nothing was changed. Pin it, or "
                    "apply the layout as copies.",
                    item=name,
                )
            )
    # Compare only obstacles that are in both readings. Which solids count depends on how high the components reach, and
    # seating them changes that.
    obstacles = [
        (o.data, after.obstacles[name].data) for name, o in before.obstacles.items() if name in after.obstacles
    ]
    pairs = [(before.problem.get(key), after.problem.get(key)) for key in ("panels", "modules", "heat_pipes")]
    if any(old != new for old, new in (*pairs, *obstacles)):
        raise WorkbenchError(
            tr(
                "Moving the parts would alter a panel, module, heat pipe or obstacle that depends on them, "
                "so nothing was changed. Apply the layout as copies."
            )
        )
    return after
