"""A component read from its part: box, mass, and where it stands on the panels."""

import json
import math
from dataclasses import dataclass
from typing import Any

from FreeCAD import Placement, Rotation, Vector

from ..common import Data, DocumentObject, tr
from ..waiting import long_work
from . import records
from .axes import X, Z, parallel, tidy
from .boxes import Box
from .matter import matter_of, weigh
from .measuring import model_keys, solids_at
from .occurrence import Occurrence, locate
from .panels import SIDES
from .structure import Area, Structure

_SEATED = 0.01  # mm from the face, within which a part simply stands on it
_SLOPPY = 0.5  # mm above the face, within which it is taken to, with a note
_NEAR = 10.0  # mm above the face, within which a part that cannot move is taken to be on spacers
_WORKBENCH_KEYS = ("density", "mounting")


@dataclass(frozen=True)
class Component:
    record: DocumentObject
    part: Occurrence
    box: Box  # the component's own frame, base at −Z, in the part's coordinates
    data: Data  # as in a problem file, without `mass` if that is unknown
    gap: float | None = None  # from its base to the nearest face, if that is near

    def pose(self) -> Any:
        """From the component's frame to global coordinates, as the part stands now."""
        return self.part.placement().multiply(self.box.placement)

    def with_model(self) -> Data:
        """Its data, with its real shape if that is more than a box or a mesh."""
        matter = matter_of(self.part)
        if matter.meshes or not matter.volume or abs(matter.volume / self.box.volume - 1) < 1e-9:
            return self.data
        return self.data | model_keys(solids_at(matter.model, self.box.placement.inverse()))


def pose_at(placement: Data, side: str, surface_z: float, component: Data) -> Any:
    """From a component's frame to the satellite's. On the rear it is turned over about its X."""
    turn_over = Rotation(X, 180 if side == "rear" else 0)
    lift = component.get("standoff", 0) + component["size"][2] / 2
    centre = Vector(placement["x"], placement["y"], surface_z + SIDES[side] * lift)
    return Placement(centre, Rotation(Z, placement.get("angle", 0)).multiply(turn_over))


def remember_placement(record: DocumentObject, placement: Data) -> None:
    """Keep what geometry cannot say exactly: the last digits, and which module was meant."""
    kept = {key: value for key, value in placement.items() if key != "name"}
    records.set_internal(record, "LastPlacement", "String", json.dumps(kept))


def read_component(record: DocumentObject, structure: Structure, notes: list[str], is_held: bool = False) -> Component:
    name, given, part = records.name_of(record), records.values(record), locate(record)
    into_frame = structure.frame.inverse().multiply(part.placement())
    with long_work(tr("Measuring {item}…", item=name)):
        boxes = _possible_boxes(part, given, into_frame, getattr(record, "RestsOn", None))
        weight = weigh([part], given)
    data = {"name": name, **{k: v for k, v in given.items() if k not in _WORKBENCH_KEYS}}
    standoff, stays = given.get("standoff", 0), is_held or given.get("fixed")
    seats = [(*seat, box) for box in boxes for seat in _seats(record, into_frame, box, standoff, structure)]
    # Of equal gaps, the first has the part's own base.
    placement, gap, box = min(seats, key=lambda seat: max(abs(seat[1]), _SEATED), default=(None, None, boxes[-1]))
    if gap is None or not -_SEATED <= gap <= (_NEAR if stays else _SLOPPY):
        box = boxes[-1]
    else:
        data["placement"] = placement
        if gap > _SEATED and stays:
            data["standoff"] = tidy(standoff + gap)
            notes.append(tr("{item} stands {gap:.2f} mm above its face, as if on spacers.", item=name, gap=gap))
        elif gap > _SEATED:
            notes.append(tr("{item} is {gap:.2f} mm off its face, and is read as standing on it.", item=name, gap=gap))
    data["size"] = list(box.size)
    if weight.mass is not None:
        data["mass"] = weight.mass
    offset = [round(value, 6) + 0.0 for value in box.placement.inverse().multVec(weight.centre)]
    if any(offset):
        data.setdefault("cog", offset)
    return Component(record, part, box, data, gap)


def _possible_boxes(part: Occurrence, given: Data, into_frame: Any, resting: Any) -> list[Box]:
    """The ways the part may be standing. The last is for one on no panel: `resting` on that side, or on its −Z."""
    matter = matter_of(part)
    if "mounting" in given:
        return [matter.box_standing_on(Vector(*given["mounting"]).normalize())]
    up = into_frame.Rotation.inverted().multVec(Z)
    upright = [box for way in (-1, 1) if (box := matter.box.standing_on(up * way))]
    # Between two panels both ends may touch: the part's own base then comes first.
    upright.sort(key=lambda box: -box.placement.Rotation.multVec(Z).z)
    return [*upright, matter.box if resting is None else matter.box_standing_on(resting)]


def _seats(
    record: DocumentObject, into_frame: Any, box: Box, standoff: float, structure: Structure
) -> list[tuple[Data, float]]:
    """The box's placement at each level that is near its base, and its gap to that: negative if it is sunk in."""
    pose = into_frame.multiply(box.placement)
    up, along = pose.Rotation.multVec(Z), pose.Rotation.multVec(X)
    if not parallel(up, Z):
        return []
    side = "front" if up.z > 0 else "rear"
    x, y, base = pose.Base.x, pose.Base.y, pose.Base.z - SIDES[side] * (box.size[2] / 2 + standoff)
    angle = round(math.degrees(math.atan2(along.y, along.x)), 7) % 360
    levels: dict[float, list[Area]] = {}
    for area in structure.areas:
        if area.data["side"] == side and abs(gap := SIDES[side] * (base - area.surface_z)) <= _NEAR:
            levels.setdefault(round(gap, 6), []).append(area)
    last, seats = json.loads(getattr(record, "LastPlacement", "{}")), []
    for gap, areas in levels.items():
        if any(area.data["name"] == last.get("module") for area in areas) and _is_at(last, x, y, angle):
            seats.append((last, gap))
        elif beneath := [area for area in areas if _over_panel(area, x, y)]:
            area = min(beneath, key=lambda area: area.distance_to(x, y))
            seats.append(({"module": area.data["name"], "x": tidy(x), "y": tidy(y), "angle": angle}, gap))
    return seats


def _is_at(placement: Data, x: float, y: float, angle: float) -> bool:
    turn = math.remainder(placement.get("angle", 0) - angle, 360)
    return math.hypot(placement["x"] - x, placement["y"] - y) < 1e-6 and abs(turn) < 1e-6


def _over_panel(area: Area, x: float, y: float) -> bool:
    bounds = area.plate.face.BoundBox
    return bool(bounds.XMin <= x <= bounds.XMax and bounds.YMin <= y <= bounds.YMax)
