"""Exporting all the files of one design."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.errors import InputError
from flatsat_engine.exporters.folder import exporting
from flatsat_engine.exporters.shop.face import Face, faces_of
from flatsat_engine.files import write_file
from flatsat_engine.formats.safe_csv import csv_text
from flatsat_engine.model.pose import Box, place
from flatsat_engine.names import distinct_names, safe_name

FRAMES = ("satellite", "document")


@dataclass(frozen=True)
class ExportOptions:
    """What to export. `dxf` covers all the shop's files: cutting files, DXF and PDF drawings, and hole tables."""

    step: bool = True
    dxf: bool = True
    fcstd: bool = False
    envelopes: bool = False
    force: bool = False
    frame: str = "satellite"
    since: Path | None = None

    def __post_init__(self) -> None:
        if self.frame not in FRAMES:
            raise InputError(f"frame is '{self.frame}'; give {' or '.join(FRAMES)}.")


class IllegalLayoutError(InputError):
    """The layout breaks a requirement, and the export was not forced."""


def export_design(result: Result, folder: Path, name: str, options: ExportOptions) -> list[Path]:
    if not result.feasible and not options.force:
        raise IllegalLayoutError(
            f"The layout of {result.problem.name} is illegal, so it was not exported. "
            "Correct it, or force the export to get files marked NOT FOR MANUFACTURE.",
            *(violation.message for violation in result.violations),
        )
    name, written = safe_name(name), []
    # A cutting file holds no text, so the warning has to be in its name.
    stem = name if result.feasible else f"{name}-NOT-FOR-MANUFACTURE"
    with exporting(folder, name, result):
        for file_name, content in _files(result, stem, options):
            written.append(folder / file_name)
            write_file(written[-1], content)
        if options.fcstd:
            from flatsat_engine.formats.documents import write_document

            written.append(folder / f"{stem}.FCStd")
            write_document(result, written[-1])
    return written


def _files(result: Result, stem: str, options: ExportOptions) -> Iterator[tuple[str, bytes]]:
    boxes = place(result.problem, result.layout)
    if options.step:
        from flatsat_engine.exporters.step.assembly import step_file

        title = result.problem.name + ("" if result.feasible else " (NOT FOR MANUFACTURE)")
        frame = result.problem.document_frame if options.frame == "document" else None
        yield f"{stem}.step", step_file(result.problem, boxes, title, options.envelopes, options.force, frame)
    if options.dxf:
        yield from _shop_files(result, boxes, stem)


def _shop_files(result: Result, boxes: list[Box], stem: str) -> Iterator[tuple[str, bytes]]:
    from flatsat_engine.exporters.drawing.pages import sheets_of
    from flatsat_engine.exporters.drawing.paper.pdf import pdf_file
    from flatsat_engine.exporters.shop.cutting import cutting_file
    from flatsat_engine.exporters.shop.dxf import to_bytes

    problem = result.problem
    panel_names = dict(zip(problem.panel, distinct_names(problem.panel), strict=True))
    violations, waivers = ([each.with_reason for each in kind] for kind in (result.violations, result.waived))
    for face in faces_of(problem, boxes):
        prefix = f"{stem}-{panel_names[face.panel.name]}-{face.side}"
        sheets = sheets_of(face, f"{prefix}-cut.dxf", violations, waivers)
        yield f"{prefix}-cut.dxf", cutting_file(face)
        yield f"{prefix}-holes.csv", _hole_table(face)
        yield f"{prefix}.pdf", pdf_file(sheets, f"{problem.name}: {face.panel.name}, {face.side} face")
        for number, sheet in enumerate(sheets, start=1):
            yield f"{prefix}-sheet{number}.dxf", to_bytes(sheet.document)


def _hole_table(face: Face) -> bytes:
    header = (
        "tag",
        "x",
        "y",
        "diameter",
        "component",
        "depth",
        "bolt_diameter",
        "satellite_x",
        "satellite_y",
        "seen_from",
        "level",
    )
    rows = [
        (
            b.tag,
            *b.centre,
            b.diameter,
            b.component,
            b.depth or b.depth_text,
            b.fastener,
            *b.satellite,
            face.side,
            b.level,
        )
        for b in face.bores
    ]
    columns = len(header) if face.panel.levels else len(header) - 1
    rounded = [[cell if isinstance(cell, str) else round(cell, 4) + 0.0 for cell in row[:columns]] for row in rows]
    return csv_text(header[:columns], rounded).encode("utf-8-sig")
