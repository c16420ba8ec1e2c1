"""An outline file as parts, and the choice of one."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from flatsat_engine.errors import InputError
from flatsat_engine.formats.complaints import listed, warn
from flatsat_engine.formats.fields import OutlineOptions
from flatsat_engine.formats.outlines.parts import Part
from flatsat_engine.formats.reading import STEP_SUFFIXES
from flatsat_engine.model import Outline


@dataclass(frozen=True)
class OutlineReading:
    """`parts` are in mm, largest first. `layers` counts a DXF's curves."""

    path: Path
    parts: list[Part]
    unit: str = "mm"
    layers: Counter[str] = field(default_factory=Counter)

    def choose(self, number: int | None) -> Part:
        """The part with that number, or else the largest, with a word about the others."""
        choices = listed((f"{index}: {part}" for index, part in enumerate(self.parts, 1)), 6)
        if number is not None and number > len(self.parts):
            raise InputError(f"{self.path}: has no part {number}; set part to one of {choices}.")
        if number is None and any(part.enclosed for part in self.parts):
            raise InputError(
                f"{self.path}: one part lies inside another, as a plate does in a drawing's frame; "
                f"set layer, or set part to one of {choices}."
            )
        if number is None and len(self.parts) > 1:
            warn(f"{self.path}: holds {len(self.parts)} parts, and the largest is used; set part to one of {choices}.")
        part = self.parts[(number or 1) - 1]
        if number is None and part.thickness is None and any(c.area > part.outline.area / 2 for c in part.cutouts):
            warn(f"{self.path}: a cut-out takes most of the outline; if the outline is a drawing's frame, set layer.")
        for doubt in part.doubts:
            warn(f"{self.path}: {doubt}")
        return part


def read_outlines(path: Path, options: OutlineOptions | None = None, each_solid: bool = False) -> OutlineReading:
    """The solids of a STEP file are one part, unless `each_solid` is set or the options choose one."""
    options = options or OutlineOptions()
    if path.suffix.lower() == ".dxf":
        from flatsat_engine.formats.outlines.dxf import read_dxf

        reading = OutlineReading(path, *read_dxf(path, options))
    elif path.suffix.lower() not in STEP_SUFFIXES:
        raise InputError(f"{path}: is neither DXF nor STEP; give a file that ends in .dxf, .step or .stp.")
    elif options.layer or options.units:
        raise InputError(f"{path}: layer and units apply to DXF only; remove them.")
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
