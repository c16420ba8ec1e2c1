"""What a component has below its base: screws, and anything that keeps it where it is."""

import math

from FreeCAD import Placement, Rotation

from flatsat_workbench.common import Data, tr
from flatsat_workbench.document.components.bolt_holes import LARGEST_BOLT_HOLE, holes_in_base
from flatsat_workbench.document.components.seats import SLOPPY, Seat
from flatsat_workbench.document.geometry.axes import Z
from flatsat_workbench.document.geometry.measuring import measured, solids_at
from flatsat_workbench.document.parts.matter import Matter
from flatsat_workbench.document.structure.panels import SAME_LEVEL

_ON_CENTRE = 0.1  # mm
_CLEARANCE_HOLE = 1.5  # a clearance hole is at most this many times as wide as its screw


def read_underside(name: str, matter: Matter, seat: Seat, holes: list[list[float]]) -> tuple[Data, str, bool]:
    """Measure what reaches below a component's seat, and return three values.

    The first has the keys `protrusions`, `grip` and `holes`, with a hole added for each screw. The second says why the
    component cannot move, or is "". The third is True if that reason is nuts that do not fit the panel.
    """
    from_seat = Placement(Z * (seat.box.size[2] / 2), Rotation()).multiply(seat.box.placement.inverse())
    pieces = measured(name, "measure_underside", solids=solids_at(matter.model, from_seat))["pieces"]
    if not pieces:
        return {}, "", False
    protrusions = [{key: piece[key] for key in ("x", "y", "length", "width", "depth")} for piece in pieces]
    # A mesh may miss the lowest point of a round part.
    max(protrusions, key=lambda each: each["depth"])["depth"] = round(seat.depth, 6)
    screws, own = [piece for piece in pieces if piece["diameter"]], holes_in_base(matter, seat.box, LARGEST_BOLT_HOLE)
    new = [_hole_for(screw, own) for screw in screws if not any(_is_at(hole, screw) for hole in holes)]
    keys: Data = {"protrusions": protrusions} | ({"holes": sorted([*holes, *new])} if holes or new else {})
    if len(screws) < len(pieces):
        return keys, tr("a part of it that reaches {depth:.3g} mm below its seat", depth=seat.depth), False
    if not (grips := [screw["grip"] for screw in screws if screw["grip"] is not None]):
        return keys, "", False
    plate, level = seat.area.plate, seat.area.data.get("offset", 0.0)
    far_levels = plate.offsets("rear" if seat.area.data["side"] == "front" else "front")
    thicknesses = (plate.data["thickness"] + level + offset for offset in far_levels)
    if not any(all(-SAME_LEVEL <= grip - thickness <= SLOPPY for grip in grips) for thickness in thicknesses):
        return keys, tr("nuts or screw heads that do not lie flat on the opposite face"), True
    return keys | {"grip": min(grips)}, "", False


def _is_at(hole: list[float], screw: Data) -> bool:
    return math.hypot(hole[0] - screw["x"], hole[1] - screw["y"]) <= _ON_CENTRE


def _hole_for(screw: Data, own: list[list[float]]) -> list[float]:
    """Return [x, y, diameter] for a screw.

    The diameter is that of the component's own clearance hole, if it has one.
    """
    sizes = [hole[2] for hole in own if _is_at(hole, screw) and hole[2] <= _CLEARANCE_HOLE * screw["diameter"]]
    return [screw["x"], screw["y"], max([screw["diameter"], *sizes])]
