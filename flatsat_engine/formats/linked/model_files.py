"""Measuring the CAD models that a problem names, and copying them beside a saved file."""

from dataclasses import astuple, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from flatsat_engine.disk_cache import remembered
from flatsat_engine.errors import InputError
from flatsat_engine.files import write_file
from flatsat_engine.formats.schema.contours import outline_from, vertices_of
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.reading import read_bytes
from flatsat_engine.model import Block, Component, Obstacle, Panel, Patch, Problem, Rectangle, Slope
from flatsat_engine.solids.loading import FROM_A_DOCUMENT, component_shape, digest_of, measuring, structure_shape

MODEL_FOLDER = "models"
_Item = TypeVar("_Item", Component, Panel, Obstacle)


def with_feet(problem: Problem) -> Problem:
    """Measure the components' feet from their models, if any panel has levels or holes that a foot could miss."""
    if not any(panel.levels or panel.holes for panel in problem.panels):
        return problem

    def add_feet(c: Component) -> Component:
        if c.feet or not c.model:
            return c
        bare = Component("", c.size, 0.0, model=c.model, model_frame=c.model_frame, protrusions=c.protrusions)
        return replace(c, feet=_feet(bare, digest_of(c.model)))

    return replace(problem, components=tuple(map(add_feet, problem.components)))


@lru_cache(maxsize=1024)
def _feet(component: Component, digest: str) -> tuple[Rectangle, ...]:
    length, width, height = component.size

    def measure() -> list[tuple[float, ...]]:
        from flatsat_engine.solids.feet import feet_of

        with measuring(component.model):
            return [*map(astuple, feet_of(component_shape(component), -height / 2))]

    found = remembered(("feet", digest, replace(component, model=None)), measure)
    return tuple(Rectangle(*foot) for foot in found or [(0.0, 0.0, length, width)])


def with_soles(problem: Problem) -> Problem:
    """Measure the soles of components that have a model but no sole or feet, if the problem has a thermal model."""

    def add_sole(c: Component) -> Component:
        if c.sole or c.feet or not c.model:
            return c
        bare = Component("", c.size, 0.0, model=c.model, model_frame=c.model_frame, protrusions=c.protrusions)
        return replace(c, sole=_sole(bare, digest_of(c.model))) if c.model.exists() else c

    return replace(problem, components=tuple(map(add_sole, problem.components))) if problem.radiators else problem


@lru_cache(maxsize=1024)
def _sole(component: Component, digest: str) -> tuple[Patch, ...]:
    def measure() -> list[Any]:
        from flatsat_engine.solids.feet import sole_of

        with measuring(component.model):
            return [*map(_contours, sole_of(component_shape(component), -component.size[2] / 2))]

    found = remembered(("sole", digest, replace(component, model=None)), measure)
    return tuple(Patch(outline_from(rim), tuple(map(outline_from, holes))) for rim, *holes in found)


def with_material(problem: Problem) -> Problem:
    """Measure the interior of each panel's model, if bores or the panel's temperatures depend on it."""
    is_drilled = any(component.holes for component in problem.components)

    def measured(panel: Panel) -> Panel:
        is_needed = is_drilled or ((panel.conductivity or panel.levels) and panel.name in problem.cooled_panels)
        if panel.material or not is_needed or not panel.model or not panel.model.exists():
            return panel
        return _with_material(panel, digest_of(panel.model))

    return replace(problem, panels=tuple(map(measured, problem.panels)))


@lru_cache(maxsize=128)
def _with_material(panel: Panel, digest: str) -> Panel:
    openings = panel.cutouts + panel.holes

    def measure() -> list[Any]:
        from flatsat_engine.solids.structure.interior import interior_of

        with measuring(f"Panel '{panel.name}'"):
            found = interior_of(structure_shape(panel), openings)
        return [[(vars(block) | {"outline": _contours(block), "cutouts": ()}) for block in blocks] for blocks in found]

    def built(kind: type, keys: dict[str, Any]) -> Any:
        rim, *holes = map(outline_from, keys["outline"])
        return kind(**keys | {"outline": rim, "cutouts": tuple(holes)})

    found = remembered(("interior", digest, panel.model_frame, panel.model_solid, openings), measure)
    material, undrillable, slopes = (
        tuple(built(kind, keys) for keys in blocks) for kind, blocks in zip((Block, Block, Slope), found, strict=True)
    )
    if not material:
        raise InputError(
            f"Panel '{panel.name}': its model encloses no valid solid, so bores and temperatures cannot be judged; "
            "repair it or close its surfaces, and export it again."
        )
    return replace(panel, material=material, undrillable=panel.undrillable + undrillable, slopes=slopes)


def _contours(area: Patch | Block) -> list[Any]:
    return [*map(vertices_of, (area.outline, *area.cutouts))]


def with_models_in(folder: Path, problem: Problem) -> Problem:
    """Copy the models that came from a FreeCAD document into `folder`, and return a problem that uses the copies."""

    def kept(item: _Item) -> _Item:
        if not (item.model and FROM_A_DOCUMENT.fullmatch(item.model.name) and item.model.exists()):
            return item
        if not (copy := folder / MODEL_FOLDER / item.model.name).exists():
            write_file(copy, read_bytes(item.model, limits.STEP_BYTES))
        return replace(item, model=copy)

    return replace(
        problem,
        panels=tuple(map(kept, problem.panels)),
        obstacles=tuple(map(kept, problem.obstacles)),
        components=tuple(map(kept, problem.components)),
    )
