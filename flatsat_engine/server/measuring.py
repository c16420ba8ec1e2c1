"""The workbench's requests to measure its shapes. Each shape arrives as a BREP file and the frame that places it."""

import math
from collections.abc import Callable
from dataclasses import asdict
from functools import lru_cache, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flatsat_engine.disk_cache import remembered
from flatsat_engine.errors import InputError
from flatsat_engine.formats.checks.levels import split
from flatsat_engine.formats.linked.panel_keys import level_keys, opening_keys
from flatsat_engine.formats.outlines.parts import Part, Plate
from flatsat_engine.formats.problem import build, to_data
from flatsat_engine.formats.schema.contours import vertices_of
from flatsat_engine.formats.schema.structure import FrameEntry, ModuleEntry, PanelEntry
from flatsat_engine.formats.schema.validation import validate
from flatsat_engine.inputs.complaints import Complaints
from flatsat_engine.model import Frame, Module, Panel
from flatsat_engine.server.request import Request
from flatsat_engine.solids.loading import load_shape, measuring

if TYPE_CHECKING:
    from flatsat_engine.solids.interference import Solids
    from flatsat_engine.solids.moments import Moments
    from flatsat_engine.solids.surfaces import Surface

Data = dict[str, Any]


def _cached_on_disk(operation: Callable[..., Data]) -> Callable[..., Data]:
    """Cache an operation by its arguments. That is safe because the workbench names each file by its content."""

    @wraps(operation)
    def answer(request: Request, name: str, **arguments: Any) -> Data:
        return dict(remembered((operation.__name__, arguments), lambda: operation(request, name, **arguments)))

    return answer


@_cached_on_disk
def measure_panel(request: Request, name: str, solids: Data, largest_hole: float | None) -> Data:
    from flatsat_engine.solids.structure import panels

    with measuring(name):
        shape, moments = _placed(**solids)
        found = panels.measure_panel(shape)
    if found is None:
        raise InputError(f"{name} has no flat face parallel to the first panel. Select a plate or a tray.")
    part = Part(found.outline, found.openings + found.gaps, plate=Plate(found, moments, Frame(), None))
    panel = {"outline": vertices_of(found.outline), "thickness": found.thickness, "z": found.z}
    return {
        "panel": panel | opening_keys(part, largest_hole) | {"levels": [*map(level_keys, found.levels)]},
        "is_prism": found.is_prism,
        "has_free_curves": found.has_free_curves,
        "moments": _moments(moments),
    }


@_cached_on_disk
def measure_obstacle(request: Request, name: str, solids: Data) -> Data:
    from flatsat_engine.solids.structure.obstacles import blocks_of

    with measuring(name):
        shape, moments = _placed(**solids)
        return {"blocks": to_data(blocks_of(shape)), "moments": _moments(moments)}


@_cached_on_disk
def measure_underside(request: Request, name: str, solids: Data) -> Data:
    """Measure the pieces of a component that protrude below its seat, the plane z = 0."""
    from flatsat_engine.solids.undersides import pieces_below

    with measuring(name):
        return {"pieces": [*map(asdict, pieces_below(_shape(solids["model"], _frame(solids["model_frame"]))))]}


@_cached_on_disk
def measure_contact(
    request: Request, name: str, first: Data, second: Data, within: float, enough: float, with_volume: bool
) -> Data:
    """Return the `gap` between two shapes, and the volume `shared` by the first two of their solids that overlap.

    The gap is capped at `within`, and the search for it stops at the first distance that is at most `enough`. The
    volume is measured only if `with_volume` is set and the gap is at most `enough`.
    """
    with measuring(name):
        (surface, solids), (other, other_solids) = (
            _measurable(each["model"], _frame(each["model_frame"])) for each in (first, second)
        )
        gap = surface.distance_to(other, within, enough)
        shared = solids.shared_with(other_solids) if with_volume and gap <= enough else 0.0
    return {"gap": gap, "shared": 0.0 if math.isnan(shared) else shared}


def split_module(request: Request, name: str, panel: Data, module: Data) -> Data:
    """Split a module into one for each level that it covers, and return their names and offsets."""
    complaints = Complaints(name, {})
    panel_entry = validate(PanelEntry, panel, complaints)
    module_entry = validate(ModuleEntry, {"outline": panel["outline"], **module}, complaints)
    complaints.finish()
    family = split(build(Module, module_entry, Path.cwd()), build(Panel, panel_entry, Path.cwd()))
    return {"levels": [{"name": each.name, "offset": each.offset} for each in family]}


def _placed(model: str, model_frame: Data, densities: list[float] | None) -> "tuple[Any, Moments | None]":
    from flatsat_engine.solids.moments import moments_of
    from flatsat_engine.solids.shapes import copied, solids_of

    shape = copied(load_shape(Path(model)), _frame(model_frame))
    if densities and len(densities) != len(solids_of(shape)):  # A repair has changed which solids there are.
        densities = [sum(densities) / len(densities)] * len(solids_of(shape))
    return shape, moments_of(shape, densities)


def _frame(keys: Data) -> Frame:
    return build(Frame, FrameEntry.model_validate(keys), Path.cwd())  # type: ignore[no-any-return]


def _shape(model: str, frame: Frame) -> Any:
    from flatsat_engine.solids.shapes import moved

    return moved(load_shape(Path(model)), frame)


@lru_cache(maxsize=512)
def _measurable(model: str, frame: Frame) -> "tuple[Surface, Solids]":
    from flatsat_engine.solids.interference import Solids
    from flatsat_engine.solids.surfaces import Surface

    return Surface(shape := _shape(model, frame)), Solids(shape)


def _moments(moments: "Moments | None") -> Data | None:
    """Return the mass properties as problem-file keys, for a mass of 1 kg."""
    return moments.as_keys(1.0) if moments else None
