"""The comparison as one PNG. Pillow paints it: a plotting library would take seconds over hundreds of labels."""

from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageDraw

from flatsat_engine.analysis.heat.temperatures import standings
from flatsat_engine.analysis.judge import Result
from flatsat_engine.exporters.lettering import one_line
from flatsat_engine.exporters.picture.comparison import VIEW_NOTE, Comparison, compare, verdict
from flatsat_engine.exporters.picture.fonts import LINE_HEIGHT, font_for, text_width
from flatsat_engine.exporters.picture.marks import INK, MUTED, RED, Diagram
from flatsat_engine.exporters.picture.stack import STACK_NOTES
from flatsat_engine.files import replacing

_BORDER = 20
_LEAST_WIDTH = 940
_OVERSAMPLING = 2
_NOTE_SIZE = 14
_MOST_MARGINS = 10


class _Page:
    """Pieces stacked from the top, pasted once the height is known."""

    def __init__(self, width: int) -> None:
        self.width, self.y = width, _BORDER
        self._pieces: list[tuple[Image.Image | str, Image.Image | None, tuple[int, int]]] = []

    def text(self, x: int, text: str, size: int, colour: str = INK) -> None:
        self._pieces.append((colour, _text_mask((text,), size), (x, self.y)))

    def image(self, x: int, image: Image.Image) -> None:
        self._pieces.append((image, None, (x, self.y)))

    def flow(self, entries: list[tuple[Diagram | None, str]]) -> None:
        """Add short notes left to right, each after its swatch if it has one, wrapping to new lines as needed."""
        x = _BORDER
        for sample, text in entries:
            indent = sample.width + 6 if sample else 0
            width = indent + round(text_width(text) * _NOTE_SIZE)
            if x > _BORDER and x + width > self.width - _BORDER:
                x, self.y = _BORDER, self.y + 24
            if sample:
                self.image(x, _paint(sample))
            self.text(x + indent, text, _NOTE_SIZE, MUTED)
            x += width + 22
        self.y += 26 if entries else 0

    def finish(self) -> Image.Image:
        page = Image.new("RGB", (self.width, self.y + _BORDER // 2), "white")
        for source, mask, corner in self._pieces:
            page.paste(source, corner, mask)
        return page


def write_picture(result: Result, path: Path) -> None:
    """Every panel face, with the baseline on the left where it differs from the result."""
    comparison = compare(result)
    stages = [("Before", comparison.before), ("After", result)] if comparison.before else [("Layout", result)]
    rows, heat = _rows(comparison.faces), comparison.heat
    maps = _rows(heat.faces) if heat else []
    column = max(
        _LEAST_WIDTH // 2, *(diagram.width + _BORDER for row in (*rows, *maps, comparison.stacks) for diagram in row)
    )
    page = _Page(max(_LEAST_WIDTH, _BORDER + column * max(map(len, rows + maps))))
    page.text(_BORDER, one_line(result.problem.name, 60), 24)
    page.y += 38
    for index, (stage, shown) in enumerate(stages):
        score = f"score {shown.score:.3f}, " if len(shown.layout) == len(shown.problem.components) else ""
        page.text(_BORDER + index * column, f"{stage}: {score}{verdict(shown)}", 18, INK if shown.feasible else RED)
    page.y += 36
    for row in rows:
        _add_row(page, row, column, arrows=not comparison.crowded)
    _add_notes(page, comparison)
    if heat:
        page.y += 12
        for row in maps:
            _add_row(page, row, column)
        page.image(_BORDER, _paint(heat.bar))
        page.y += heat.bar.height + 4
        page.flow([(None, heat.note)])
        page.y += 8
        _add_margins(page, result, comparison.before)
    if comparison.stacks:
        page.y += 12
        _add_row(page, comparison.stacks, column)
        page.flow([(None, note) for note in STACK_NOTES])
    with replacing(path) as scratch:
        page.finish().save(scratch, "PNG", compress_level=1)


def _rows(faces: list[list[Diagram]]) -> list[list[Diagram]]:
    """Arrange the diagrams in rows: before beside after or, with only one layout, two faces side by side."""
    if len(faces[0]) > 1:
        return faces
    diagrams = [diagram for [diagram] in faces]
    return [diagrams[start : start + 2] for start in range(0, len(diagrams), 2)]


def _add_margins(page: _Page, result: Result, before: Result | None) -> None:
    assert result.temperatures
    earlier = before.temperatures.components if before and before.temperatures else {}
    rows = standings(result.problem, result.temperatures)
    lines = [
        (
            (
                "Tightest first",
                *(["Before, °C"] if earlier else []),
                "After, °C" if earlier else "At, °C",
                "Limit, °C",
                "Margin, K",
            ),
            MUTED,
        )
    ]
    for row in rows[:_MOST_MARGINS]:
        figures = (*([earlier.get(row.name)] if earlier else []), row.celsius, row.limit, row.margin)
        texts = ("" if value is None else f"{round(value, 1) + 0.0:.1f}" for value in figures)
        lines.append(((one_line(row.name, 30), *texts), RED if (row.margin or 0.0) < 0 else INK))
    names = max(round(text_width(name) * _NOTE_SIZE) for name in (line[0][0] for line in lines))
    for (name, *cells), colour in lines:
        page.text(_BORDER, name, _NOTE_SIZE, colour)
        for number, text in enumerate(cells, 1):
            page.text(_BORDER + names + 100 * number - round(text_width(text) * _NOTE_SIZE), text, _NOTE_SIZE, colour)
        page.y += 20
    if len(rows) > _MOST_MARGINS:
        page.flow([(None, f"The report lists all {len(rows)}.")])


def _add_row(page: _Page, row: list[Diagram], column: int, arrows: bool = True) -> None:
    for index, diagram in enumerate(row):
        page.text(_BORDER + index * column, diagram.caption, 15, MUTED)
    page.y += 22
    for index, diagram in enumerate(row):
        page.image(_BORDER + index * column, _paint(diagram, arrows))
    page.y += max(diagram.height for diagram in row) + 12


def _add_notes(page: _Page, comparison: Comparison) -> None:
    page.flow(
        [
            (sample, text)
            for sample, text in comparison.legend
            if not (comparison.crowded and sample.shapes[0].kind == "move")
        ]
    )
    page.flow([(None, f"{number}: {name}") for number, name in comparison.key.items()])
    page.flow([(None, VIEW_NOTE)])


def _paint(diagram: Diagram, arrows: bool = True) -> Image.Image:
    # Pillow does not smooth edges, so shapes are drawn large and then reduced.
    image = Image.new("RGB", (diagram.width * _OVERSAMPLING, diagram.height * _OVERSAMPLING), "white")
    if backdrop := diagram.backdrop:
        (x, y), (width, height) = (
            [round(v * _OVERSAMPLING) for v in pair] for pair in (backdrop.top_left, backdrop.size)
        )
        image.paste(backdrop.image.resize((width, height), Image.Resampling.BILINEAR), (x, y))
    opaque, blending = ImageDraw.Draw(image), ImageDraw.Draw(image, "RGBA")
    for shape in diagram.shapes:
        if arrows or shape.kind != "move":
            draw = blending if len(shape.style.fill or "") > len("#rrggbb") else opaque
            points = [(x * _OVERSAMPLING, y * _OVERSAMPLING) for x, y in shape.points]
            if shape.style.fill:
                draw.polygon(points, shape.style.fill)
                points += points[:2]
            draw.line(points, shape.style.stroke, round(shape.style.width * _OVERSAMPLING))
    image = image.reduce(_OVERSAMPLING)
    for label in diagram.labels:
        mask = _text_mask(label.lines, label.size).rotate(label.angle, Image.Resampling.BICUBIC, expand=True)
        image.paste(label.colour, (round(label.at[0] - mask.width / 2), round(label.at[1] - mask.height / 2)), mask)
    return image


@lru_cache(maxsize=2048)
def _text_mask(lines: tuple[str, ...], size: int) -> Image.Image:
    """A mask of the centred lines."""
    font, pitch = font_for("".join(lines), size), size * LINE_HEIGHT
    width = round(max(map(font.getlength, lines))) + 2
    mask = Image.new("L", (width, round(pitch * len(lines)) + 2))
    draw = ImageDraw.Draw(mask)
    for index, line in enumerate(lines):
        draw.text((width / 2, round(1 + pitch * (index + 0.5))), line, 255, font, "mm")
    return mask
