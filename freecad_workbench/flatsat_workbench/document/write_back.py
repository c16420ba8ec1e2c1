"""A result's placements written to the document. Call `apply_result` inside `one_undo_step`."""

from typing import Any

from ..common import Data, Document, WorkbenchError, tr
from .axes import same_place
from .components import Component, remember_placement
from .dependencies import everything_under
from .history import remember_run
from .holds import mover_of
from .matter import matter_of
from .reading import Reading, read_document
from .strays import COPIES

_EXACT = 1e-8  # mm: a move too small to see can still decide whether a clearance is met


def reading_for(document: Document, result: Data, copies: bool) -> Reading:
    """The model as this result needs it read. Copies can go where a held part cannot."""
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
    """`reading` comes from `reading_for`."""
    if copies:
        _create_copies(reading, result)
    else:
        _move_parts(reading, result)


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
    """The placements that differ from where the parts stand. Pinned parts stay as they are."""

    def moves(placement: Data) -> bool:
        component, target = reading.components[placement["name"]], reading.pose_for(placement)
        if component.data.get("fixed"):
            present = reading.pose_for({**component.data["placement"], "name": placement["name"]})
            return not same_place(present, target)
        return not same_place(component.pose(), target)

    return [placement for placement in placements if moves(placement)]


def _move_parts(reading: Reading, result: Data) -> None:
    """Move the user's own parts. Only placements change, so nothing can be mirrored."""
    moving = {placement["name"] for placement in moves_in(reading, result["placements"])}
    if name := min(moving & reading.held.keys(), default=None):
        raise _held(reading, name)
    targets = {name: component.pose() for name, component in reading.components.items()}
    for placement in result["placements"]:
        component = reading.components[placement["name"]]
        remember_placement(component.record, placement)
        if placement["name"] in moving or not component.data.get("fixed"):
            targets[placement["name"]] = reading.pose_for(placement)
    # A link may take on the placement of its source, so it is moved after all that it depends on.
    free = {
        name: mover_of(component.part) for name, component in reading.components.items() if name not in reading.held
    }
    for name in sorted(free, key=lambda name: len(everything_under([free[name]]))):
        if not same_place(reading.components[name].pose(), targets[name], _EXACT):
            _move(reading.components[name], targets[name])
    reading.document.recompute()
    _require_arrived(reading, targets)
    remember_run(reading, result)


def _create_copies(reading: Reading, result: Data) -> None:
    """Put copies of the parts in a new group, and leave the user's own alone."""
    document = reading.document
    group = document.addObject("App::DocumentObjectGroup", COPIES)
    group.Label = tr("Optimized layout")
    for placement in result["placements"]:
        component = reading.components[placement["name"]]
        matter = matter_of(component.part)
        copies = []
        if matter.shape.Faces:
            copies.append(document.addObject("Part::Feature", "Optimized"))
            copies[-1].Shape = matter.shape.copy()
        for mesh in matter.meshes:
            copies.append(document.addObject("Mesh::Feature", "Optimized"))
            copies[-1].Mesh = mesh
        for copy in copies:
            copy.Label = tr("{item} (optimized)", item=placement["name"])
            copy.Placement = reading.pose_for(placement).multiply(component.box.placement.inverse())
        group.addObjects(copies)


def _move(component: Component, target: Any) -> None:
    part, mover = component.part, mover_of(component.part)
    step = target.multiply(component.pose().inverse())
    if part.parent is not None:
        container = part.parent.placement()
        step = container.inverse().multiply(step).multiply(container)
    if part.array_index is None:
        mover.Placement = step.multiply(mover.Placement)
    else:
        placements = list(mover.PlacementList)
        placements[part.array_index] = step.multiply(placements[part.array_index])
        mover.PlacementList = placements


def _holds_the_same_space(after: Component, before: Component, target: Any) -> bool:
    """Measured anew, since a recompute can move a shape without changing its placement."""
    return same_place(before.pose(), target) and bool(after.pose().Base.distanceToPoint(target.Base) < 1e-3)


def _require_arrived(before: Reading, targets: dict[str, Any]) -> None:
    """Catch whatever else ties the model together, once FreeCAD has recomputed it."""
    after = read_document(before.document)
    for name, component in before.components.items():
        resized = (
            name not in after.components or abs(after.components[name].box.volume / component.box.volume - 1) > 1e-6
        )
        if resized or not _holds_the_same_space(after.components[name], component, targets[name]):
            raise WorkbenchError(
                tr(
                    "{item} did not stay where it was put, so nothing was changed. Pin it, or "
                    "apply the layout as copies.",
                    item=name,
                )
            )
    if any(after.problem.get(k) != before.problem.get(k) for k in ("panels", "modules", "heat_pipes", "obstacles")):
        raise WorkbenchError(
            tr(
                "Moving the parts would alter a panel, module, heat pipe or obstacle that depends on them, "
                "so nothing was changed. Apply the layout as copies."
            )
        )
