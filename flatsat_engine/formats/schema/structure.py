"""The entries of a problem file that describe its structure: panels, modules, heat pipes and obstacles."""

# pydantic copies mutable defaults.
# ruff: noqa: RUF012

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StrictInt, model_validator

from flatsat_engine.formats.schema.contours import fault_of_path
from flatsat_engine.formats.schema.fields import (
    WHOLE,
    AnyVertices,
    Celsius,
    Conductance,
    Conductivity,
    Contour,
    Contours,
    Coordinate,
    Entry,
    FilePath,
    Flag,
    Fraction,
    Length,
    Mass,
    Name,
    Number,
    Point,
    Power,
    Triple,
    Vertices,
)
from flatsat_engine.inputs import limits

VertexLists = Annotated[list[Vertices], Field(max_length=limits.CUTOUTS)]


def _physical(rows: list[list[float]]) -> list[list[float]]:
    tensor = np.array(rows)
    slack = 1e-6 * np.abs(tensor).max() + 1e-12
    if np.abs(tensor - tensor.T).max() > slack:
        raise ValueError("is not symmetric; give the three rows of the tensor.")
    if np.linalg.eigvalsh(np.trace(tensor) / 2 * np.eye(3) - tensor).min() < -slack:
        raise ValueError("is that of no real body, as one moment exceeds the sum of the others; check its figures.")
    return rows


def _runs_on(vertices: list[list[float]]) -> list[list[float]]:
    if fault := fault_of_path(vertices):
        raise ValueError(fault)
    return vertices


Tensor = Annotated[
    list[Annotated[list[Annotated[Number, Field(ge=-1e12, le=1e12)]], Field(min_length=3, max_length=3)]],
    Field(min_length=3, max_length=3),
    AfterValidator(_physical),
]


class FrameEntry(Entry):
    """Where one set of coordinates lies in another: its origin, and the directions of its X and Z."""

    origin: Triple = [0.0, 0.0, 0.0]
    x_axis: Triple = [1.0, 0.0, 0.0]
    z_axis: Triple = [0.0, 0.0, 1.0]

    @model_validator(mode="after")
    def _square(self) -> Self:
        lengths = np.linalg.norm(self.x_axis) * np.linalg.norm(self.z_axis)
        if lengths < 1e-6 or abs(np.dot(self.x_axis, self.z_axis)) > 1e-3 * lengths:
            raise ValueError("has an x_axis and a z_axis that are not at right angles; correct one.")
        return self


class PatchEntry(Entry):
    """An area in plan."""

    outline: Vertices
    cutouts: VertexLists = []


class BlockEntry(PatchEntry):
    """An area in plan, filled between two heights in Z."""

    bottom: Coordinate
    top: Coordinate

    @model_validator(mode="after")
    def _upright(self) -> Self:
        if self.top <= self.bottom:
            raise ValueError("has its top at or below its bottom; give both as Z in the satellite's frame.")
        return self


class SlopeEntry(BlockEntry):
    """A block that a sloping face passes through."""

    fill: Annotated[Number, Field(gt=0, le=1)] = 0.5
    """The share of it that is material."""


class LevelEntry(Entry):
    """A flat height on one side of a panel."""

    side: Literal["front", "rear"]
    offset: Coordinate = 0.0
    """From that face, in mm: above it if positive, sunk into it if negative."""
    floors: Annotated[list[PatchEntry], Field(min_length=1, max_length=limits.CUTOUTS)]
    """The material at this height."""
    walls: Annotated[list[PatchEntry], Field(max_length=limits.CUTOUTS)] = []
    """What rises above it, besides the floors of higher levels."""


class SandwichEntry(Entry):
    """Two skins, and the core between them."""

    skin: Length
    """The thickness of each, in mm."""
    skin_conductivity: Conductivity
    """In W/m·K."""
    core_conductivity: Conductivity
    """Through the thickness, in W/m·K."""


class _Matter(Entry):
    mass: Mass = 0.0
    """In kg."""
    centre_of_mass: Triple | None = None
    """In the satellite's frame, in mm. That of a uniform plate or box, if left out."""
    inertia: Tensor | None = None
    """In kg·m², about the centre of mass. That of a uniform plate or box, if left out."""
    model: FilePath | None = None
    """A STEP or BREP file of its real solids."""
    model_frame: FrameEntry | None = None
    """Where the model's coordinates lie in the satellite's."""


class PanelEntry(_Matter):
    """A plate parallel to XY."""

    name: Name
    outline: Contour
    thickness: Length | None = None
    """In mm. Needed unless the outline is a STEP plate."""
    z: Coordinate = 0.0
    """The mid-plane, in mm."""
    density: Annotated[Number, Field(gt=0, le=1e5)] | None = None
    """In kg/m³. It gives the mass of a STEP plate."""
    cutouts: Contours = []
    holes: Contours = []
    """Openings that a component may cover."""
    levels: Annotated[list[LevelEntry], Field(max_length=limits.LEVELS)] = []
    model_solid: Annotated[StrictInt, Field(ge=1), WHOLE] | None = None
    """Which of the model's solids, in the file's order. All, if left out."""
    sandwich: SandwichEntry | None = None
    conductivity: Conductivity | None = None
    """Of a solid plate, in W/m·K, in place of a sandwich."""
    material: Annotated[list[BlockEntry], Field(max_length=limits.BLOCKS)] = []
    """Where it is solid throughout. It is measured from the model, or else follows from the levels, if left out."""
    undrillable: Annotated[list[BlockEntry], Field(max_length=limits.BLOCKS)] = []
    """What no new bore may enter, such as slopes and embedded solids. It is measured along with the material."""
    slopes: Annotated[list[SlopeEntry], Field(max_length=limits.BLOCKS)] = []
    """What is partly solid, and conducts heat in proportion. It is measured along with the material."""


class ModuleEntry(Entry):
    """A mounting area on one face of a panel."""

    name: Name
    panel: Name
    side: Literal["front", "rear"]
    """front is +Z, rear is -Z."""
    outline: Contour | None = None
    """The panel's, if left out."""
    tags: list[Name] = []
    max_height: Length | None = None
    keep_outs: Contours = []
    offset: Coordinate | None = None
    """Its floor, in mm from the face: above it if positive, sunk into it if negative. Each level, if left out."""


class BondEntry(Entry):
    """A thermal joint to another heat pipe in the same panel."""

    pipe: Name
    conductance: Annotated[Number, Field(gt=0, le=1e6)]
    """In W/K."""


class HeatPipeEntry(Entry):
    """A pipe that serves both faces of its panel."""

    name: Name
    panel: Name
    start: Point | None = None
    end: Point | None = None
    path: Annotated[AnyVertices, AfterValidator(_runs_on)] | None = None
    """The axis of a bent pipe, in place of start and end: [x, y], or [x, y, bulge] where an arc starts."""
    width: Length
    capacity: Power | None = None
    """In W."""
    height: Length | None = None
    channel: Flag = True
    """Whether the exports cut a channel for it."""
    coupling: Conductance | None = None
    """To each skin, in W/m²·K. That of the thermal table, if left out."""
    max_transport: Annotated[Number, Field(gt=0, le=1e9)] | None = None
    """In W·m."""
    bonds: Annotated[list[BondEntry], Field(max_length=limits.HEAT_PIPES)] = []

    @model_validator(mode="after")
    def _has_one_axis(self) -> Self:
        if self.path and (self.start or self.end):
            raise ValueError("has both a path and a start or an end; remove one or the other.")
        if not self.path and not (self.start and self.end):
            raise ValueError(f"has no {'end' if self.start else 'start'}; give start and end, or a path.")
        return self


class RadiatorEntry(Entry):
    """An area on one side of a panel that loses heat."""

    name: Name | None = None
    panel: Name
    side: Literal["front", "rear"]
    sink: Celsius
    """In °C."""
    outline: Contour | None = None
    """The panel's, if left out."""
    emissivity: Fraction = 0.0
    conductance: Annotated[Number, Field(ge=0, le=1e12)] = 0.0
    """To the sink, in W/m²·K, whether or not the skin is covered."""


class ObstacleEntry(_Matter):
    """Something that stays where it is, and that components keep clear of."""

    name: Name
    blocks: Annotated[list[BlockEntry], Field(min_length=1, max_length=limits.CUTOUTS)]
    equipment: Flag = False
    """Whether it must itself be clear of the panels and the other obstacles."""
    connector: Triple | None = None
    """Where its cables end, in the satellite's frame. The centre of the box round it, if left out."""
