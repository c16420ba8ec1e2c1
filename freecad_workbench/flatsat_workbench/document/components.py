"""A component read from its part: box, mass, and where it stands on the panels."""

import json
import math
from dataclasses import dataclass
from typing import Any

from FreeCAD import Placement, Rotation, Vector

from ..common import Data, DocumentObject, tr
from . import records
from .axes import X, Z, parallel, tidy
from .bodies import body_of, mass_properties
from .boxes import Box
from .occurrence import Occurrence, locate
from .panels import SIDES
from .structure import Area, Structure

_SEATED = 0.01  # mm from the face, within which a part simply stands on it
_NEARLY_SEATED = 10.0  # mm, within which it is taken to, with a note
_WORKBENCH_KEYS = ("density", "mounting")


@dataclass(frozen=True)
class Unit:
    record: DocumentObject
    part: Occurrence
    box: Box  # the component's own frame, base at −Z, in the part's coordinates
    data: Data  # as in a problem file, without `mass` if that is unknown

    def pose(self) -> Any:
        """From the component's frame to global coordinates, as the part stands now."""
        return self.part.placement().multiply(self.box.placement)


def pose_at(placement: Data, side: str, surface_z: float, height: float) -> Any:
    """From a component's frame to the satellite's. On the rear it is turned over about its X."""
    turn_over = Rotation(X, 180 if side == "rear" else 0)
    centre = Vector(placement["x"], placement["y"], surface_z + SIDES[side] * height / 2)
    return Placement(centre, Rotation(Z, placement.get("angle", 0)).multiply(turn_over))


def remember_placement(record: DocumentObject, placement: Data) -> None:
    """Keep what geometry cannot say exactly: the last digits, and which module was meant."""
    kept = {key: value for key, value in placement.items() if key != "name"}
    records.set_internal(record, "LastPlacement", "String", json.dumps(kept))


def read_unit(record: DocumentObject, structure: Structure, notes: list[str]) -> Unit:
    name, given, part = records.name_of(record), records.values(record), locate(record)
    into_frame = structure.frame.inverse().multiply(part.placement())
    boxes = _possible_boxes(part, given, into_frame)
    data = {"name": name, **{k: v for k, v in given.items() if k not in _WORKBENCH_KEYS}}
    box = boxes[-1]
    for candidate in boxes:
        seat = _seat(record, into_frame.multiply(candidate.placement), candidate, structure)
        if seat is not None:
            box, (data["placement"], gap) = candidate, seat
            if abs(gap) > _SEATED:
                text = tr(
                    "{item} is {gap:.2f} mm off its face, and is read as standing on it.", item=name, gap=abs(gap)
                )
                notes.append(text)
            break
    data["size"] = list(box.size)
    mass, centre = mass_properties(part, given)
    if mass is not None:
        data["mass"] = mass
    offset = [round(value, 6) + 0.0 for value in box.placement.inverse().multVec(centre)]
    if any(offset):
        data.setdefault("cog", offset)
    return Unit(record, part, box, data)


def _possible_boxes(part: Occurrence, given: Data, into_frame: Any) -> list[Box]:
    """The ways the part may be standing. The last is for a part that is on no panel."""
    body = body_of(part)
    if "mounting" in given:
        return [body.box_standing_on(Vector(*given["mounting"]).normalize())]
    up = into_frame.Rotation.inverted().multVec(Z)
    upright = [box for way in (-1, 1) if (box := body.box.standing_on(up * way))]
    # Between two panels both ends may touch: the part's own base then comes first.
    upright.sort(key=lambda box: -box.placement.Rotation.multVec(Z).z)
    return [*upright, body.box]


def _seat(record: DocumentObject, pose: Any, box: Box, structure: Structure) -> tuple[Data, float] | None:
    """The placement of a box at `pose`, and its gap to the face; None if it is on no panel."""
    up, along = pose.Rotation.multVec(Z), pose.Rotation.multVec(X)
    if not parallel(up, Z):
        return None
    side = "front" if up.z > 0 else "rear"
    x, y, base = pose.Base.x, pose.Base.y, pose.Base.z - SIDES[side] * box.size[2] / 2
    angle = round(math.degrees(math.atan2(along.y, along.x)), 7) % 360
    level = [
        area for area in structure.areas if area.data["side"] == side and abs(base - area.surface_z) <= _NEARLY_SEATED
    ]
    last = json.loads(getattr(record, "LastPlacement", "{}"))
    for area in level:
        if area.data["name"] == last.get("module") and _is_at(last, x, y, angle):
            return last, base - area.surface_z
    beneath = [area for area in level if _over_panel(area, x, y)]
    if not beneath:
        return None
    area = min(beneath, key=lambda area: area.distance_to(x, y))
    placement = {"module": area.data["name"], "x": tidy(x), "y": tidy(y), "angle": angle}
    return placement, base - area.surface_z


def _is_at(placement: Data, x: float, y: float, angle: float) -> bool:
    turn = math.remainder(placement.get("angle", 0) - angle, 360)
    return math.hypot(placement["x"] - x, placement["y"] - y) < 1e-6 and abs(turn) < 1e-6


def _over_panel(area: Area, x: float, y: float) -> bool:
    bounds = area.plate.face.BoundBox
    return bool(bounds.XMin <= x <= bounds.XMax and bounds.YMin <= y <= bounds.YMax)
