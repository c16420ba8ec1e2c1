"""Seeded, illustrative satellites that mix the traits of real ones. Each is built round a known legal layout."""

from itertools import pairwise, product
from random import Random

from soak.satellite import Component, Cuboid, Panel, Pipe, Pose, Satellite, Sink

KINDS = ("sandwich", "well", "solid", "pocketed", "ribbed behind", "ribbed in front", "slotted", "passages", "bosses")
_TRIES = 400


def generate(seed: int) -> Satellite:
    rng = Random(seed)
    length, width = rng.randrange(260, 361, 20), rng.randrange(180, 241, 20)
    panels = [_panel(rng, "main", KINDS[seed % len(KINDS)], Cuboid(0, 0, length, width), 1, 0.0)]
    arrangement = rng.choice(("one", "one", "neighbours", "decks"))
    if arrangement == "neighbours":
        plan = Cuboid(0, width + 2, length, width + 142)
        panels.append(_panel(rng, "wing", rng.choice(("sandwich", "solid")), plan, 1, rng.choice((0.0, 0.0, 25.0))))
    elif arrangement == "decks":
        plan = Cuboid(0, 0, length, width)
        panels.append(_panel(rng, "upper", rng.choice(("sandwich", "solid")), plan, -1, rng.choice((85.0, 110.0))))
    # A mesh of boxes cannot follow a round passage, and a pipe through a well has no skin to be joined to.
    is_plain = not panels[0].tubes and not any(_crosses_a_cut(pipe, panels[0]) for pipe in panels[0].pipes)
    for panel in panels if is_plain else ():
        panel.sinks = _sinks(rng, panel)
    satellite = Satellite(
        f"soak-{seed}",
        panels,
        clearance=rng.choice((3, 5, 10)),
        bore=rng.choice((6, 8)),
        depth=rng.choice((None, None, 5, 9)),
        contact=rng.choice((400, 1000, 3000)),
        coupling=rng.choice((1200, 2500)),
        weighs_hot_spot=is_plain and rng.random() < 0.3,
    )
    if rng.random() < 0.3:
        x, floor = rng.randrange(60, length - 80, 5), panels[0].block.high
        satellite.obstacles.append(Cuboid(x, width - 25, x + 60, width - 15, floor, floor + 30))
    for number in range(rng.randint(3, 5) + 2 * (len(panels) - 1)):
        _plant(rng, satellite, _component(rng, f"U{number + 1}"))
    return satellite


def _crosses_a_cut(pipe: Pipe, panel: Panel) -> bool:
    return any(leg.grown(0, 1).meets(cut) for leg in pipe.legs(panel.middle) for cut in panel.cuts)


def _panel(rng: Random, name: str, kind: str, plan: Cuboid, up: int, face: float) -> Panel:
    """`face` is the Z of the side that the components are on."""
    thickness = {"solid": rng.choice((4, 8, 12, 20)), "sandwich": rng.choice((15, 20))}.get(kind, rng.choice((14, 20)))
    panel = Panel(name, kind, plan.between(face, face - up * thickness), up, floors=[plan.between(face, face)])
    rear, web = panel.block.low, rng.choice((1.5, 2, 3, 6))
    if kind == "pocketed":
        panel.cuts = [bay.between(rear, face - web) for bay in _bays(rng, plan, rng.choice((6, 10)), 2)]
    elif kind == "ribbed behind":
        panel.cuts = [bay.between(rear, face - web) for bay in _bays(rng, plan, rng.choice((2, 3)), 3)]
    elif kind == "ribbed in front":
        panel.cuts = [bay.between(rear + web, face) for bay in _bays(rng, plan, rng.choice((3, 5)), 1)]
        panel.floors = [cut.between(cut.low, cut.low) for cut in panel.cuts]
    elif kind == "slotted":
        for x in rng.sample(range(40, int(plan.right) - 40, 20), 2):
            slot = Cuboid(x, rng.choice((0, 15)), x + rng.choice((3, 6, 12)), plan.top)
            panel.cuts.append(slot.between(*rng.choice(((rear, face - web), (rear + web, face)))))
    elif kind == "passages":
        passages = [Cuboid(0, y, plan.right, y + 8, panel.middle - 4, panel.middle + 4) for y in (50, plan.top - 70)]
        (panel.tubes if rng.random() < 0.4 else panel.cuts).extend(passages)
    elif kind == "bosses":
        x, y, side = rng.randrange(40, 140, 10), rng.randrange(30, 70, 10), rng.choice((70, 90))
        floor, boss = rear + rng.choice((2, 4, 6)), Cuboid(x, y, x + side, y + side - 10)
        around = (
            plan._replace(right=x),
            plan._replace(left=boss.right),
            plan._replace(top=y),
            plan._replace(bottom=boss.top),
        )
        panel.cuts = [each.between(floor, face) for each in around]
        panel.floors = [boss.between(face, face), *(each.between(floor, floor) for each in around)]
    elif kind == "well":
        x, y, floor = rng.randrange(30, 120, 10), rng.randrange(30, 60, 10), face - rng.choice((2, 9))
        panel.cuts = [Cuboid(x, y, x + 130, y + 110, floor, face)]
        panel.floors.append(panel.cuts[0].between(floor, floor))
    if kind in ("sandwich", "well", "solid") and thickness >= 12:
        panel.pipes = _pipes(rng, name, plan, 6 if kind == "well" else rng.choice((8, thickness - 2)))
    return panel


def _bays(rng: Random, plan: Cuboid, rib: float, most: int) -> list[Cuboid]:
    counts = rng.randint(2, most + 1), rng.randint(1, most)
    xs, ys = (
        [round((end - rib) * n / count) for n in range(count + 1)] for end, count in zip(plan[2:4], counts, strict=True)
    )
    return [Cuboid(x0 + rib, y0 + rib, x1, y1) for (x0, x1), (y0, y1) in product(pairwise(xs), pairwise(ys))]


def _pipes(rng: Random, name: str, plan: Cuboid, height: float) -> list[Pipe]:
    left, bottom, right, top = plan.grown(-20)[:4]
    first, second, x = bottom + rng.choice((15, 30)), top - rng.choice((10, 25)), right - rng.choice((20, 60))
    straight = [[(left, first), (right, first)], [(left, second), (right, second)]]
    paths = rng.choice(
        (
            [],
            straight,
            [[(left, first), (x, first), (x, second), (left, second)]],
            [straight[0], [(x, bottom), (x, top)]],
        )
    )
    pipes = [Pipe(f"{name} HP{n}", path, 12, height) for n, path in enumerate(paths, 1)]
    if len(pipes) == 2 and rng.random() < 0.6 and paths != straight:
        pipes[0].bonds[pipes[1].name] = rng.choice((0.5, 3))
    return pipes


def _sinks(rng: Random, panel: Panel) -> list[Sink]:
    plan, behind = panel.block, -panel.up
    part = plan._replace(left=round(plan.right * rng.choice((0.4, 0.6))))
    return rng.choice(
        (
            [Sink(behind, plan, -60, emissivity=0.85)],
            [Sink(behind, part, -80, emissivity=0.8), Sink(panel.up, plan, -20, emissivity=0.3)],
            [Sink(behind, plan, 15, conductance=rng.choice((100, 300)))],
            [Sink(behind, part, 10, conductance=rng.choice((300, 1000)))],
        )
    )


def _component(rng: Random, name: str) -> Component:
    return Component(
        name,
        (rng.randrange(45, 81, 5), rng.randrange(35, 56, 5), rng.choice((20, 35, 50, 70))),
        mass=rng.randint(2, 15) / 10,
        power=rng.choice((0, 4, 10, 20)),
        foot=rng.choice((0, 0, 14)),
        is_bolted=rng.random() < 0.7,
        access=rng.choice((0, 0, 25)),
        looks_along_y=rng.random() < 0.12,
    )


def _plant(rng: Random, satellite: Satellite, component: Component) -> None:
    """Place the component at a random legal spot. If there is none, try without its bolts, and then leave it out."""
    for attempt in range(2 * _TRIES):
        component.is_bolted &= attempt < _TRIES
        panel = rng.choice(satellite.panels)
        floor = rng.choice(panel.floors)
        x, y = (rng.randint(int(floor[n]), int(floor[n + 2])) for n in (0, 1))
        pose = Pose(panel, x, y, floor.low, rng.choice((0, 90)))
        if _has_room(satellite, component, pose, floor) and _can_be_drilled(satellite, component, pose):
            satellite.components.append(component)
            satellite.planted[component.name] = pose
            return


def _has_room(satellite: Satellite, component: Component, pose: Pose, floor: Cuboid) -> bool:
    """Tell whether the component fits at this pose. This is stricter than the rules, so boxes alone can decide it."""
    own, gap, zones = pose.space(component.box), satellite.clearance + 1, component.zones(pose)
    near, kept = own.grown(gap, gap), [zone.grown(1, 1) for zone in zones.values()]
    under = own.grown(1).between(pose.z, pose.z - pose.panel.up * 0.5)
    if not floor.holds(near) or any(map(under.meets, pose.panel.cuts)):
        return False
    if "access zone" in zones and not floor.holds(zones["access zone"].grown(1)):
        return False
    solids = [*satellite.obstacles, *(panel.block for panel in satellite.panels if panel is not pose.panel)]
    pipes = [leg for pipe in pose.panel.pipes for leg in pipe.legs(pose.panel.middle)]
    if any(space.meets(solid) for space in (near, *kept) for solid in solids):
        return False
    if any(space.meets(leg) for space in (own.grown(gap), *zones.values()) for leg in pipes):
        return False
    for other in satellite.components:
        theirs = satellite.planted[other.name]
        box, is_beside = theirs.space(other.box), theirs.panel is pose.panel
        mine, box = (each.between(-1e4, 1e4) if is_beside else each for each in (own, box))
        if any(map(box.meets, (near, *kept))) or any(z.grown(1, 1).meets(mine) for z in other.zones(theirs).values()):
            return False
    return True


def _can_be_drilled(satellite: Satellite, component: Component, pose: Pose) -> bool:
    panel = pose.panel
    end = pose.z - panel.up * (satellite.depth + 0.1) if satellite.depth else panel.face(-panel.up)
    if component.holes and not panel.block.low <= end <= panel.block.high:
        return False
    for x, y in (pose.at(*hole) for hole in component.holes):
        bore = Cuboid(x, y, x, y).grown(satellite.bore / 2 + 0.5).between(pose.z, end)
        opens_behind = (cut for cut in panel.cuts if not satellite.depth and end in cut[4:] and cut.holds(bore))
        legs = (leg.between(-1e4, 1e4) for pipe in panel.pipes for leg in pipe.legs(0))
        if any(map(bore.meets, {*panel.cuts, *panel.tubes, *legs} - {*opens_behind})):
            return False
    return True
