"""A component read from its part and all that it carries: box, mass, and where it stands on the panels."""

from dataclasses import dataclass
from typing import Any

from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench.common import Data, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document.components import own_frame
from flatsat_workbench.document.components.bolt_holes import LARGEST_BOLT_HOLE, holes_in_base
from flatsat_workbench.document.components.cargo import Cargo, Carried, weigh_together
from flatsat_workbench.document.components.seats import NEAR, SEATED, Seat, Seating
from flatsat_workbench.document.components.undersides import read_underside
from flatsat_workbench.document.geometry.axes import X, Z, as_list, tidy
from flatsat_workbench.document.geometry.boxes import Box
from flatsat_workbench.document.geometry.measuring import model_keys, solids_at
from flatsat_workbench.document.parts.matter import Matter, matter_of
from flatsat_workbench.document.parts.occurrence import Occurrence, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import Structure
from flatsat_workbench.document.structure.panels import SIDES
from flatsat_workbench.waiting import long_work

_WORKBENCH_KEYS = ("density", "mounting")


@dataclass(frozen=True)
class Component:
    record: DocumentObject
    part: Occurrence
    carried: list[Carried]
    matter: Matter  # of the part and all that it carries
    box: Box  # the component's own frame, with its seat at −Z, in the part's coordinates
    data: Data  # as in a problem file, without `mass` if that is unknown
    seat: Seat | None
    stays_for: str = ""  # why it cannot be moved, such as a baffle that passes through a cut-out
    has_loose_nuts: bool = False  # the distance from its seat to its nuts is not the panel's thickness

    @property
    def name(self) -> str:
        return str(self.data["name"])

    @property
    def parts(self) -> list[Occurrence]:
        return [self.part, *(each.part for each in self.carried)]

    def pose(self) -> Any:
        """Return the current transform from the component's frame to global coordinates."""
        return self.part.placement().multiply(self.box.placement)

    def with_model(self) -> Data:
        """Return the component's data, with the keys of its real shape unless that is a plain box or a mesh."""
        if self.matter.is_box and self.box.size[2] in self.matter.box.size:
            return self.data
        return self.data | model_keys(solids_at(self.matter.model, self.box.placement.inverse()))


def pose_at(placement: Data, side: str, surface_z: float, component: Data, gap: float = 0.0) -> Any:
    """Return the transform from a component's frame to the satellite's. On the rear it is flipped about its X axis."""
    turn_over = Rotation(X, 180 if side == "rear" else 0)
    lift = component.get("standoff", 0) + gap + component["size"][2] / 2
    centre = Vector(placement["x"], placement["y"], surface_z + SIDES[side] * lift)
    return Placement(centre, Rotation(Z, placement.get("angle", 0)).multiply(turn_over))


def read_component(record: DocumentObject, structure: Structure, cargo: Cargo) -> Component:
    """Read a component without regard to what holds it. A rider is read on its own, and gets no placement."""
    name, given, part, carried = records.name_of(record), records.values(record), locate(record), cargo.of(record)
    into_frame = structure.frame.inverse().multiply(part.placement())
    data = {"name": name, **{k: v for k, v in given.items() if k not in _WORKBENCH_KEYS}}
    with long_work(tr("Measuring {item}…", item=name)):
        matter = matter_of(part, *(each.part for each in carried))
        boxes = _possible_boxes(matter, given, into_frame, getattr(record, "RestsOn", None), structure)
        seating = Seating(record, matter, into_frame, given.get("standoff", 0), structure)
        middle = (matter_of(part) if carried else matter).box.placement.Base
        seat = None if cargo.carrier_of(record) else seating.best(boxes, middle)
        box = seat.box if seat else boxes[-1]
        data |= _own_frame_keys(record, given, matter, box) | {"size": list(box.size)}
        typed_centre = box.placement.multVec(Vector(*data["cog"])) if "cog" in data else None
        mass, centre = weigh_together(part, given, carried, typed_centre)
        stays_for, has_loose_nuts = "", False
        if seat and seat.depth:
            keys, stays_for, has_loose_nuts = read_underside(
                name, matter, seat, own_frame.listed_holes(data.get("holes"))
            )
            data |= keys
    if seat:
        data |= {"placement": seat.placement} | ({"gap": tidy(seat.gap)} if abs(seat.gap) > SEATED else {})
    if mass is not None:
        data["mass"] = mass
    if any(offset := as_list(box.placement.inverse().multVec(centre))) and (carried or "cog" not in data):
        data["cog"] = offset
    return Component(record, part, carried, matter, box, data, seat, stays_for, has_loose_nuts)


def _possible_boxes(matter: Matter, given: Data, into_frame: Any, resting: Any, structure: Structure) -> list[Box]:
    """Return the part's box in each orientation in which it may be standing.

    The last box is for a part that is on no panel. Its base faces `resting`, or else the part's own −Z.
    """
    if "mounting" in given:
        return [matter.box_standing_on(Vector(*given["mounting"]).normalize())]
    up = into_frame.Rotation.inverted().multVec(Z)
    upright = [box for way in (-1, 1) if (box := matter.box.standing_on(up * way))]
    if not upright and _may_touch_a_panel(matter.box, into_frame, structure):
        # The part was modelled at a slant, as on a canted bracket, and keeps that slant when it moves.
        upright = [matter.box_standing_on(up * way) for way in (-1, 1)]
    # Between two panels both ends may touch: the part's own base then comes first.
    upright.sort(key=lambda box: -box.placement.Rotation.multVec(Z).z)
    return [*upright, matter.box if resting is None else matter.box_standing_on(resting)]


def _may_touch_a_panel(box: Box, into_frame: Any, structure: Structure) -> bool:
    bounds = box.shape.BoundBox.transformed(into_frame.toMatrix())
    bounds.enlarge(NEAR)
    return any(bounds.intersect(plate.space) for plate in structure.plates.values())


def _own_frame_keys(record: DocumentObject, given: Data, matter: Matter, box: Box) -> Data:
    """Return the own-frame keys whose stored values are out of date because the part has changed, with new values."""
    name, anchors = records.name_of(record), own_frame.anchors_of(record)
    if "holes" in given and "OwnFrames" not in record.PropertiesList and not matter.is_box:
        # An earlier release kept no anchors. If the part has these holes, they show how far its box has shifted.
        present = holes_in_base(matter, box, LARGEST_BOLT_HOLE)
        if (shift := own_frame.shift_between(own_frame.listed_holes(given["holes"]), present)) is not None:
            anchors = dict.fromkeys(own_frame.KEYS, box.placement.multiply(shift))
    keys = own_frame.restated(name, given, anchors, box.placement)
    if "holes" in given and (taken := records.recall(record, "TakenHoles")).get("holes") == given["holes"]:
        keys["holes"] = holes_in_base(matter, box, taken["largest"])
        if not keys["holes"]:
            how = tr("Take its hole pattern again, or pick its mounting face.")
            raise WorkbenchError(
                tr("{item} has changed, and has no holes in its base any more. {how}", item=name, how=how)
            )
    return keys
