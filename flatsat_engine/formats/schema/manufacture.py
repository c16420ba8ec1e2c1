"""The entries of a problem file that tell the shop what to build: construction, datums, inserts and tolerances."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flatsat_engine.formats.schema.fields import (
    Angle,
    Caption,
    Coordinate,
    Entry,
    FilePath,
    Gap,
    Length,
    Name,
    Point,
)
from flatsat_engine.inputs import limits
from flatsat_engine.model import Inserts
from flatsat_engine.model.inserts import diameter_of_thread

_TAP_DRILL = 0.7
"""No tap drill is a smaller fraction of its thread's nominal diameter."""
_TwoPoints = Annotated[list[Point], Field(min_length=2, max_length=2)]


class ConstructionEntry(Entry):
    """What a panel is made of. The drawing marks what is not given as open."""

    material: Caption = ""
    """The material of a solid panel."""
    skin: Length | None = None
    """The thickness of each skin, in mm. The default is sandwich.skin."""
    skin_material: Caption = ""
    core: Caption = ""
    """The core's material or designation."""
    ribbon: Angle | None = None
    """The core's ribbon (L) direction, in degrees from the satellite's X, anticlockwise about +Z."""
    adhesive: Caption = ""
    """The adhesive between the skins and the core."""
    edge_closure: Caption = ""
    potting_compound: Caption = ""
    """The compound in which the inserts are potted."""
    finish: Caption = ""


class DatumsEntry(Entry):
    """The features that the shop measures from. Choosing edges or holes puts the origin of the shop's files on them."""

    face: Literal["front", "rear"] | None = None
    """Datum A. The default is the face with more flat area."""
    edges: _TwoPoints | None = None
    """Datums B and C: a point on each of two straight edges, in the satellite's frame."""
    holes: _TwoPoints | None = None
    """Datums B and C: the centres of two of the panel's own round holes, in the satellite's frame."""

    @model_validator(mode="after")
    def _has_one_kind(self) -> Self:
        if self.edges and self.holes:
            raise ValueError("has both edges and holes; remove one or the other.")
        return self


class TolerancesEntry(Entry):
    """The tolerances on the drawings. The drawing marks what is not given as open."""

    position: Length | None = None
    """The diameter of the zone that holds each insert's axis, located from the datums, in mm."""
    pattern: Length | None = None
    """The diameter of the zone that holds each insert's axis, located from the others of its component, in mm."""
    flatness: Length | None = None
    """The flatness of datum A, in mm."""
    general: Caption = ""
    """The tolerance on all other dimensions, such as "ISO 2768-m" or "±0.2"."""

    @model_validator(mode="after")
    def _pattern_is_tighter(self) -> Self:
        if self.position and self.pattern and self.pattern > self.position:
            raise ValueError("has a pattern tolerance above its position tolerance; check that they are not swapped.")
        return self


class InsertsEntry(Entry):
    """The gaps round every insert's potting in mm, and the size of the inserts that have no type."""

    diameter: Length | None = None
    """The potted diameter, in mm. The default is the diameter of the hole."""
    to_pipe: Gap = Inserts.to_pipe
    to_edge: Gap = Inserts.to_edge
    to_insert: Gap = Inserts.to_insert
    depth: Length | None = None
    """The depth of blind inserts, in mm. By default inserts go through the panel."""


class InsertTypeEntry(Entry):
    """One kind of insert. A hole takes the first type whose bolt it is a clearance hole for."""

    name: Name
    part_number: Caption = ""
    thread: Caption = ""
    """The thread, such as M4, #10-32 or 1/4-28."""
    bolt: Length | None = None
    """The bolt's nominal diameter, in mm. The default is that of the thread."""
    bore: Length
    """The diameter that is drilled, in mm."""
    potting: Length | None = None
    """The diameter of the potting, in mm, from which gaps are held. The default is the bore."""
    depth: Length | None = None
    """The depth of the bore, in mm. By default it goes through the panel."""

    @model_validator(mode="after")
    def _has_consistent_diameters(self) -> Self:
        if not (bolt := self.bolt or diameter_of_thread(self.thread)):
            raise ValueError('has no bolt size; give a thread such as "M4" or "#10-32", or give bolt in mm.')
        if (own := diameter_of_thread(self.thread)) and abs(bolt - own) > 0.05 * own:
            raise ValueError(f"has a bolt of {bolt:g} mm, but its thread is for {own:g} mm; remove bolt.")
        if self.bore < (_TAP_DRILL if self.thread and not self.potting else 1) * bolt:
            raise ValueError(f"has a bore that is too narrow for its bolt of {bolt:g} mm; give the bore in mm.")
        if self.potting and self.potting < self.bore:
            raise ValueError("has a potting diameter that is less than its bore; check that they are not swapped.")
        return self


InsertTypes = Annotated[list[InsertTypeEntry], Field(max_length=limits.INSERT_TYPES)]


class DrilledEntry(Entry):
    """An insert that the panel has already. x and y are in the satellite's frame, in mm."""

    panel: Name
    side: Literal["front", "rear"]
    x: Coordinate
    y: Coordinate
    bore: Length
    potting: Length | None = None
    depth: Length | None = None
    level: Coordinate = 0.0
    """The height of the hole's mouth from the face, in mm."""
    bolt: Gap = 0.0
    """The diameter of the component's own hole, in mm."""
    insert: Caption = ""
    """The name of the insert's type."""
    thread: Caption = ""
    part_number: Caption = ""
    component: Caption = ""
    """The component that the hole was drilled for."""
    tag: Annotated[str, Field(strict=True, pattern=r"^([FR][1-9][0-9]{0,8})?$")] = ""


DrilledHoles = Annotated[list[DrilledEntry], Field(max_length=limits.DRILLED)]


class DrawingEntry(Entry):
    """Title block entries, and the path of a sheet template."""

    owner: Caption = ""
    number: Caption = ""
    title: Caption = ""
    date: Caption = ""
    revision: Caption = ""
    change: Caption = ""
    """What this revision changes, for the revision block."""
    creator: Caption = ""
    approver: Caption = ""
    sheet: FilePath | None = None
