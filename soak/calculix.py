"""The temperatures of an exported panel by CalculiX, on twenty-node bricks that fill its solid. In mm, W and °C.

A component or a pipe is one node. Its joint is a layer of bricks that conduct only in Z, whose far side is tied to it.
Inserts are taken to fill their bores.
"""

import os
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise, product
from pathlib import Path

import cadquery as cq
import numpy as np
from numpy.typing import NDArray
from OCP.gp import gp_Dir, gp_Lin, gp_Pnt
from OCP.IntCurvesFace import IntCurvesFace_ShapeIntersector

from soak.booleans import Solids, bores_of, bounds_of
from soak.files import blank_of
from soak.satellite import CORE, METAL, SKIN, Cuboid, Panel, Pose, Satellite

_SIGMA = 5.670374e-14
_SQUARE, _EDGES = ((0, 0), (2, 0), (2, 2), (0, 2)), ((1, 0), (2, 1), (1, 2), (0, 1))
_BRICK = [(*at, z) for ring, z in ((_SQUARE, 0), (_SQUARE, 2), (_EDGES, 0), (_EDGES, 2), (_SQUARE, 1)) for at in ring]
"""The nodes of a twenty-node brick in CalculiX's order, as grid offsets in half side lengths."""
_WIDEST, _THICKEST, _BESIDE_A_WALL, _BESIDE_A_FOOT = 30.0, 10.0, 1.2, 3.0
"""Brick sizes in mm: the largest in plan, the largest in Z, and the widths beside a wall and beside a foot."""
Cell = tuple[int, int, int]


def temperatures(
    solids: Solids, satellite: Satellite, poses: dict[str, Pose], panel: Panel, folder: Path, fineness: int = 1
) -> dict[str, float]:
    """Solve for the temperatures of the components on one panel. `fineness` subdivides each brick along each axis."""
    components = [component for component in satellite.components if poses[component.name].panel is panel]
    if not components:
        return {}
    blank = blank_of(panel)
    inserts = [
        bore.intersect(blank)
        for component in components
        for bore in bores_of(satellite, component, poses[component.name])
    ]
    plate = solids[f"{panel.name} plate"].fuse(*inserts).clean() if inserts else solids[f"{panel.name} plate"]
    soles = {component.name: _sole(solids[component.name], poses[component.name].z) for component in components}
    boxes = [bounds_of(solids[component.name]) for component in components]
    model = _Model(plate, panel, [foot for sole in soles.values() for foot in sole], fineness)
    for component in components:
        for foot in soles[component.name]:
            model.join(component.name, foot, poses[component.name].z, panel.up, satellite.contact)
    for pipe, up in product(panel.pipes, (1, -1)):
        for leg in pipe.legs(panel.middle):
            model.join_pipe(pipe.name, leg, up, satellite.coupling)
    for pipe in panel.pipes:
        for other, conductance in pipe.bonds.items():
            model.bond(pipe.name, other, conductance)
    probes = {component.name: model.node(component.name) for component in components}
    lines = [
        *model.cards(),
        *("*NSET, NSET=PROBES", *map(str, probes.values())),
        f"*PHYSICAL CONSTANTS, ABSOLUTE ZERO=-273.15, STEFAN BOLTZMANN={_SIGMA}",
        *("*INITIAL CONDITIONS, TYPE=TEMPERATURE", "ALL, 20"),
        *("*STEP", "*HEAT TRANSFER, STEADY STATE", "1, 1", "*CONTROLS, PARAMETERS=FIELD", "1e-3, 1e-3"),
        *("*CFLUX", *(f"{probes[component.name]}, 11, {component.power}" for component in components)),
        *model.losses(boxes),
        *("*NODE PRINT, NSET=PROBES", "NT", "*END STEP"),
    ]
    (folder / f"{panel.name}.inp").write_text("\n".join(lines) + "\n", "ascii")
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    subprocess.run(["ccx", panel.name], cwd=folder, check=True, capture_output=True, env=environment)
    rows = (line.split() for line in (folder / f"{panel.name}.dat").read_text("ascii").splitlines())
    found = {int(row[0]): float(row[1]) for row in rows if len(row) == 2}
    return {name: found[node] for name, node in probes.items()}


def _sole(component: cq.Shape, floor: float) -> list[Cuboid]:
    return [box for box in map(bounds_of, component.Faces()) if box.low == box.high == floor]


def _lines(edges: Iterable[float], beside: Iterable[float], widest: float, fineness: int) -> NDArray[np.float64]:
    """Return the grid lines along one axis, at most `widest` apart.

    There is a line at every edge, and at each position in `beside` that would not make a needlessly thin brick.
    """
    lines = sorted({round(edge, 3) for edge in edges})
    for line in beside:
        if lines[0] < line < lines[-1] and min(abs(line - other) for other in lines) > 0.4 * _BESIDE_A_WALL:
            lines = sorted([*lines, line])
    pieces = (np.linspace(a, b, fineness * int(np.ceil((b - a) / widest)), endpoint=False) for a, b in pairwise(lines))
    return np.hstack([*pieces, lines[-1]])


class _Model:
    def __init__(self, plate: cq.Shape, panel: Panel, feet: list[Cuboid], fineness: int) -> None:
        self._panel = panel
        corners = np.array([vertex.toTuple() for vertex in plate.Vertices()])
        areas = [*feet, *(sink.area for sink in panel.sinks), *(leg for p in panel.pipes for leg in p.legs(0))]
        axes = []
        for axis in (0, 1):
            walls, rims = corners[:, axis].tolist(), [foot[axis + n] for foot in feet for n in (0, 2)]
            beside = [wall + way * _BESIDE_A_WALL for wall in walls for way in (-1, 1) if not panel.is_sandwich]
            beside += [rim + way * _BESIDE_A_FOOT for rim in rims for way in (-1, 1) if panel.is_sandwich]
            axes.append(_lines([*walls, *(a[axis + n] for a in areas for n in (0, 2))], beside, _WIDEST, fineness))
        heights = corners[:, 2].tolist()
        if panel.is_sandwich:
            faces = [panel.block.high, *(cut.low for cut in panel.cuts)]
            axes.append(_lines([*heights, panel.block.low + SKIN, *(z - SKIN for z in faces)], [], 1e3, 1))
        else:
            inner = [z for z in heights if panel.block.low < z < panel.block.high]
            axes.append(
                _lines(heights, [z + way * _BESIDE_A_WALL for z in inner for way in (-1, 1)], _THICKEST, fineness)
            )
        self._axes, self._middles = axes, [(lines[:-1] + lines[1:]) / 2 for lines in axes]
        self._nodes: dict[object, tuple[int, tuple[float, ...]]] = {}
        self._bricks: dict[tuple[float, float], list[tuple[int, list[int]]]] = defaultdict(list)
        self._count, self._ties, self._joined = 0, dict[int, int](), set[object]()
        self._filled = self._cells_in(plate)
        self._tops = self._filled[:, :, ::-1].argmax(axis=2)
        self._numbers = {(i, j, k): self._add_cell((i, j, k)) for i, j, k in np.argwhere(self._filled).tolist()}

    def _cells_in(self, plate: cq.Shape) -> NDArray[np.bool_]:
        xs, ys, zs = self._middles
        (rays := IntCurvesFace_ShapeIntersector()).Load(plate.wrapped, 1e-6)
        filled = np.zeros((len(xs), len(ys), len(zs)), bool)
        for (i, x), (j, y) in product(enumerate(xs), enumerate(ys)):
            rays.Perform(gp_Lin(gp_Pnt(x, y, 0), gp_Dir(0, 0, 1)), -1e4, 1e4)
            filled[i, j] = np.searchsorted(sorted({round(rays.Pnt(n + 1).Z(), 4) for n in range(rays.NbPnt())}), zs) % 2
        return filled

    def node(self, key: object, at: tuple[float, ...] = (0.0, 0.0, 0.0)) -> int:
        return self._nodes.setdefault(key, (len(self._nodes) + 1, at))[0]

    def _at(self, axis: int, halves: int) -> float:
        return float(self._middles[axis][halves // 2] if halves % 2 else self._axes[axis][halves // 2])

    def _grid_node(self, column: tuple[int, int], *halves: int) -> int:
        """Return a grid node's number.

        Honeycomb conducts no heat sideways, so the core under a well gets its own nodes.
        """
        key = halves, self._tops[column] if self._panel.is_sandwich and halves[2] > 2 else 0
        known = self._nodes.get(key)
        return known[0] if known else self.node(key, tuple(map(self._at, range(3), halves)))

    def _add_brick(self, nodes: list[int], in_plane: float, in_z: float) -> int:
        self._count += 1
        self._bricks[in_plane, in_z].append((self._count, nodes))
        return self._count

    def _add_cell(self, cell: Cell) -> int:
        i, j, k = cell
        nodes = [self._grid_node((i, j), 2 * i + a, 2 * j + b, 2 * k + c) for a, b, c in _BRICK]
        is_core = self._panel.is_sandwich and k not in np.flatnonzero(self._filled[i, j])[[0, -1]]
        return self._add_brick(nodes, *((1e-9, CORE * 1e-3) if is_core else (METAL * 1e-3,) * 2))

    def _columns(self, area: Cuboid) -> Iterator[tuple[int, int]]:
        xs, ys = (np.flatnonzero((self._middles[n] > area[n]) & (self._middles[n] < area[n + 2])) for n in (0, 1))
        return (column for column in product(xs.tolist(), ys.tolist()) if self._filled[column].any())

    def _outermost(self, column: tuple[int, int], up: int) -> int:
        return int(np.flatnonzero(self._filled[column])[-1 if up > 0 else 0])

    def join(self, lump: str, area: Cuboid, z: float, up: int, conductance: float) -> None:
        """Join a component's node to the plate's surface at height `z`, over `area`."""
        for column in self._columns(area):
            if abs(self._axes[2][plane := self._outermost(column, up) + (up > 0)] - z) < 1e-3:
                self._add_joint(lump, column, plane, up, conductance)

    def join_pipe(self, lump: str, leg: Cuboid, up: int, conductance: float) -> None:
        """Join a pipe's node to the inside of a skin, or to the roof or the floor of its channel."""
        for column in self._columns(leg):
            plane = int(np.abs(self._axes[2] - (leg.high if up > 0 else leg.low)).argmin())
            plane = self._outermost(column, up) + (up < 0) if self._panel.is_sandwich else plane
            if (lump, column, up) not in self._joined:
                self._joined.add((lump, column, up))
                self._add_joint(lump, column, plane, -up, conductance)

    def _add_joint(self, lump: str, column: tuple[int, int], plane: int, up: int, conductance: float) -> None:
        nodes = []
        for a, b, c in _BRICK:
            x, y, away = 2 * column[0] + a, 2 * column[1] + b, c if up > 0 else 2 - c
            at = self._at(0, x), self._at(1, y), self._axes[2][plane] + up * away / 2
            nodes.append(self.node((lump, x, y, plane, away), at) if away else self._grid_node(column, x, y, 2 * plane))
            if away == 2:
                self._tie(nodes[-1], lump)
        self._add_brick(nodes, 1e-9, conductance * 1e-6)

    def _tie(self, node: int, lump: str) -> None:
        """Tie a node's temperature to a component or pipe. The first node tied to one becomes its master node."""
        if (master := self._nodes.setdefault(lump, (node, ()))[0]) != node:
            self._ties[node] = master

    def bond(self, first: str, second: str, conductance: float) -> None:
        nodes = [self.node((first, second, at), tuple(half / 2 for half in at)) for at in _BRICK]
        for node, (_, _, z) in zip(nodes, _BRICK, strict=True):
            if z != 1:
                self._tie(node, second if z else first)
        self._add_brick(nodes, 1e-9, conductance)

    def cards(self) -> Iterator[str]:
        yield "*NODE, NSET=ALL"
        yield from (f"{n}, {at[0]:.5f}, {at[1]:.5f}, {at[2]:.5f}" for n, at in self._nodes.values() if at)
        for number, ((in_plane, in_z), bricks) in enumerate(self._bricks.items()):
            yield f"*ELEMENT, TYPE=C3D20, ELSET=E{number}"
            for brick, nodes in bricks:
                yield f"{brick}, {', '.join(map(str, nodes[:15]))},\n{', '.join(map(str, nodes[15:]))}"
            yield f"*MATERIAL, NAME=M{number}\n*CONDUCTIVITY, TYPE=ORTHO\n{in_plane:.6e}, {in_plane:.6e}, {in_z:.6e}"
            yield f"*SOLID SECTION, ELSET=E{number}, MATERIAL=M{number}"
        yield "*EQUATION"
        yield from (f"2\n{node}, 11, 1, {master}, 11, -1" for node, master in self._ties.items())

    def losses(self, boxes: list[Cuboid]) -> Iterator[str]:
        """Yield the radiation and film cards.

        An outer surface radiates unless a component covers it. A cold plate touches only the outermost level.
        """
        covered = {column for box in boxes for column in self._columns(box)}
        for sink in self._panel.sinks:
            face, cells = 1 + (sink.up > 0), [(*at, self._outermost(at, sink.up)) for at in self._columns(sink.area)]
            if sink.emissivity:
                bare = (cell for cell in cells if sink.up != self._panel.up or cell[:2] not in covered)
                yield "*RADIATE"
                yield from (f"{self._numbers[cell]}, R{face}, {sink.celsius}, {sink.emissivity}" for cell in bare)
            if sink.conductance:
                outermost = max(sink.up * k for _, _, k in cells)
                touched = (self._numbers[cell] for cell in cells if sink.up * cell[2] == outermost)
                yield "*FILM"
                yield from (f"{brick}, F{face}, {sink.celsius}, {sink.conductance * 1e-6:.6e}" for brick in touched)
