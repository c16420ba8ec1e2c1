"""Finds a part's seat, the plane in which it meets a panel.

The seat is the bottom of the part's box, unless a screw or a baffle reaches below it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from FreeCAD import Vector

from flatsat_workbench.common import Data, DocumentObject
from flatsat_workbench.document.geometry.axes import X, Z, as_list, parallel, tidy
from flatsat_workbench.document.geometry.boxes import Box, face_normal
from flatsat_workbench.document.geometry.outlines import crosses_rectangle, encloses
from flatsat_workbench.document.parts.matter import Matter
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import Area, Structure
from flatsat_workbench.document.structure.panels import SIDES
from flatsat_workbench.waiting import keep_alive

SEATED = 0.01  # mm; a part this close to a face stands on it
SLOPPY = 0.5  # mm; a gap this small is taken for imprecise modelling of a contact
NEAR = 10.0  # mm; a part this close to a face can still have a placement on it
_SCREW_TIPS = 200.0  # mm²; the area of the tips of four M8 screws
_BROAD = 0.25  # A flat face with this fraction of the box's plan area cannot be meant to pass through the panel.


@dataclass(frozen=True)
class Seat:
    box: Box  # the box of everything above the seat
    depth: float  # from the seat down to the part's lowest point
    placement: Data
    gap: float  # from the floor up to the seat; negative if the part is sunk
    area: Area


@dataclass(frozen=True)
class _Flat:
    """The downward faces at one height above the bottom of a box. `spot` is the centre of the largest."""

    height: float
    area: float
    spot: Any


def remember_seat(record: DocumentObject, placement: Data, box: Box, is_lowest: bool) -> None:
    """Store what the geometry cannot give back exactly: the unrounded placement, its module and the seat's face."""
    records.remember(record, "LastPlacement", {key: value for key, value in placement.items() if key != "name"})
    spot, up = box.placement.multVec(Z * (-box.size[2] / 2)), box.placement.Rotation.multVec(Z)
    records.remember(record, "Seat", {"up": as_list(up)} | ({} if is_lowest else {"spot": as_list(spot)}))


def forget_seat(record: DocumentObject) -> None:
    records.remember(record, "Seat", {})


class Seating:
    """Finds the possible seats of one part, together with all that it carries."""

    def __init__(
        self, record: DocumentObject, matter: Matter, into_frame: Any, standoff: float, structure: Structure
    ) -> None:
        self._matter, self._into_frame, self._standoff, self._structure = matter, into_frame, standoff, structure
        self._last, self._known = records.recall(record, "LastPlacement"), records.recall(record, "Seat")

    def best(self, boxes: list[Box], middle: Any) -> Seat | None:
        """Return the seat with the smallest gap, or None if the part is on no panel.

        `boxes` start with the likeliest base. `middle` is the centre of the part without the parts that it carries.
        """
        upright = [box for box in boxes if parallel(self._pose(box).Rotation.multVec(Z), Z)]
        known = [seat for box in upright for seat in self._remembered(box)]
        if "spot" in self._known and known:
            return min(known, key=_misfit)
        seats = [seat for box in upright for seat in self._at(box, 0.0) if self._is_credible(seat, boxes[-1])] + known
        if not known and all(abs(seat.gap) > SLOPPY for seat in seats):
            higher = [seat for box in upright for seat in self._on_flats(box) if self._is_credible(seat, boxes[-1])]
            # Nuts touch the opposite face too, but the part itself is not on that side.
            outside = [s for s in higher if s.box.placement.inverse().multVec(middle).z > -s.box.size[2] / 2]
            seats += outside or higher
        return min(seats, key=_misfit, default=None)

    def _pose(self, box: Box) -> Any:
        return self._into_frame.multiply(box.placement)

    def _remembered(self, box: Box) -> Iterator[Seat]:
        """Yield seats on the face that the part stood on before, even if the panel has become thicker since."""
        if not self._known or box.placement.Rotation.multVec(Z).dot(Vector(*self._known["up"])) < 1 - 1e-6:
            return
        spot = self._known.get("spot")
        depth = box.placement.inverse().multVec(Vector(*spot)).z + box.size[2] / 2 if spot else 0.0
        flats = [_Flat(0.0, 0.0, None)] if abs(depth) <= SEATED else self._flats(box)
        for flat in (flat for flat in flats if abs(flat.height - depth) <= SEATED):
            for seat in self._at(box, flat.height, flat.spot, deepest=math.inf):
                is_in_place = _is_at(self._last, *(seat.placement[key] for key in ("x", "y", "angle")))
                if seat.gap > -min(seat.area.plate.data["thickness"], math.inf if is_in_place else NEAR):
                    yield seat

    def _on_flats(self, box: Box) -> Iterator[Seat]:
        pose, half = self._pose(box), box.size[2] / 2
        if not any(abs(area.surface_z - pose.Base.z) < half + SLOPPY for area in self._structure.areas):
            return
        is_passable = True
        for flat in self._flats(box):
            seats = self._at(box, flat.height, flat.spot)
            yield from (seat for seat in seats if is_passable or abs(seat.gap) <= SEATED)
            is_passable = is_passable and flat.area < _BROAD * box.size[0] * box.size[1]

    def _is_credible(self, seat: Seat, usual: Box) -> bool:
        """Whether the part is meant to stand here, and is not merely near a panel, as it may be after an import."""
        if abs(seat.gap) <= SLOPPY:
            return True
        is_shallow = -seat.gap < min(seat.box.size[2], seat.area.plate.data["thickness"]) / 2
        return is_shallow and self._rests_on_its_base(seat, usual)

    def _rests_on_its_base(self, seat: Seat, usual: Box) -> bool:
        """Whether the seat is on the usual base, on a side with screws, or on one with at least as much flat area."""
        up, own_up = (box.placement.Rotation.multVec(Z) for box in (seat.box, usual))
        if up.dot(own_up) > 1 - 1e-6:
            return True
        if seat.depth:
            below = self._flats(self._matter.box_standing_on(up * -1))
            return all(flat.area <= _SCREW_TIPS for flat in below if flat.height <= SEATED)
        ours, own = (sum(f.area for f in self._flats(box) if f.height <= SEATED) for box in (seat.box, usual))
        return ours >= 0.99 * own

    def _flats(self, box: Box) -> list[_Flat]:
        """Return the part's downward flat faces, grouped by height, from the bottom upwards."""
        question = f"flats {as_list(box.placement.Rotation.Q)}"
        return [
            _Flat(height, area, Vector(x, y, 0))
            for height, area, x, y in self._matter.measured(question, lambda: _measure_flats(self._matter, box))
        ]

    def _at(self, whole: Box, depth: float, spot: Any = None, deepest: float = NEAR) -> Iterator[Seat]:
        """Yield a seat for each nearby level, with the seat `depth` mm above the bottom of the box `whole`.

        `spot` is a point on the seat, in the box's frame. It defaults to the centre.
        """
        box = whole.above(depth) if depth > SEATED else whole
        pose = self._pose(box)
        side, along = "front" if pose.Rotation.multVec(Z).z > 0 else "rear", pose.Rotation.multVec(X)
        x, y, base = pose.Base.x, pose.Base.y, pose.Base.z - SIDES[side] * (box.size[2] / 2 + self._standoff)
        angle, over = round(math.degrees(math.atan2(along.y, along.x)), 7) % 360, pose.multVec(spot or Vector())
        levels: dict[float, list[Area]] = {}
        for area in (area for area in self._structure.areas if area.data["side"] == side):
            gap = SIDES[side] * (base - area.surface_z)
            if -deepest <= gap <= NEAR:
                levels.setdefault(round(gap, 6), []).append(area)
        exact = {gap: areas for gap, areas in levels.items() if abs(gap) <= SEATED}
        if len(levels) > len(exact):
            # Another bay's floor may be at exactly the seat's height, so prefer levels that have material under the
            # part. If none has, as over a wall, fall back on the levels at exactly that height.
            levels = {
                gap: a for gap, a in levels.items() if any(_has_floor_under(each, pose, box) for each in a)
            } or exact
        for gap, areas in levels.items():
            meant = [area for area in areas if area.data["name"] == self._last.get("module")]
            if meant and _is_at(self._last, x, y, angle):
                yield Seat(box, whole.size[2] - box.size[2], self._last, gap, meant[0])
            elif beneath := [area for area in areas if _over_panel(area, x, y) or _over_panel(area, over.x, over.y)]:
                area = min(beneath, key=lambda area: area.distance_to(x, y))
                placement = {"module": area.data["name"], "x": tidy(x), "y": tidy(y), "angle": angle}
                yield Seat(box, whole.size[2] - box.size[2], placement, gap, area)


def _misfit(seat: Seat) -> float:
    """Return the size of the seat's gap. Gaps below `SEATED` rank as equal, so the first such seat is chosen."""
    return max(abs(seat.gap), SEATED)


def _measure_flats(matter: Matter, box: Box) -> list[list[float]]:
    """Return [height, area, x, y] for each height that has downward flat faces. (x, y) is the largest face's centre."""
    found: dict[float, list[tuple[float, Any]]] = {}
    for face in matter.shape.transformed(box.placement.inverse().toMatrix()).Faces:
        keep_alive()
        if (bounds := face.BoundBox).ZLength < SEATED and (normal := face_normal(face)) is not None and normal.z < 0:
            found.setdefault(round(bounds.Center.z + box.size[2] / 2, 5), []).append((face.Area, bounds.Center))
    largest = {height: max(faces, key=lambda face: face[0])[1] for height, faces in found.items()}
    return [[h, sum(area for area, _ in found[h]), largest[h].x, largest[h].y] for h in sorted(found)]


def _has_floor_under(area: Area, pose: Any, box: Box) -> bool:
    """Whether the box's centre is over the level's material, or an edge of that material passes under its footprint."""
    if not area.plate.data.get("levels"):
        return True
    along, (x, y, _) = pose.Rotation.multVec(X), pose.Base
    rectangle = (x, y, along.x, along.y, box.size[0] / 2 - SEATED, box.size[1] / 2 - SEATED)
    for rings in area.plate.floor_rings(area.data["side"], area.data.get("offset", 0.0)):
        if (
            any(crosses_rectangle(ring, *rectangle) for ring in rings)
            or sum(encloses(ring, x, y) for ring in rings) == 1
        ):
            return True
    return False


def _is_at(placement: Data, x: float, y: float, angle: float) -> bool:
    if not placement:
        return False
    turn = math.remainder(placement.get("angle", 0) - angle, 360)
    return math.hypot(placement["x"] - x, placement["y"] - y) < 1e-6 and abs(turn) < 1e-6


def _over_panel(area: Area, x: float, y: float) -> bool:
    bounds = area.plate.face.BoundBox
    return bool(bounds.XMin <= x <= bounds.XMax and bounds.YMin <= y <= bounds.YMax)
