"""Parsing a size that is written in one cell."""

import re

from flatsat_engine.formats.table.cells.sides import (
    LABEL,
    LABELS,
    SIDES,
    Order,
    as_cylinder,
    cylinder_box,
    places_of,
    split_order,
)
from flatsat_engine.formats.table.cells.values import Measure
from flatsat_engine.formats.table.sheet import Cell, CellError, folded

_NOT_WHOLE = "is not a complete size; write it as 306x167x30, or as Ø218x81 for a cylinder"
_LONGEST = 200
_AXIS = re.compile(r"^x(?= ?[=:]? ?\d)|(?<=\()x(?=\))|(?<![a-wyz])[yz](?![a-wyz])")


def read_size(cell: Cell, order: Order, measure: Measure) -> list[float]:
    """Return length, width and height. Labels in the cell take precedence over the heading's `order`."""
    text = folded(cell)[:_LONGEST]
    own, text = split_order(text, cylinders=bool(re.search(r"\(\D{3,}\)|^\D{3,}[:=]", text)))
    parts = _parts(_AXIS.sub(lambda axis: "lwh"["xyz".index(axis[0])], text.strip()))
    labels = [LABELS[found[1]] if (found := LABEL.search(part)) else "" for part in parts]
    figures = [" ".join(re.sub(r"[][()=:]", " ", LABEL.sub(" ", part, count=1)).split()) for part in parts]
    if len(parts) == 2:
        given = [label or "height" for label in labels] if any(labels) else (own or order).cylinder
        if not (sides := as_cylinder(given)):
            raise CellError(_NOT_WHOLE)
        values, across = measure(figures), sides.index("diameter")
        return cylinder_box(values[across], values[1 - across], sides[1 - across])
    if len(parts) != 3 or "diameter" in labels:
        raise CellError(_NOT_WHOLE)
    unused = (side for side in SIDES if side not in labels)
    places = places_of([label or next(unused) for label in labels] if any(labels) else (own or order).box)
    if places is None:
        raise CellError("does not say which side is the height; write it as L306 x W167 x H30")
    values = measure(figures)
    return [values[place] for place in places]


def _parts(text: str) -> list[str]:
    parts = re.split(r"[x×✕х;/]|\*(?=.*\d)|, | by ", text)
    if len(parts) == 1 and text.count(",") == 2:
        return text.split(",")
    if len(parts) == 1 and len(labels := list(LABEL.finditer(text))) > 1:
        # Only the labels separate the numbers, and they stand either before or after them.
        cuts = [label.start() for label in labels[1:]] if labels[0].start() == 0 else [m.end() for m in labels[:-1]]
        return [text[start:stop] for start, stop in zip([0, *cuts], [*cuts, None], strict=True)]
    return parts
