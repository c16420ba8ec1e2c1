"""The panel in a STEP file."""

import math
from collections import Counter
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepGProp import BRepGProp
from OCP.GeomLib import GeomLib_IsPlanarSurface
from OCP.GProp import GProp_GProps
from scipy.spatial.transform import Rotation

from flatsat_engine.analysis.findings import figure
from flatsat_engine.errors import InputError
from flatsat_engine.formats.outlines.parts import Part, Plate
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import listed
from flatsat_engine.model import Frame, Point
from flatsat_engine.solids.loading import is_boxed, load_shape, measuring
from flatsat_engine.solids.moments import moments_of
from flatsat_engine.solids.shapes import Array, Shape, compound, copied, faces_of, solids_of
from flatsat_engine.solids.structure.panels import PanelShape, measure_panel


def read_step(path: Path, offset: Point, each_solid: bool) -> list[Part]:
    """Return all the solids as one part or, with `each_solid`, one part per solid with a flat face, largest first."""
    model = load_shape(path)
    if is_boxed(path):
        raise InputError(
            f"{path}: is too finely tessellated to take an outline from; export it with exact faces instead of a mesh."
        )
    with measuring(path):
        parts = _parts(model, offset, each_solid)
    if not parts:
        raise InputError(f"{path}: has no flat face to take an outline from; export the plate alone.")
    return parts


@lru_cache(maxsize=16)
def _parts(model: Shape, offset: Point, each_solid: bool) -> list[Part]:
    solids = solids_of(model)
    if each_solid and len(solids) > 1:
        found = [_part(solid, offset, number) for number, solid in enumerate(solids, 1)]
    else:
        found = [_part(model, offset, None)]
    return sorted(filter(None, found), key=lambda part: -round(part.outline.area, 3))


def _part(solids: Shape, offset: Point, solid: int | None) -> Part | None:
    if (normal := _main_normal(solids)) is None:
        return None
    frame, doubts = Frame((*offset, 0.0)), []
    if (sine := np.linalg.norm(axis := np.cross(normal, (0, 0, 1)))) > 1e-7:
        turn, axis = math.atan2(sine, normal[2]), axis / sine
        x_axis, _, z_axis = map(tuple, (Rotation.from_rotvec(turn * axis).as_matrix().T.round(14) + 0.0).tolist())
        frame = replace(frame, x_axis=x_axis, z_axis=z_axis)
        how = f"{math.degrees(turn):.4g}° about ({', '.join(f'{round(value, 3) + 0.0:g}' for value in axis)})"
        doubts.append(f"the plate is not parallel to XY, so it was turned {how}; check its axes.")
    if (shape := measure_panel(laid_flat := copied(solids, frame))) is None:
        return None
    doubts += _remarks(shape, len(solids_of(solids)))
    thickness = shape.thickness if shape.thickness >= limits.SMALLEST_LENGTH else None
    plate = Plate(shape, moments_of(laid_flat), frame, solid)
    return Part(shape.outline, shape.openings + shape.gaps, False, thickness, shape.z, tuple(doubts), plate)


def _remarks(shape: PanelShape, solids: int) -> list[str]:
    remarks = []
    if solids > 1:
        apart = ", though some do not touch" if shape.gaps else ""
        remarks.append(f"its {solids} solids are read as one panel{apart}; set part to use only one.")
    if shape.levels:
        offsets = ((side, [figure(v.offset) for v in shape.levels if v.side == side]) for side in ("front", "rear"))
        levels = "; ".join(f"{side} {listed(found) or 'none'}" for side, found in offsets)
        remarks.append(
            f"is not a plain plate: it has pockets, ribs or shaped edges, and is {shape.thickness:g} mm thick overall. "
            f"Its levels are at these offsets from each face: {levels}."
        )
    return remarks


def _main_normal(solids: Shape) -> Array | None:
    """Return the normal of the plane that holds the most flat face area. Ties go to the normal nearest to Z."""
    areas: Counter[tuple[float, ...]] = Counter()
    normals = {}
    for face in faces_of(compound(solids_of(solids) or [solids])):
        test = GeomLib_IsPlanarSurface(BRepAdaptor_Surface(face).Surface().Surface())
        if not test.IsPlanar():
            continue
        plane = test.Plan().Transformed(face.Location().Transformation())
        normal = np.array(plane.Axis().Direction().Coord())
        normal *= np.sign(normal[np.abs(normal).round(9).argmax()])
        BRepGProp.SurfaceProperties_s(face, surface := GProp_GProps())
        key = (*normal.round(5).tolist(), round(float(normal @ plane.Location().Coord()), 2))
        areas[key] += surface.Mass()
        normals[key] = normal
    return normals[max(areas, key=lambda key: (round(areas[key], 3), abs(key[2])))] if areas else None
