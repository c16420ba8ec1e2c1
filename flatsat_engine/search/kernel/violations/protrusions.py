"""The violations of the screws, nuts and baffles that reach below a component's base."""

from flatsat_engine.search.kernel.geometry.gaps import box_gap, depth_inside, rectangle_at
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import OVERLAP, SLACK, WALL
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.violations.penalties import is_home, repel, separate


@kernel
def protrusions_in_area(w: World, i: int) -> None:
    component, pose = w.components[i], w.poses[i]
    allowed = w.allowed_areas[w.indices[component.areas_below + pose.module]]
    area = allowed.at_home if is_home(w, i) else allowed.elsewhere
    for index in range(component.protrusions.first, component.protrusions.stop):
        gap, x, y = depth_inside(w, area, rectangle_at(w.protrusion, pose, w.protrusions[index].plan), 0.0)
        repel(w, WALL, i, -gap, x, y)


@inline
def _heights(w: World, i: int, index: int) -> tuple[float, float]:
    """The middle and half the height of one protrusion."""
    half = w.protrusions[index].depth / 2
    return w.poses[i].z - w.poses[i].up * (w.components[i].height / 2 + half), half


@kernel
def protrusions_against(w: World, i: int, j: int, yielding: bool) -> None:
    """Check each component's protrusions against the other's box, access zones and protrusions."""
    for owner, other, way in ((i, j, 1.0), (j, i, -1.0)):
        theirs, pose = w.components[other], w.poses[other]
        for index in range(w.components[owner].protrusions.first, w.components[owner].protrusions.stop):
            plan = rectangle_at(w.protrusion, w.poses[owner], w.protrusions[index].plan)
            z, half = _heights(w, owner, index)
            if abs(z - pose.z) - half - theirs.height / 2 < -SLACK:
                gap, x, y = box_gap(plan, pose, theirs.clearance)
                separate(w, OVERLAP, i, j, yielding, theirs.clearance - gap, way * x, way * y)
                for zone in range(theirs.zones.first, theirs.zones.stop):
                    gap, x, y = box_gap(plan, rectangle_at(w.zone, pose, w.zones[zone]), 0.0)
                    separate(w, OVERLAP, i, j, yielding, -gap, way * x, way * y)
            for rival in range(theirs.protrusions.first, theirs.protrusions.stop if owner == i else 0):
                rival_z, rival_half = _heights(w, other, rival)
                if abs(z - rival_z) - half - rival_half < -SLACK:
                    gap, x, y = box_gap(plan, rectangle_at(w.zone, pose, w.protrusions[rival].plan), 0.0)
                    separate(w, OVERLAP, i, j, yielding, -gap, x, y)
