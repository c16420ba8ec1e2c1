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
    Caption,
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
from flatsat_engine.formats.schema.manufacture import ConstructionEntry, DatumsEntry
from flatsat_engine.inputs import limits

VertexLists = Annotated[list[Vertices], Field(max_length=limits.CUTOUTS)]


def _physical(rows: list[list[float]]) -> list[list[float]]:
    tensor = np.array(rows)
    tolerance = 1e-6 * np.abs(tensor).max() + 1e-12
    if np.abs(tensor - tensor.T).max() > tolerance:
        raise ValueError("is not symmetric; give the three rows of the tensor.")
    if np.linalg.eigvalsh(np.trace(tensor) / 2 * np.eye(3) - tensor).min() < -tolerance:
        raise ValueError(
            "is not physically possible: one principal moment exceeds the sum of the other two; check its values."
        )
    return rows


def _valid_path(vertices: list[list[float]]) -> list[list[float]]:
    if fault := fault_of_path(vertices):
        raise ValueError(fault)
    return vertices


Tensor = Annotated[
    list[Annotated[list[Annotated[Number, Field(ge=-1e12, le=1e12)]], Field(min_length=3, max_length=3)]],
    Field(min_length=3, max_length=3),
    AfterValidator(_physical),
]


class FrameEntry(Entry):
    """One coordinate frame within another, given by its origin and the directions of its X and Z axes."""

    origin: Triple = [0.0, 0.0, 0.0]
    x_axis: Triple = [1.0, 0.0, 0.0]
    z_axis: Triple = [0.0, 0.0, 1.0]

    @model_validator(mode="after")
    def _has_perpendicular_axes(self) -> Self:
        lengths = np.linalg.norm(self.x_axis) * np.linalg.norm(self.z_axis)
        if lengths < 1e-6 or abs(np.dot(self.x_axis, self.z_axis)) > 1e-3 * lengths:
            raise ValueError("has an x_axis and a z_axis that are not at right angles; correct one.")
        return self


class PatchEntry(Entry):
    """An area in plan view: an outline, less its cut-outs."""

    outline: Vertices
    cutouts: VertexLists = []


class BlockEntry(PatchEntry):
    """An area in plan view, extruded between two Z coordinates."""

    bottom: Coordinate
    top: Coordinate

    @model_validator(mode="after")
    def _has_positive_height(self) -> Self:
        if self.top <= self.bottom:
            raise ValueError("has its top at or below its bottom; give both as Z in the satellite's frame.")
        return self


class SlopeEntry(BlockEntry):
    """A block that a sloping face passes through."""

    fill: Annotated[Number, Field(gt=0, le=1)] = 0.5
    """The fraction of the block's volume that is material."""


class LevelEntry(Entry):
    """A flat surface at one height, on one side of a panel."""

    side: Literal["front", "rear"]
    offset: Coordinate = 0.0
    """The height of the level above that face of the panel, in mm. It is negative for a recess."""
    floors: Annotated[list[PatchEntry], Field(min_length=1, max_length=limits.CUTOUTS)]
    """The areas where the panel's surface is at this height."""
    walls: Annotated[list[PatchEntry], Field(max_length=limits.CUTOUTS)] = []
    """The areas where material rises above this level, in addition to the floors of higher levels."""


class SandwichEntry(Entry):
    """Two skins, and the core between them."""

    skin: Length
    """The thickness of each skin, in mm."""
    skin_conductivity: Conductivity
    """The in-plane thermal conductivity of the skins, in W/m·K."""
    core_conductivity: Conductivity
    """The thermal conductivity of the core through its thickness, in W/m·K."""


class _BodyEntry(Entry):
    mass: Mass = 0.0
    """The mass, in kg."""
    centre_of_mass: Triple | None = None
    """The centre of mass in the satellite's frame, in mm. The default is that of a uniform plate or box."""
    inertia: Tensor | None = None
    """The inertia tensor about the centre of mass, in kg·m². The default is that of a uniform plate or box."""
    model: FilePath | None = None
    """A STEP or BREP file that holds the real solids."""
    model_frame: FrameEntry | None = None
    """The model's frame within the satellite's frame."""


class PanelEntry(_BodyEntry):
    """A plate parallel to XY."""

    name: Name
    outline: Contour
    thickness: Length | None = None
    """The thickness, in mm. Required unless the outline is a STEP plate."""
    z: Coordinate = 0.0
    """The Z coordinate of the mid-plane, in mm."""
    density: Annotated[Number, Field(gt=0, le=1e5)] | None = None
    """The density, in kg/m³, from which the mass of a STEP plate is computed."""
    cutouts: Contours = []
    """Openings through the panel that components keep clear of."""
    holes: Contours = []
    """Openings that a component may cover."""
    levels: Annotated[list[LevelEntry], Field(max_length=limits.LEVELS)] = []
    model_solid: Annotated[StrictInt, Field(ge=1), WHOLE] | None = None
    """The solid of the model to use, counted from 1 in the file's order. By default all solids are used."""
    construction: ConstructionEntry | None = None
    datums: DatumsEntry | None = None
    sandwich: SandwichEntry | None = None
    conductivity: Conductivity | None = None
    """The thermal conductivity of a solid plate, in W/m·K. Give either this or sandwich."""
    material: Annotated[list[BlockEntry], Field(max_length=limits.BLOCKS)] = []
    """The blocks that are completely solid. By default they are measured from the model, or derived from the levels."""
    undrillable: Annotated[list[BlockEntry], Field(max_length=limits.BLOCKS)] = []
    """The blocks that no new bore may enter, such as slopes and embedded solids.

    They are measured with the material.
    """
    slopes: Annotated[list[SlopeEntry], Field(max_length=limits.BLOCKS)] = []
    """The blocks that are partly solid and conduct heat in proportion. They are measured with the material."""


class ModuleEntry(Entry):
    """A mounting area on one face of a panel."""

    name: Name
    panel: Name
    side: Literal["front", "rear"]
    """front is +Z, rear is -Z."""
    outline: Contour | None = None
    """The mounting area. The default is the panel's outline."""
    tags: list[Name] = []
    """Group names that a component's modules list may use."""
    max_height: Length | None = None
    """The height of the tallest component that the module takes, in mm."""
    keep_outs: Contours = []
    """Areas that must stay free of components."""
    offset: Coordinate | None = None
    """The height of the floor above the panel's face, in mm; negative for a recess. By default every level is used."""


class BondEntry(Entry):
    """A thermal joint to another heat pipe in the same panel."""

    pipe: Name
    conductance: Annotated[Number, Field(gt=0, le=1e6)]
    """The conductance of the joint, in W/K."""


class HeatPipeEntry(Entry):
    """A pipe that serves both faces of its panel."""

    name: Name
    panel: Name
    start: Point | None = None
    end: Point | None = None
    path: Annotated[AnyVertices, AfterValidator(_valid_path)] | None = None
    """The axis of a bent pipe, in place of start and end: [x, y], or [x, y, bulge] where an arc starts."""
    width: Length
    capacity: Power | None = None
    """The most power that the pipe may carry, in W."""
    height: Length | None = None
    """The pipe's size along Z, in mm, centred on the panel's mid-plane. By default it fills the core."""
    part_number: Caption = ""
    channel: Flag = True
    """Whether the exports cut a channel for the pipe."""
    coupling: Conductance | None = None
    """The conductance to each skin, in W/m²·K. The default is thermal.pipe_coupling."""
    max_transport: Annotated[Number, Field(gt=0, le=1e9)] | None = None
    """The pipe's heat transport limit, in W·m."""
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
    """The sink temperature, in °C."""
    outline: Contour | None = None
    """The radiator's area. The default is the panel's outline."""
    emissivity: Fraction = 0.0
    conductance: Annotated[Number, Field(ge=0, le=1e12)] = 0.0
    """The conductance to the sink, in W/m²·K. It acts whether or not components cover the skin."""


class ObstacleEntry(_BodyEntry):
    """A fixed solid that components keep clear of."""

    name: Name
    blocks: Annotated[list[BlockEntry], Field(min_length=1, max_length=limits.CUTOUTS)]
    equipment: Flag = False
    """Whether the obstacle is equipment, which must itself be clear of the panels and the other obstacles."""
    connector: Triple | None = None
    """The point where its cables end, in the satellite's frame. The default is the centre of its bounding box."""
