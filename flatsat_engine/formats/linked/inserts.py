"""The links that concern inserts: a set of types, the holes of a component's model, and an earlier export's holes."""

from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from flatsat_engine.disk_cache import remembered
from flatsat_engine.errors import InputError
from flatsat_engine.formats.checks.references import Data
from flatsat_engine.formats.issued import drilled_holes, hole_to_data, read_issue
from flatsat_engine.inputs.reading import locate, read_data
from flatsat_engine.model import Component
from flatsat_engine.resources import bundled
from flatsat_engine.solids.loading import component_shape, digest_of, measuring

ILLUSTRATIVE = "illustrative"


def insert_types_in(name: str, folder: Path) -> Any:
    path = bundled("templates") / "inserts" / f"{name}.toml" if name == ILLUSTRATIVE else locate(name, folder)
    data = read_data(path)
    if not isinstance(data, dict) or not isinstance(data.get("insert_types"), list):
        raise InputError(f"{path}: lists no insert types; give each under the heading [[insert_types]].")
    return data["insert_types"]


def holes_in_export(earlier: Path, panels: list[str]) -> list[Data]:
    return [*map(hole_to_data, drilled_holes(read_issue(earlier, panels), panels, earlier))]


def holes_in_model(component: Component, largest: float) -> list[list[float]]:
    """Return the round holes in the base of a component's model as [x, y, diameter], up to the diameter `largest`."""
    assert component.model

    def measure() -> list[tuple[float, ...]]:
        from flatsat_engine.solids.bolt_holes import holes_in_base

        with measuring(component.model):
            return [*map(astuple, holes_in_base(component_shape(component), -component.size[2] / 2))]

    found = remembered(("holes", digest_of(component.model), replace(component, model=None)), measure)
    if not (holes := [list(hole) for hole in found if hole[2] <= largest]):
        raise InputError(
            f"{component.model}: has no round hole of up to {largest:g} mm in its lowest face; "
            "turn its base to -Z with model_frame, or list its holes."
        )
    return holes
