"""Reading the parts in an outline file, and choosing one of them."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from flatsat_engine.errors import InputError
from flatsat_engine.formats.outlines.parts import Part
from flatsat_engine.formats.schema.fields import OutlineOptions
from flatsat_engine.inputs.complaints import listed, warn
from flatsat_engine.inputs.reading import STEP_SUFFIXES
from flatsat_engine.model import Outline


@dataclass(frozen=True)
class OutlineReading:
    """The `parts` in an outline file, in mm and largest first. `layers` counts the curves on each DXF layer."""

    path: Path
    parts: list[Part]
    unit: str = "mm"
    layers: Counter[str] = field(default_factory=Counter)

    @property
    def whole_parts(self) -> list[Part]:
        return [part for part in self.parts if not part.spare]

    def choose(self, number: int | None) -> Part:
        """Return the part with this number.

        Without a number, return the largest that is not spare and warn of others.
        """
        choices = listed((f"{index}: {part}" for index, part in enumerate(self.parts, 1)), 6)
        if number is not None and number > len(self.parts):
            raise InputError(f"{self.path}: has no part {number}; set part to one of {choices}.")
        part = self.parts[number - 1] if number else max(self.whole_parts, key=lambda p: round(p.outline.area, 3))
        if number is None and (ambiguity := next(filter(None, (each.ambiguity for each in self.parts)), "")):
            raise InputError(f"{self.path}: {ambiguity}; set layer, or set part to one of {choices}.")
        count = len(self.whole_parts)
        guesses = [*part.guesses, f"holds {count} parts, and the largest is used"] if count > 1 else part.guesses
        if number is None and guesses:
            warn(f"{self.path}: {'; '.join(guesses)}; set part to one of {choices}.")
        for doubt in part.doubts:
            warn(f"{self.path}: {doubt}")
        return part


def read_outlines(path: Path, options: OutlineOptions | None = None, each_solid: bool = False) -> OutlineReading:
    """Read a DXF or STEP file. STEP solids form one part, unless `each_solid` is set or the options choose a part."""
    options = options or OutlineOptions()
    if path.suffix.lower() == ".dxf":
        from flatsat_engine.formats.outlines.dxf import read_dxf

        reading = OutlineReading(path, *read_dxf(path, options))
    elif path.suffix.lower() not in STEP_SUFFIXES:
        raise InputError(f"{path}: is neither DXF nor STEP; give a file that ends in .dxf, .step or .stp.")
    elif options.layer or options.units or options.scale:
        raise InputError(f"{path}: layer, units and scale apply to DXF only; remove them.")
    else:
        from flatsat_engine.formats.outlines.step import read_step

        x, y = options.offset or (0.0, 0.0)
        return OutlineReading(path, read_step(path, (x, y), each_solid or options.part is not None))
    if options.offset:
        return replace(reading, parts=[_shifted(part, *options.offset) for part in reading.parts])
    return reading


def _shifted(part: Part, right: float, up: float) -> Part:
    def shift(outline: Outline) -> Outline:
        return replace(outline, vertices=tuple((x + right, y + up) for x, y in outline.vertices))

    return replace(part, outline=shift(part.outline), cutouts=tuple(map(shift, part.cutouts)))
