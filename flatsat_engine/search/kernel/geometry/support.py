"""How well the material under a component's feet surrounds their middle."""

from flatsat_engine.search.kernel.geometry.gaps import holds_point
from flatsat_engine.search.kernel.jit import kernel
from flatsat_engine.search.kernel.memory.codes import SUPPORT_DIRECTIONS
from flatsat_engine.search.kernel.memory.records import Area, Pose, Rectangle, Stance, World


@kernel
def _touch(w: World, stance: Stance, foot: Rectangle, along: float, across: float) -> bool:
    """Note a point of contact, given from the foot's centre in halves of its sides. Returns whether the support is now
    enough.
    """
    x = (foot.x + along * foot.half_length - stance.middle_x) / stance.half_x
    y = (foot.y + across * foot.half_width - stance.middle_y) / stance.half_y
    lacking = 0
    for turn in range(SUPPORT_DIRECTIONS):
        reach = x * w.setup.support_directions[turn, 0] + y * w.setup.support_directions[turn, 1]
        w.contact_reach[turn] = max(w.contact_reach[turn], reach)
        lacking += w.contact_reach[turn] < stance.needs[turn]
    return lacking == 0


@kernel
def _clip(start: float, run: float, first: float, last: float) -> tuple[float, float]:
    """Clip the range from `first` to `last` of t to where -1 <= start + t · run <= 1 (Liang-Barsky)."""
    if run == 0:
        return (first, last) if abs(start) <= 1 else (1.0, 0.0)
    one, other = (-1 - start) / run, (1 - start) / run
    return max(first, min(one, other)), min(last, max(one, other))


@kernel
def _rest(w: World, material: Area, pose: Pose, stance: Stance, foot: Rectangle) -> bool:
    """Note the corners of one foot's contact with the material. Returns True as soon as the support is enough."""
    up = pose.up
    along_x, along_y, across_x, across_y = pose.cos, pose.sin, -up * pose.sin, up * pose.cos
    x, y = pose.x + foot.x * along_x + foot.y * across_x, pose.y + foot.x * along_y + foot.y * across_y
    half_x = foot.half_length * abs(along_x) + foot.half_width * abs(across_x)
    half_y = foot.half_length * abs(along_y) + foot.half_width * abs(across_y)
    index = material.nodes.first
    while index < material.nodes.stop:
        node = w.nodes[index]
        if node.left > x + half_x or node.right < x - half_x or node.bottom > y + half_y or node.top < y - half_y:
            index = node.after
            continue
        index += 1
        if node.after == index:
            dx, dy, run_x, run_y = node.x0 - x, node.y0 - y, node.x1 - node.x0, node.y1 - node.y0
            along = (dx * along_x + dy * along_y) / foot.half_length
            across = (dx * across_x + dy * across_y) / foot.half_width
            ahead = (run_x * along_x + run_y * along_y) / foot.half_length
            aside = (run_x * across_x + run_y * across_y) / foot.half_width
            first, last = _clip(along, ahead, 0.0, 1.0)
            first, last = _clip(across, aside, first, last)
            # An end within the foot is the start of the next edge.
            if first <= last and _touch(w, stance, foot, along + first * ahead, across + first * aside):
                return True
            if first <= last < 1 and _touch(w, stance, foot, along + last * ahead, across + last * aside):
                return True
    for corner in range(4):
        along, across = 2.0 * (corner & 1) - 1, (corner & 2) - 1.0
        ahead, aside = along * foot.half_length, across * foot.half_width
        held = holds_point(w, material, x + ahead * along_x + aside * across_x, y + ahead * along_y + aside * across_y)
        if held and _touch(w, stance, foot, along, across):
            return True
    return False


@kernel
def support_margin(w: World, material: Area, pose: Pose, stance: Stance) -> float:
    """The judge's support margin where that is negative, and otherwise zero."""
    for turn in range(SUPPORT_DIRECTIONS):
        w.contact_reach[turn] = -1.0
    for foot in range(stance.feet.first, stance.feet.stop):
        if _rest(w, material, pose, stance, w.feet[foot]):
            return 0.0
    margin = 0.0
    for turn in range(SUPPORT_DIRECTIONS):
        margin = min(margin, w.contact_reach[turn] - stance.needs[turn])
    return margin * min(stance.half_x, stance.half_y)
