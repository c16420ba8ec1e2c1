"""Telling the parts in a drawing from its frame, its title block and the pieces of a divided part."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import shapely
from shapely.geometry.base import BaseGeometry

from flatsat_engine.analysis.geometry.shapes import area_within
from flatsat_engine.formats.outlines.forks import Divided
from flatsat_engine.formats.outlines.parts import LOOP_TOLERANCE, Nest, Part, by_size, spot
from flatsat_engine.inputs.complaints import listed
from flatsat_engine.model import Outline, Point

_INCH = 25.4
_PAPERS = (
    *((297, 210), (420, 297), (594, 420), (841, 594), (1189, 841)),
    *((long * _INCH, short * _INCH) for long, short in ((11, 8.5), (17, 11), (22, 17), (34, 22), (44, 34))),
)
_ENLARGEMENTS = (1, 2, 2.5, 4, 5, 10, 20)
"""The factors by which a frame may be scaled up to surround a part that is drawn full size."""
_SMALLEST_VIEW, _PLAIN_VIEW, _LARGEST_BLOCK = 0.01, 0.1, 0.3
"""Fractions of a frame's area. A loop smaller than `_PLAIN_VIEW` needs more evidence to count as a plate."""
_WIDEST_BORDER = 0.13
"""The widest distance between a frame's two borders, as a fraction of its short side."""
_MOST_PIECES = 20


@dataclass
class Drawing:
    """The loops of a DXF drawing. `stubs` are the ends of loose lines; `scale` was applied to the file's lengths."""

    nests: list[Nest]
    divided: dict[Outline, Divided]
    forks: list[Point]
    stubs: set[Point]
    texts: shapely.STRtree
    scale: float

    def parts(self) -> list[Part]:
        """Return the main parts, largest first, then the alternatives that the user may choose, largest first."""
        frames = {nest: self._views_in(nest) for nest in self.nests if self._is_frame(nest)}
        views = {view: frame for frame, inside in frames.items() for view in inside}
        usual, offered = [], []
        for outer in self.nests:
            enclosed = [nest for nest in outer.all_inside() if nest.has_openings]
            ambiguity = "one part lies inside another, as a plate does in a drawing's frame" if enclosed else ""
            usual.append(outer.part(spare=True) if outer in frames else self._part(outer, ambiguity))
            usual += [
                self._view(nest, outer) if nest in views else nest.part(spare=outer in frames) for nest in enclosed
            ]
            if outer in frames or enclosed or self._may_be_frame(outer):
                plain = [view for view in self._views_in(outer) if view not in enclosed]
                offered += [self._view(view, outer) if view in views else view.part(spare=True) for view in plain]
        offered += [piece for nest in (*self.nests, *views) if nest not in frames for piece in self._pieces(nest)]
        return [part for parts in (usual, offered) for part in sorted(parts, key=lambda part: by_size(part.outline))]

    def has_paper_frame(self) -> bool:
        return any(self._is_frame(nest) and self._is_paper(nest, (1,)) for nest in self.nests)

    def _part(self, nest: Nest, ambiguity: str = "") -> Part:
        guesses = []
        if self._may_be_frame(nest):
            guesses.append("the outline may be a drawing's frame round the plate, which was read as a cut-out")
        if area := self.divided.get(nest.outline):
            forks = [fork for fork in self.forks if nest.shape.distance(shapely.Point(fork)) <= LOOP_TOLERANCE]
            where = f"lines fork at {listed(map(spot, forks), 3)}"
            windows = f", and the {len(area.windows)} area(s) inside it as cut-outs" if area.windows else ""
            guesses.append(f"{where}; the whole enclosed area was read as one part, as for a bend line{windows}")
            # Extension lines overshoot, and would add the strip under a dimension to the part.
            if self.stubs & {*nest.outline.vertices}:
                ambiguity = ambiguity or f"{where} and run on past the outline, so the outline is ambiguous"
        return nest.part(ambiguity=ambiguity, guesses=tuple(guesses))

    def _view(self, nest: Nest, frame: Nest) -> Part:
        part = self._part(nest)
        return replace(part, guesses=(f"left out the {frame.part()} as the drawing's frame", *part.guesses))

    def _pieces(self, nest: Nest) -> Iterator[Part]:
        area = self.divided.get(nest.outline)
        for piece in sorted(area.pieces, key=by_size)[:_MOST_PIECES] if area else ():
            shape = area_within(piece)
            inner = (each for each in nest.inner if shape.intersection(each.shape).area > LOOP_TOLERANCE)
            yield Part(piece, tuple(each.outline for each in inner if not each.shape.covers(shape)), spare=True)

    def _is_frame(self, nest: Nest) -> bool:
        if not _is_rectangle(nest.shape) or not (views := self._views_in(nest)):
            return False
        border, blocks, view = self._border_of(nest), self._blocks_in(nest), views[0]
        if any(self._count_texts(block) for block in blocks):
            return True
        is_plain_to_see = view.has_openings or view.shape.area >= _PLAIN_VIEW * nest.shape.area
        has_notes = self._count_texts(nest.shape) > self._count_texts(view.shape)
        has_more = bool(blocks) or view.has_openings or has_notes
        return self._is_paper(nest) and (border is not nest or (is_plain_to_see and has_more))

    def _may_be_frame(self, nest: Nest) -> bool:
        share = max((each.shape.area for each in nest.inner), default=0.0) / nest.shape.area
        if share < _PLAIN_VIEW / 2 or not _is_rectangle(nest.shape):
            return False
        return share > 0.5 or bool((self._is_paper(nest) or self._blocks_in(nest)) and self._views_in(nest))

    def _is_paper(self, nest: Nest, enlargements: tuple[float, ...] = _ENLARGEMENTS) -> bool:
        left, bottom, right, top = (side / self.scale for side in nest.shape.bounds)
        short, long = sorted((right - left, top - bottom))
        return any(abs(long / k - a) <= 1 >= abs(short / k - b) for a, b in _PAPERS for k in enlargements)

    def _border_of(self, nest: Nest) -> Nest:
        """Return the innermost of a frame's borders."""
        left, bottom, right, top = nest.shape.bounds
        core = nest.shape.buffer(-_WIDEST_BORDER * min(right - left, top - bottom), join_style="mitre")
        border = nest
        # A plate may also fill its frame, but then it has a title block beside it or contains only holes.
        while border.inner and _is_rectangle((inner := border.inner[0]).shape) and inner.shape.covers(core):
            beside = sum(each.shape.area for each in border.inner[1:2])
            if beside > _SMALLEST_VIEW * nest.shape.area or not self._loops_like_views(inner):
                break
            border = inner
        return border

    def _blocks_in(self, nest: Nest) -> list[BaseGeometry]:
        """Return the frame's title blocks and tables, which are small rectangles against its border."""
        border = self._border_of(nest)
        pieces = [
            piece
            for each in {nest, border}
            if each.outline in self.divided
            for piece in self.divided[each.outline].pieces
        ]
        shapes = [*map(area_within, pieces), *(each.shape for each in border.inner)]
        return [shape for shape in shapes if _is_block(shape, border) or (pieces and self._is_cell(shape, nest))]

    def _is_cell(self, shape: BaseGeometry, frame: Nest) -> bool:
        """Whether the shape is a cell of a table that is joined to the frame."""
        return _is_rectangle(shape) and shape.area < _SMALLEST_VIEW * frame.shape.area and self._count_texts(shape) > 0

    def _views_in(self, nest: Nest) -> list[Nest]:
        return self._loops_like_views(self._border_of(nest))

    def _loops_like_views(self, border: Nest) -> list[Nest]:
        area = self.divided.get(border.outline)
        return [
            each
            for each in border.inner
            if each.shape.area >= _SMALLEST_VIEW * border.shape.area
            and (
                each.has_openings or each.shape.area >= _PLAIN_VIEW * border.shape.area or not each.outline.as_circle()
            )
            and not (_is_block(each.shape, border) or (area and each.outline in area.windows))
            and not (each.outline in self.divided and self._count_texts(each.shape) > 1)
        ]

    def _count_texts(self, shape: BaseGeometry) -> int:
        return len(self.texts.query(shape, "contains"))


def _is_rectangle(shape: BaseGeometry) -> bool:
    return bool(shape.area > 0.999 * shape.envelope.area)


def _is_block(shape: BaseGeometry, border: Nest) -> bool:
    is_small = shape.area < _LARGEST_BLOCK * border.shape.area
    return is_small and _is_rectangle(shape) and bool(shape.distance(border.shape.exterior) <= LOOP_TOLERANCE)
