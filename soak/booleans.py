"""The exported STEP file, judged by OpenCascade's booleans and distances."""

import math
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import cadquery as cq

from soak.files import blank_of, solid_of
from soak.satellite import Component, Cuboid, Pose, Satellite

Solids = dict[str, cq.Shape]
_VOLUME_TOLERANCE, _LENGTH_TOLERANCE = 0.01, 1e-3
"""In mm³ and mm respectively."""


def read_solids(path: Path) -> Solids:
    """Read each named part of a STEP assembly, at its position in the assembly."""

    def parts(node: cq.Assembly, above: cq.Location) -> Iterator[tuple[str, cq.Shape]]:
        if isinstance(node.obj, cq.Shape):
            yield node.name, node.obj.moved(above * node.loc)
        for child in node.children:
            yield from parts(child, above * node.loc)

    return dict(parts(cq.Assembly.importStep(str(path)), cq.Location()))


def bounds_of(shape: cq.Shape) -> Cuboid:
    box = shape.BoundingBox()
    return Cuboid(*(round(value, 4) for value in (box.xmin, box.ymin, box.xmax, box.ymax, box.zmin, box.zmax)))


def poses_in(solids: Solids, satellite: Satellite, turns: dict[str, tuple[str, float]]) -> dict[str, Pose]:
    """Return each component's pose. The position comes from its solid; the panel and angle come from `turns`."""
    poses = {}
    for name, (panel_name, angle) in turns.items():
        box, panel = bounds_of(solids[name]), next(panel for panel in satellite.panels if panel.name == panel_name)
        floor = box.low if panel.up > 0 else box.high
        poses[name] = Pose(panel, (box.left + box.right) / 2, (box.bottom + box.top) / 2, floor, angle)
    return poses


def faults_in(solids: Solids, satellite: Satellite, poses: dict[str, Pose]) -> Iterator[str]:
    # The export gives no solid to a pipe in a panel with a well, and cuts away one that runs into a component.
    pipes: Solids = {
        f"a stretch of {pipe.name} ({number})": solid_of(leg)
        for panel in satellite.panels
        for pipe in panel.pipes
        for number, leg in enumerate(pipe.legs(panel.middle), 1)
    }
    for (first, a), (second, b) in combinations(solids.items(), 2):
        if _shared(a, b) > _VOLUME_TOLERANCE:
            yield f"{first} cuts into {second}"
    for component in satellite.components:
        own, pose = solids[component.name], poses[component.name]
        yield from (
            f"{component.name} stands in {name}"
            for name, pipe in pipes.items()
            if _shared(own, pipe) > _VOLUME_TOLERANCE
        )
        yield from _gaps(solids, satellite, component, pose)
        yield from _bores(solids, satellite, component, pose, pipes)


def _shared(first: cq.Shape, second: cq.Shape) -> float:
    return first.intersect(second).Volume() if bounds_of(first).meets(bounds_of(second)) else 0.0


def _gaps(solids: Solids, satellite: Satellite, component: Component, pose: Pose) -> Iterator[str]:
    own, plate = solids[component.name], f"{pose.panel.name} plate"
    box, components = bounds_of(own), {each.name for each in satellite.components}
    if own.distance(solids[plate]) > _LENGTH_TOLERANCE:
        yield f"{component.name} floats"
    if not pose.panel.block.grown(_LENGTH_TOLERANCE - satellite.clearance).holds(box):
        yield f"{component.name} is too near the rim"
    beyond = solid_of(
        box.grown(3000).between(pose.z + pose.panel.up * _LENGTH_TOLERANCE, pose.z + pose.panel.up * 3000)
    )
    for name, other in solids.items():
        if name == component.name or not (other := other if name in components else other.intersect(beyond)).Solids():
            continue
        # An obstacle needs a clearance only from what shares its height, and a pipe lies inside its panel.
        needs_gap = name in components or name.endswith(" plate") or box.grown(3000).meets(bounds_of(other))
        if needs_gap and (gap := own.distance(other)) < satellite.clearance - _LENGTH_TOLERANCE:
            yield f"{component.name} is {gap:.2f} mm from {name}"
        for kind, zone in component.zones(pose).items():
            if (kind, name) != ("clear path", plate) and _shared(solid_of(zone), other) > _VOLUME_TOLERANCE:
                yield f"{name} is in the {kind} of {component.name}"


def bores_of(satellite: Satellite, component: Component, pose: Pose) -> list[cq.Solid]:
    length, down = satellite.depth or abs(pose.z - pose.panel.face(-pose.panel.up)), (0, 0, -pose.panel.up)
    return [
        cq.Solid.makeCylinder(satellite.bore / 2, length, (*pose.at(*hole), pose.z), down) for hole in component.holes
    ]


def _bores(solids: Solids, satellite: Satellite, component: Component, pose: Pose, pipes: Solids) -> Iterator[str]:
    blank, area = blank_of(pose.panel), math.pi * satellite.bore**2 / 4
    for bore in bores_of(satellite, component, pose):
        if _shared(bore, solids[f"{pose.panel.name} plate"]) > _VOLUME_TOLERANCE:
            yield f"A bore of {component.name} was not cut"
        if any(_shared(bore, pipe) > _VOLUME_TOLERANCE for pipe in pipes.values()):
            yield f"A bore of {component.name} cuts a pipe"
        if satellite.depth:
            deeper = bore.translate(cq.Vector(0, 0, -pose.panel.up * 10 * _LENGTH_TOLERANCE))
            if min(_shared(bore, blank), _shared(deeper, blank)) < area * satellite.depth - _VOLUME_TOLERANCE:
                yield f"A blind bore of {component.name} breaks out of the material"
            continue
        core = bore.intersect(blank)
        z_range = bounds_of(core)[4:] if core.Solids() else (0, 0)
        if pose.z not in z_range or abs(core.Volume() - area * (z_range[1] - z_range[0])) > _VOLUME_TOLERANCE:
            yield f"A through bore of {component.name} passes more than one thickness"
