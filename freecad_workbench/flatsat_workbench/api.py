"""The workbench's functions for macros. They need no window.

Each function that changes the document makes one undo step. Errors are `WorkbenchError`s with a message for the user.
A `part` is an object, or (object, sub-name) such as (assembly, "Inner.Unit.") or (plate, "Face6").
`keys` are the keys of the problem format; a component also takes `density` in kg/m³.
"""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import FreeCAD

from flatsat_workbench.common import Data, Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document import equipment, settings
from flatsat_workbench.document.carried import carrying
from flatsat_workbench.document.components import bolt_holes, mounting
from flatsat_workbench.document.components.cargo import Cargo
from flatsat_workbench.document.editing import (
    accepting,
    building,
    defining,
    history,
    picked_faces,
    replacing,
    step_parts,
    write_back,
)
from flatsat_workbench.document.manufacture import datums, drilled, inserts
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.reading import Reading, read_document
from flatsat_workbench.document.storage import records, waivers
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.document.structure import strays
from flatsat_workbench.document.structure.modules import read_structure
from flatsat_workbench.document.structure.pipes import add_bond
from flatsat_workbench.engine.session import ask, session

__all__ = [
    "WorkbenchError",
    "accept_as_built",
    "add_connection",
    "add_field_of_view",
    "add_rule",
    "add_step_parts",
    "apply",
    "bond_heat_pipes",
    "bring_along",
    "carried_parts",
    "carry",
    "check",
    "define_components",
    "define_heat_pipes",
    "define_keep_out",
    "define_module",
    "define_panel",
    "define_radiator",
    "export",
    "export_problem",
    "ignore",
    "import_problem",
    "optimize",
    "propose_clearance",
    "read_problem",
    "release",
    "replace_part",
    "set_component",
    "set_connector",
    "set_datums",
    "set_drilled",
    "set_heat_pipe",
    "set_insert_types",
    "set_mounting_face",
    "set_panel",
    "set_settings",
    "take_holes",
    "withdraw_waivers",
]

_Part = Any
_Path = str | PathLike[str]


def import_problem(path: _Path) -> Document:
    """Build a new document from a problem or result file."""
    loaded = _ask("load", path=_absolute(path))
    return building.new_document(loaded["problem"], loaded["placements"])


@session()
def export_problem(document: Document, path: _Path) -> None:
    """Write the model as a TOML or JSON problem file."""
    _ask("save", problem=_read(document).located_problem, path=_absolute(path))


def read_problem(document: Document) -> Data:
    """Return the current model in the problem format."""
    return _read(document).problem


def define_panel(document: Document, part: _Part, **keys: Any) -> DocumentObject:
    """Define a panel from a sketch, a solid or a list of solids.

    `keys` may also include `largest_hole` and `levels_off`: see `set_panel`.
    """
    with one_undo_step(document, tr("Define panel")):
        return defining.define_panel(document, _occurrences(part), keys)


@session()
def set_panel(document: Document, panel: str, /, **keys: Any) -> None:
    """Edit the keys of the named panel.

    `largest_hole` is the widest opening that a component may cover, in mm. `levels_off` lists the levels on which
    nothing may be placed, each as (side, offset).
    """
    with one_undo_step(document, tr("Edit panel")):
        defining.edit_panel(records.named(document, records.PANEL, panel), keys)


@session()
def set_datums(document: Document, panel: str, features: Iterable[_Part] = (), face: str | None = None) -> None:
    """Choose a panel's datums. Whatever is left out returns to the default.

    `features` are B and C: two straight edges or two round holes, such as (plate, "Edge3"). `face` is datum A, "front"
    or "rear".
    """
    record, picks = records.named(document, records.PANEL, panel), [*map(_occurrence, features)]
    structure = read_structure(document, [])
    chosen = {"face": face} if face else {}
    chosen |= datums.picked(structure.plates[panel], structure.frame, picks) if picks else {}
    with one_undo_step(document, tr("Set datums")):
        defining.edit_panel(record, {"datums": chosen or None})


def set_insert_types(
    document: Document, types: Iterable[Data] | _Path, renamed: Mapping[str, str] | None = None
) -> None:
    """Replace the insert types by a list, by those in a TOML file, or by the "illustrative" ones.

    `renamed` maps old names to new ones, so that components follow. A type that a component names cannot be removed.
    """
    with one_undo_step(document, tr("Edit insert types")):
        inserts.set_types(document, _insert_types(types), renamed or {})


def set_drilled(document: Document, folder: _Path | None) -> list[Data]:
    """Treat the holes of the export in this folder as drilled already, and return them. None clears them."""
    holes = _drilled_holes(document, folder)
    with one_undo_step(document, tr("Set drilled holes")):
        drilled.set_holes(document, holes)
    return holes


def ignore(document: Document, parts: Iterable[_Part], ignored: bool = True) -> None:
    """Stop treating these solids, or all solids in these containers, as obstacles. `ignored=False` reverses that."""
    with one_undo_step(document, tr("Ignore solids")):
        for part in parts:
            strays.set_ignored(document, _occurrence(part), ignored)


def define_module(document: Document, part: _Part, **keys: Any) -> DocumentObject:
    """Define a mounting area from a face or a closed sketch."""
    with one_undo_step(document, tr("Define module")):
        return defining.define_area(document, records.MODULE, _occurrence(part), keys)


def define_keep_out(document: Document, part: _Part, **keys: Any) -> DocumentObject:
    """Define a keep-out from a face, a closed sketch or the footprint of a solid."""
    with one_undo_step(document, tr("Define keep-out")):
        return defining.define_area(document, records.KEEP_OUT, _occurrence(part), keys)


def define_radiator(document: Document, part: _Part, **keys: Any) -> DocumentObject:
    """Define a radiator from a face or a sketch.

    The panel then needs a `sandwich` or a `conductivity`: see `set_panel`.
    """
    with one_undo_step(document, tr("Define radiator")):
        return defining.define_area(document, records.RADIATOR, _occurrence(part), keys)


def define_heat_pipes(document: Document, part: _Part, **keys: Any) -> list[DocumentObject]:
    """Define heat pipes from a sketch, an edge, a solid or a list of these. A sketch or an edge needs a `width`."""
    with one_undo_step(document, tr("Define heat pipes")):
        return [pipe for target in _occurrences(part) for pipe in defining.define_heat_pipes(document, target, keys)]


def set_heat_pipe(document: Document, pipe: str, /, **keys: Any) -> None:
    """Edit the keys of the named pipe, such as `part_number` and `height`. A value of None unsets a key."""
    with one_undo_step(document, tr("Edit heat pipe")):
        defining.edit_heat_pipe(records.named(document, records.HEAT_PIPE, pipe), keys)


def define_components(document: Document, parts: Iterable[_Part], **keys: Any) -> list[DocumentObject]:
    """Make a component of each part. Each carries the screws, spacers, brackets and boards that are found on it."""
    with one_undo_step(document, tr("Define components")):
        return defining.define_components(document, [_occurrence(part) for part in parts], keys)


def carried_parts(document: Document, component: str) -> list[_Part]:
    """Return the parts that move with the component, each as an object or as (object, sub-name)."""
    parts = (each.part for each in Cargo(document).of(records.named(document, records.COMPONENT, component)))
    return [part.object if part == Occurrence.of(part.object) else (part.root, part.path) for part in parts]


def carry(document: Document, component: str, parts: Iterable[_Part] | None = None) -> None:
    """Make these parts move with the component. With no `parts`, detect its carried parts again from its contacts."""
    with session(), one_undo_step(document, tr("Carry parts")):
        record = records.named(document, records.COMPONENT, component)
        if parts is None:
            carrying.find_again(record)
        else:
            carrying.carry(record, [*map(_occurrence, parts)])


def release(document: Document, parts: Iterable[_Part]) -> None:
    """Stop these parts from moving with the components that carry them."""
    with one_undo_step(document, tr("Release parts")):
        carrying.release(document, [*map(_occurrence, parts)])


def bring_along(document: Document) -> None:
    """Put carried parts back on components that were moved by hand without them."""
    with one_undo_step(document, tr("Bring parts along")):
        carrying.bring_along(document)


@session()
def replace_part(document: Document, component: str, path: _Path) -> DocumentObject:
    """Replace the component's part by a revision from a STEP file, and return the new part.

    The component keeps its keys, rules and connections.
    """
    with one_undo_step(document, tr("Replace part")):
        return replacing.replace_part(records.named(document, records.COMPONENT, component), _absolute(path))


def add_step_parts(document: Document, paths: Iterable[_Path]) -> list[DocumentObject]:
    """Make a component from each STEP file, and put it beside the panel."""
    with one_undo_step(document, tr("Add parts")):
        return step_parts.add_step_parts(document, [*map(_absolute, paths)])


def set_component(document: Document, component: str, /, **keys: Any) -> None:
    """Edit the keys of the named component. A value of None unsets a key, and `name` renames the component."""
    with one_undo_step(document, tr("Edit equipment")):
        equipment.update_components(document, {component: keys})


def set_mounting_face(document: Document, face: _Part) -> None:
    """Make this flat face the base by which its component is mounted."""
    with one_undo_step(document, tr("Set mounting face")):
        mounting.set_mounting_face(document, _occurrence(face))


def set_connector(document: Document, face: _Part, access: float | None = None) -> None:
    """Cables end at the centre of this face of a component. `access` is the depth to keep free at that side, in mm."""
    with one_undo_step(document, tr("Set connector")):
        picked_faces.set_connector(document, picked_faces.pick(document, _occurrence(face)), access)


def add_field_of_view(document: Document, face: _Part, half_angle: float) -> DocumentObject:
    """Add a rule that keeps a cone free. The cone starts at the centre of this face and points along its normal."""
    with one_undo_step(document, tr("Add field of view")):
        return picked_faces.add_field_of_view(document, picked_faces.pick(document, _occurrence(face)), half_angle)


def take_holes(document: Document, component: str, largest: float = bolt_holes.LARGEST_BOLT_HOLE) -> list[list[float]]:
    """Take the hole pattern from the part's base, and return it."""
    with one_undo_step(document, tr("Take hole pattern")):
        return mounting.take_hole_pattern(records.named(document, records.COMPONENT, component), largest)


def set_settings(document: Document, **keys: Any) -> None:
    """Set top-level keys of the problem, such as clearance=20 or weights={"inertia": 1}."""
    with one_undo_step(document, tr("Edit settings")):
        if "insert_types" in keys:
            inserts.set_types(document, _insert_types(keys.pop("insert_types") or []), {})
        if "drilled" in keys:
            drilled.set_holes(document, _drilled_holes(document, keys.pop("drilled")))
        settings.write_settings(document, keys)


def add_rule(document: Document, kind: str, outline: _Part = None, **keys: Any) -> DocumentObject:
    """Add a rule. `outline` is the sketch or face of an `inside` rule."""
    zone = None if outline is None else _occurrence(outline)
    with one_undo_step(document, tr("Add rule")):
        return equipment.store_relation(document, records.RULE, {"kind": kind, **keys}, zone)


def bond_heat_pipes(document: Document, first: str, second: str, conductance: float | None) -> None:
    """Join two heat pipes by a conductance in W/K. A conductance of None removes the bond."""
    with one_undo_step(document, tr("Bond heat pipes")):
        add_bond(document, first, second, conductance)


def add_connection(document: Document, first: str, second: str, weight: float = 1) -> DocumentObject:
    with one_undo_step(document, tr("Add connection")):
        return settings.add_relation(document, records.CONNECTION, {"from": first, "to": second, "weight": weight})


@session()
def check(document: Document) -> Data:
    """Check the current layout, and return the result in the form of result.json."""
    return dict(_ask("check", problem=_read(document).located_problem)["result"])


def propose_clearance(document: Document) -> float:
    """Return the clearance that the model has as built, in mm. The document is not changed."""
    return accepting.proposed_clearance(document)


def accept_as_built(
    document: Document, reason: str = "Accepted as built", violations: Iterable[Data] | None = None
) -> None:
    """Waive all current violations, or only the given `violations` from the result of `check`."""
    with one_undo_step(document, tr("Accept as built")):
        accepting.accept(document, reason, None if violations is None else list(violations))


def withdraw_waivers(document: Document, violations: Iterable[Data]) -> None:
    """Remove the waivers of these violations, which come from `waived` in the result of `check`."""
    with one_undo_step(document, tr("Withdraw waivers")):
        waivers.withdraw(document, list(violations))


@session()
def optimize(
    document: Document, on_progress: Callable[[Data], None] | None = None, *, copies: bool = False, **search: Any
) -> Data:
    """Search for a better layout, and return it in the form of result.json, ready for `apply`.

    `search` takes time_limit, seed, method and so on. With `copies`, held parts move too, and the result must be
    applied as copies.
    """
    problem = _read(document, released=copies).located_problem
    return dict(_ask("optimize", on_progress=on_progress, problem=problem, settings=search)["result"])


@session()
def apply(document: Document, result: Data, copies: bool = False, *, force: bool = False) -> None:
    """Move the parts, or with `copies` hide them and put copies in their place.

    A layout whose solids would clash is refused, unless `force` is set or the result is already marked as illegal.
    """
    reading = write_back.reading_for(document, result, copies)
    if not force and result.get("feasible", True):
        _refuse_clashes(reading, result["placements"])
    with one_undo_step(document, tr("Apply layout")):
        write_back.apply_result(reading, result, copies)


@session()
def export(
    document: Document,
    folder: _Path,
    formats: Iterable[str] = ("step", "dxf", "report"),
    force: bool = False,
    *,
    frame: str = "satellite",
    since: _Path | None = None,
) -> list[str]:
    """Write the files and return their paths. An illegal layout is refused unless forced.

    With `frame` "document", the STEP file has the document's coordinates. `since` is the folder of an earlier export,
    against which the changes are marked and listed.
    """
    earlier = None if since is None else _absolute(since)
    request = history.export_request(_read(document), list(formats), force, frame, earlier)
    return list(_ask("export", folder=_absolute(folder), **request)["paths"])


def _insert_types(types: Iterable[Data] | _Path) -> list[Data] | str:
    if isinstance(types, str | PathLike):
        return "illustrative" if types == "illustrative" else _absolute(types)
    return list(types)


def _drilled_holes(document: Document, source: list[Data] | _Path | None) -> list[Data]:
    if isinstance(source, str | PathLike):
        return drilled.holes_exported_to(document, _absolute(source))
    return source or []


def _refuse_clashes(reading: Reading, placements: list[Data]) -> None:
    placed = {placement["name"] for placement in placements}
    clashes = _ask("find_clashes", problem=reading.problem, placements=placements)["clashes"]
    if faults := [clash["message"] for clash in clashes if placed.intersection(clash["components"])]:
        raise WorkbenchError("\n".join([tr("Solids would clash, so nothing was changed. Optimize again."), *faults]))


def _read(document: Document, released: bool = False) -> Reading:
    reading = read_document(document, released)
    _warn(reading.notes)
    return reading


def _ask(operation: str, **arguments: Any) -> Data:
    answer = ask(tr("Waiting for the engine…"), operation, **arguments)
    _warn(answer["warnings"])
    return answer


def _warn(notes: list[str]) -> None:
    for note in notes:
        FreeCAD.Console.PrintWarning(f"FlatSat: {note}\n")


def _occurrence(part: _Part) -> Occurrence:
    return Occurrence.of(*part) if isinstance(part, tuple) else Occurrence.of(part)


def _occurrences(part_or_list: _Part) -> list[Occurrence]:
    return [*map(_occurrence, part_or_list if isinstance(part_or_list, list) else [part_or_list])]


def _absolute(path: _Path) -> str:
    return str(Path(path).expanduser().resolve())
