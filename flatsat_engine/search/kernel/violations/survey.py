"""All the violations of one component: with its module, its rules and the components present."""

import math

from flatsat_engine.search.kernel.geometry.gaps import box_gap, depth_inside, norm, rectangle_at
from flatsat_engine.search.kernel.geometry.neighbours import bin_range, is_present, near, pop_lowest
from flatsat_engine.search.kernel.geometry.support import support_margin
from flatsat_engine.search.kernel.jit import inline, kernel
from flatsat_engine.search.kernel.memory.codes import OVERLAP, RULE, SLACK, WALL
from flatsat_engine.search.kernel.memory.records import World
from flatsat_engine.search.kernel.violations.decks import across_panels, other_panels, share_a_space
from flatsat_engine.search.kernel.violations.inserts import insert_depth, own_inserts
from flatsat_engine.search.kernel.violations.penalties import is_home, penalize, repel, separate
from flatsat_engine.search.kernel.violations.protrusions import protrusions_against, protrusions_in_area
from flatsat_engine.search.kernel.violations.rules import breach_of_place


@inline
def _own_place(w: World, i: int) -> None:
    component, pose = w.components[i], w.poses[i]
    allowed = w.allowed_areas[w.indices[component.allowed_areas + pose.module]]
    at_home = allowed.differs_at_home > 0 and is_home(w, i)
    gap, x, y = depth_inside(w, allowed.at_home if at_home else allowed.elsewhere, pose, component.clearance)
    repel(w, WALL, i, component.clearance - gap, x, y)
    if allowed.material.nodes.stop > allowed.material.nodes.first and not (at_home and component.on_own_holes):
        repel(w, WALL, i, -support_margin(w, allowed.material, pose, w.stances[i]), 0.0, 0.0)
    if component.max_move < math.inf:
        moved = norm(component.home_x - pose.x, component.home_y - pose.y)
        repel(
            w,
            WALL,
            i,
            moved - component.max_move,
            (component.home_x - pose.x) / moved,
            (component.home_y - pose.y) / moved,
        )
    if component.holes.stop > component.holes.first:
        own_inserts(w, i)
    for zone in range(component.zones.first, component.zones.stop):
        gap, x, y = depth_inside(w, allowed.at_home, rectangle_at(w.zone, pose, w.zones[zone]), 0.0)
        repel(w, WALL, i, -gap, x, y)
    if component.depth > 0:
        protrusions_in_area(w, i)
    if component.clashes_at_home and is_home(w, i):
        penalize(w, WALL, i, i, w.setup.length)
    if w.setup.facing:
        other_panels(w, i)


@kernel
def _indexed_partners(w: World, i: int, index: int) -> None:
    link = w.links[index]
    rule = w.rules[link.rule]
    left, right, bottom, top = bin_range(w, w.poses[i], link.reach)
    for word in range(w.setup.words):
        bits = near(w, word, left, right, bottom, top) & w.present[word] & w.sets[link.indexed + word]
        while bits:
            j, bits = pop_lowest(word, bits)
            separate(w, RULE, i, j, True, *breach_of_place(rule.kind, w, rule, i, j))


@inline
def _rules(w: World, i: int) -> None:
    for index in range(w.components[i].links.first, w.components[i].links.stop):
        link = w.links[index]
        rule = w.rules[link.rule]
        if link.alone:
            separate(w, RULE, i, i, True, *breach_of_place(rule.kind, w, rule, i, i))
        if link.indexed:
            _indexed_partners(w, i, index)
        for slot in range(link.partners.first, link.partners.stop):
            j = w.indices[slot]
            if is_present(w, j):
                first, second, way = (j, i, -1.0) if link.theirs else (i, j, 1.0)
                depth, x, y = breach_of_place(rule.kind, w, rule, first, second)
                separate(w, RULE, i, j, True, depth, way * x, way * y)


@kernel
def _access(w: World, i: int, j: int, yielding: bool) -> None:
    for owner, other, way in ((i, j, 1.0), (j, i, -1.0)):
        for zone in range(w.components[owner].zones.first, w.components[owner].zones.stop):
            gap, x, y = box_gap(rectangle_at(w.zone, w.poses[owner], w.zones[zone]), w.poses[other], 0.0)
            if -gap > SLACK:
                separate(w, OVERLAP, i, j, yielding, -gap, way * x, way * y)


@inline
def _neighbours(w: World, i: int, yielding: bool) -> None:
    component, pose = w.components[i], w.poses[i]
    drilled = component.holes.stop > component.holes.first
    left, right, bottom, top = bin_range(w, pose, component.reach)
    for word in range(w.setup.words):
        among = w.present[word] if drilled or w.setup.across_modules else w.members[pose.module, word]
        bits = near(w, word, left, right, bottom, top) & among
        while bits:
            j, bits = pop_lowest(word, bits)
            other = w.poses[j]
            here, there = w.modules[pose.module], w.modules[other.module]
            if other.module == pose.module or (here.face == there.face and here.z != there.z):
                needed = max(component.clearance, w.components[j].clearance)
                gap, x, y = box_gap(pose, other, needed)
                if needed - gap > SLACK:
                    separate(w, OVERLAP, i, j, yielding, needed - gap, x, y)
            if w.setup.protrusions:
                protrusions_against(w, i, j, yielding)
            if w.setup.access and share_a_space(w, i, j):
                _access(w, i, j, yielding)
            if here.panel != there.panel:
                across_panels(w, i, j, yielding)
            elif drilled:
                separate(w, OVERLAP, i, j, False, insert_depth(w, i, j), 0.0, 0.0)


@kernel
def survey(w: World, i: int, yielding: bool) -> None:
    """Fill `w.tally` for a lifted component. Its neighbours push it only if it is `yielding`."""
    tally = w.tally
    tally.penalty = tally.excess = tally.left = tally.right = tally.down = tally.up = 0.0
    tally.violations = tally.hits = 0
    _own_place(w, i)
    _neighbours(w, i, yielding)
    if w.components[i].links.stop > w.components[i].links.first:
        _rules(w, i)
