"""Joining loose lines and arcs into closed loops."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import shapely

from flatsat_engine.errors import InputError
from flatsat_engine.formats.schema.contours import outline_from
from flatsat_engine.model import Outline, Point
from flatsat_engine.model.outline import Edge

SAME_POINT = 1e-3
"""Ends this close, in mm, differ only by the rounding in the file."""


@dataclass
class Joined:
    """The result of joining edges. `loose` edges belong to no loop; three or more `networks` edges meet at `forks`."""

    loops: list[Outline] = field(default_factory=list)
    loose: list[Edge] = field(default_factory=list)
    forks: list[Point] = field(default_factory=list)
    networks: list[list[Edge]] = field(default_factory=list)
    gaps: list[tuple[float, Point]] = field(default_factory=list)


def loop_of(edges: Iterable[Edge]) -> Outline:
    return outline_from([(*edge.start, edge.bulge) for edge in edges])


def edges_at(edges: Iterable[Edge]) -> dict[Point, list[Edge]]:
    """Return the edges that meet at each point, each oriented to start there."""
    leaving = defaultdict(list)
    for edge in edges:
        leaving[edge.start].append(edge)
        leaving[edge.end].append(_reversed(edge))
    return leaving


def join(edges: list[Edge], widest_gap: float, source: str) -> Joined:
    joined = Joined()
    edges = _split_at_ends(_snapped(edges), source)
    edges = _moved(edges, _bridges(edges, widest_gap, joined))
    leaving = edges_at(edges)
    ends = [point for point, there in leaving.items() if len(there) == 1]
    while ends:
        if there := leaving[ends.pop()]:
            joined.loose.append(edge := there.pop())
            leaving[edge.end].remove(_reversed(edge))
            ends += [edge.end] if len(leaving[edge.end]) == 1 else []
    joined.forks = [point for point, there in leaving.items() if len(there) > 2]
    joined.networks = [network for fork in joined.forks if (network := _take_network(fork, leaving))]
    for there in leaving.values():
        loop: list[Edge] = []
        while there:
            loop.append(edge := there.pop(0))
            there = leaving[edge.end]
            there.remove(_reversed(edge))
        joined.loops += [loop_of(loop)] if loop else []
    return joined


def _take_network(start: Point, leaving: dict[Point, list[Edge]]) -> list[Edge]:
    network, reached = [], [start]
    while reached:
        there = leaving[reached.pop()]
        while there:
            network.append(edge := there.pop())
            leaving[edge.end].remove(_reversed(edge))
            reached.append(edge.end)
    return network


def _reversed(edge: Edge) -> Edge:
    return Edge(edge.end, edge.start, -edge.bulge)


def _snapped(edges: list[Edge]) -> list[Edge]:
    kept: dict[tuple[int, int], Point] = {}
    moves = {}
    for point in dict.fromkeys(point for edge in edges for point in (edge.start, edge.end)):
        column, row = (math.floor(value / SAME_POINT) for value in point)
        around = ((column + across, row + up) for across in (0, -1, 1) for up in (0, -1, 1))
        moves[point] = next((kept[cell] for cell in around if cell in kept), None) or kept.setdefault(
            (column, row), point
        )
    return _moved(edges, moves)


def _moved(edges: Iterable[Edge], moves: dict[Point, Point]) -> list[Edge]:
    """Return the edges with their ends moved, dropping those that collapse to a point or duplicate another."""
    unique: dict[tuple[Point, Point, int], Edge] = {}
    for old in edges:
        edge = Edge(moves.get(old.start, old.start), moves.get(old.end, old.end), old.bulge)
        ordered = edge if edge.start < edge.end else _reversed(edge)
        rise = round(ordered.bulge * math.dist(edge.start, edge.end) / (10 * SAME_POINT))
        if edge.start != edge.end and not any((ordered.start, ordered.end, rise + s) in unique for s in (-1, 0, 1)):
            unique[ordered.start, ordered.end, rise] = edge
    return list(unique.values())


def _split_at_ends(edges: list[Edge], source: str) -> list[Edge]:
    """Split edges at the ends of other edges, so that overlapping lines become equal pieces, and keep one of each."""
    points = [point for point, there in edges_at(edges).items() if len(there) != 2 or _folds_back(*there)]
    if not points:
        return edges
    tree, pieces, budget = shapely.STRtree(shapely.points(points)), [], 10 * len(edges) + 1000
    for edge in edges:
        if edge.bulge:
            near = tree.query(shapely.Point(edge.centre), "dwithin", distance=edge.radius + SAME_POINT)
            pieces += _split_arc(edge, [points[index] for index in near])
            continue
        near = tree.query(shapely.LineString([edge.start, edge.end]), "dwithin", distance=SAME_POINT)
        stops = sorted({edge.start, edge.end, *(points[i] for i in near)}, key=lambda p: math.dist(edge.start, p))
        pieces += [Edge(start, end) for start, end in pairwise(stops)]
        if len(pieces) > budget:
            raise InputError(f"{source}: too many lines lie over each other; keep the outline alone, or set layer.")
    return _moved(pieces, {})


def _split_arc(arc: Edge, points: list[Point]) -> list[Edge]:
    centre, way = complex(*arc.centre), math.copysign(1, arc.sweep)
    stops = {arc.start: 0.0, arc.end: abs(arc.sweep)}
    for point in points:
        if point not in stops and abs(math.dist(point, arc.centre) - arc.radius) <= SAME_POINT:
            turn = way * cmath.phase((complex(*point) - centre) / (complex(*arc.start) - centre)) % math.tau
            stops |= {point: turn} if turn < abs(arc.sweep) else {}
    steps = pairwise(sorted(stops, key=stops.__getitem__))
    return [Edge(a, b, way * math.tan((stops[b] - stops[a]) / 4)) for a, b in steps] if len(stops) > 2 else [arc]


def _folds_back(first: Edge, second: Edge) -> bool:
    ahead, other = (complex(*edge.end) - complex(*edge.start) for edge in (first, second))
    return (ahead / abs(ahead) * (other / abs(other)).conjugate()).real > 0.9999


def _bridges(edges: list[Edge], widest_gap: float, joined: Joined) -> dict[Point, Point]:
    """Map each free end to the point where it closes a gap. Free ends are paired with each other first."""
    leaving = edges_at(edges)
    free = [point for point, there in leaving.items() if len(there) == 1]
    moves: dict[Point, Point] = {}
    for targets in (free, [point for point, there in leaving.items() if len(there) > 1]) if free else ():
        tree = shapely.STRtree([shapely.Point(target) for target in targets])
        pairs = [
            (math.dist(point, targets[index]), point, targets[index])
            for point in free
            if point not in moves
            for index in tree.query(shapely.Point(point), "dwithin", distance=widest_gap)[:20]
        ]
        for distance, point, target in sorted(pairs):
            if point in moves or target in moves or target in (point, leaving[point][0].end):
                continue
            if targets is not free:
                moves[point] = target
            else:
                moves[point] = moves[target] = _corner(leaving[point][0], leaving[target][0], widest_gap)
            joined.gaps.append((distance, point))
    return moves


def _corner(first: Edge, second: Edge, widest_gap: float) -> Point:
    """Return where two edges that start close together should meet. An arc stays put; lines keep their directions."""
    if first.bulge or second.bulge:
        return first.start if first.bulge else second.start
    start, other = complex(*first.start), complex(*second.start)
    ahead, across = complex(*first.end) - start, complex(*second.end) - other
    if turn := (ahead.conjugate() * across).imag:
        crossing = start + ahead * ((other - start).conjugate() * across).imag / turn
        if abs(crossing - start) <= 2 * widest_gap:
            return crossing.real, crossing.imag
    return first.start
