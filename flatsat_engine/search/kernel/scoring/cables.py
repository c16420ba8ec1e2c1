"""The running sum of the harness: the weighted Manhattan lengths of the cables."""

from flatsat_engine.search.kernel.geometry.gaps import turned
from flatsat_engine.search.kernel.geometry.neighbours import is_lifted
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.records import Point, Pose, World


@inline
def _cable_end(w: World, i: int, pose: Pose) -> Point:
    if not w.setup.connectors:
        return pose.x, pose.y, pose.z
    component = w.components[i]
    x, y, z = turned(pose, component.connector_x, component.connector_y, component.connector_z)
    return pose.x + x, pose.y + y, pose.z + z


@inline
def _length(a: Point, b: Point) -> float:
    return abs(a[0] - b[0]) + abs(a[1] - b[1]) + abs(a[2] - b[2])


@kernel
def count_harness(w: World) -> None:
    w.now.harness = 0.0
    for i in range(w.setup.components):
        end = _cable_end(w, i, w.poses[i])
        for index in range(w.components[i].wires.first, w.components[i].wires.stop):
            j = w.wires[index].partner
            if j > i:  # Obstacles are numbered after the components.
                w.now.harness += w.wires[index].weight * _length(end, _cable_end(w, j, w.poses[j]))


@inline
def follow_harness(w: World, slot: int) -> None:
    """Add the change in the cables of one moved component. A cable to another counts with the later of the two."""
    i, change = w.moved[slot], 0.0
    end, old_end = _cable_end(w, i, w.poses[i]), _cable_end(w, i, w.saved[slot])
    for index in range(w.components[i].wires.first, w.components[i].wires.stop):
        j, weight = w.wires[index].partner, w.wires[index].weight
        far = _cable_end(w, j, w.poses[j])
        if j >= w.setup.components or not is_lifted(w, j):
            change += weight * (_length(end, far) - _length(old_end, far))
            continue
        for earlier in range(slot):
            if w.moved[earlier] == j:
                change += weight * (_length(end, far) - _length(old_end, _cable_end(w, j, w.saved[earlier])))
    w.now.harness += change
