"""The solids of panels, pipes and components."""

import math
import warnings
from collections.abc import Iterator, Sequence
from itertools import compress

import cadquery as cq
import numpy as np
import shapely

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.relief import ground_at
from flatsat_engine.analysis.geometry.shapes import area_within, pipe_strip
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.exporters.shop.contours import flat_face
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.profile import split_openings
from flatsat_engine.exporters.step.drilling import drill
from flatsat_engine.model import TOLERANCE, Component, DrilledHole, Frame, HeatPipe, Obstacle, Outline, Panel
from flatsat_engine.solids.loading import component_shape, model_size, structure_shape
from flatsat_engine.solids.shapes import copied, loose_faces_of, transform_of

MODEL_TOLERANCE = 0.001
"""How far, in mm, a model may be larger than its `size`."""
_CHORD_ALLOWANCE = 0.05
"""Extra distance in mm, larger than the error of approximating an arc by chords."""


def _prism(outline: Outline, z: float, height: float, openings: Sequence[Outline] = ()) -> cq.Solid:
    """Extrude the outline by `height`, centred on `z`."""
    return cq.Solid.extrudeLinear(flat_face(outline, z - height / 2, openings), (0, 0, height))


def pipe_solid(pipe: HeatPipe, panel: Panel) -> cq.Solid:
    rim, *loops = (Outline(tuple(ring.coords[:-1])) for ring in shapely.get_rings(pipe_strip(pipe)))
    return _prism(rim, panel.z, pipe.height_in(panel), loops)


def panel_solid(front: Face) -> cq.Shape:
    """Return the panel's solid, with the pipe channels and the new bores of both faces cut into it.

    The blank is the panel's model if it has one, and otherwise a plate with its openings and levels.
    """
    panel = front.panel
    pipes = [pipe for pipe in front.problem.heat_pipes if pipe.panel == panel.name and pipe.has_channel_in(panel)]
    tools: list[cq.Shape] = [pipe_solid(pipe, panel) for pipe in pipes]
    bores = [(bore, _bore_solid(face, bore)) for face in (front, front.opposite) for bore in face.bores]
    low, high = panel.z_range
    if panel.model:
        blank = model_of(panel)
    else:
        # Extruding an opening with the plate takes a third of the time of cutting it.
        alone, meeting = split_openings(panel.outline, [*panel.cutouts, *panel.holes])
        tools += [_prism(opening, (low + high) / 2, high - low) for opening in meeting]
        tools += _spaces_over_levels(panel)
        blank = _prism(panel.outline, (low + high) / 2, high - low, alone)
    plain = _meets_nothing(panel, pipes, [bore for bore, _ in bores])
    solid = _cut(blank, tools + [tool for (_, tool), is_plain in zip(bores, plain, strict=True) if not is_plain])
    if any(plain):
        drill(solid, [tool for _, tool in compress(bores, plain)], low, high)
    if not solid.Solids() and not panel.model:
        raise InputError(f"Panel '{panel.name}' has no material left; make its cut-outs or heat pipes smaller.")
    return solid


def _bore_solid(face: Face, bore: DrilledHole) -> cq.Solid:
    (low, high), mouth = face.panel.z_range, face.panel.surface_z(face.side, bore.level)
    depth = bore.depth or (mouth - low if face.side == "front" else high - mouth)
    return cq.Solid.makeCylinder(bore.bore / 2, depth, (*bore.centre, mouth), (0, 0, -face.up))


def _meets_nothing(panel: Panel, pipes: list[HeatPipe], bores: list[DrilledHole]) -> list[bool]:
    """Return for each bore whether it lies in a flat plate, clear of edges, openings, pipes and other bores."""
    if panel.model or panel.levels or not bores:
        return [False] * len(bores)
    centres, radii = (
        shapely.points([b.centre for b in bores]),
        np.array([b.bore / 2 + _CHORD_ALLOWANCE for b in bores]),
    )
    tree, material = shapely.STRtree(centres), area_within(panel.outline, (*panel.cutouts, *panel.holes))
    shapely.prepare(material)
    plain = shapely.contains(material, centres)
    walls = shapely.STRtree([*shapely.get_parts(material.boundary), *map(pipe_strip, pipes)])
    plain[walls.query(centres, "dwithin", radii)[0]] = False
    first, second = tree.query(centres, "dwithin", radii + radii.max())
    near = (first != second) & (shapely.distance(centres[first], centres[second]) < radii[first] + radii[second])
    for i, j in zip(first[near].tolist(), second[near].tolist(), strict=True):
        is_opposite = bores[i].side != bores[j].side
        if (
            not is_opposite
            or (bores[i].depth or math.inf) + (bores[j].depth or math.inf) > panel.thickness - _CHORD_ALLOWANCE
        ):
            plain[i] = False
    return list(plain.tolist())


def _cut(blank: cq.Shape, tools: list[cq.Shape]) -> cq.Shape:
    """Cut each solid separately, because one boolean on solids that touch or overlap would split or lose them."""
    if not tools or len(blank.Solids()) < 2:
        return blank.cut(*tools) if tools else blank
    surfaces = map(cq.Shape.cast, loose_faces_of(blank.wrapped))
    return cq.Compound.makeCompound([*(left for one in blank.Solids() for left in one.cut(*tools).Solids()), *surfaces])


def _spaces_over_levels(panel: Panel) -> Iterator[cq.Shape]:
    low, high = panel.z_range
    for level in panel.levels:
        floor, ceiling = panel.surface_z(level.side, level.offset), high if level.side == "front" else low
        walls, height = ground_at(panel, level).walls, abs(ceiling - floor)
        for patch in level.floors if height > TOLERANCE else ():
            # A pocket that is not a level has no known depth, so it is filled up to the floor round it.
            pillars = [cutout for cutout in patch.cutouts if walls.intersects(area_within(cutout))]
            yield _slab(patch.outline, pillars, (floor + ceiling) / 2, height)


def _slab(outline: Outline, openings: Sequence[Outline], z: float, height: float) -> cq.Shape:
    alone, meeting = split_openings(outline, openings)
    return _cut(_prism(outline, z, height, alone), [_prism(opening, z, height) for opening in meeting])


def model_of(item: Panel | Obstacle) -> cq.Shape:
    return cq.Shape.cast(copied(structure_shape(item)))


def obstacle_solid(obstacle: Obstacle) -> cq.Shape:
    if obstacle.model:
        return model_of(obstacle)
    first, *others = (_slab(b.outline, b.cutouts, (b.bottom + b.top) / 2, b.top - b.bottom) for b in obstacle.blocks)
    return first.fuse(*others).clean() if others else first


def box_solid(component: Component) -> cq.Solid:
    """Return the component's box, in its own frame."""
    return cq.Solid.makeBox(*component.size, pnt=cq.Vector(component.size) / -2)


def component_solid(component: Component, force: bool) -> cq.Shape:
    """Return the component's model, or its box if it has none, in its own frame."""
    if component.model is None:
        return box_solid(component)
    extent = model_size(component.model, component.model_frame, component.depth)
    if any(side > allowed + MODEL_TOLERANCE for side, allowed in zip(extent, component.size, strict=True)):
        message = (
            f"{component.model}: the model of '{component.name}' is {' × '.join(map(figure, extent))} mm, larger than "
            f"the size that was checked, {' × '.join(map(figure, component.size))}. Correct `size` or leave it out."
        )
        if not force:
            raise InputError(message)
        warnings.warn(message, InputWarning, stacklevel=2)
    # A copy, because STEP gives a solid that is used twice only its first name.
    return cq.Shape.cast(copied(component_shape(component)))


def envelope_solid(component: Component, clearance: float) -> cq.Shape:
    """Return the space within `clearance` of the footprint, over the component's height."""
    length, width, height = component.size
    grown = cq.Workplane().box(length + 2 * clearance, width + 2 * clearance, height)
    return grown.edges("|Z").fillet(clearance).findSolid()


def location(frame: Frame) -> cq.Location:
    return cq.Location(transform_of(frame))
