"""Exporting all the files of one design."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from flatsat_engine.analysis.judge import Result
from flatsat_engine.errors import InputError
from flatsat_engine.exporters.folder import exporting
from flatsat_engine.exporters.shop.face import faces_of
from flatsat_engine.exporters.shop.lists import bill_of_materials, change_list, hole_table
from flatsat_engine.exporters.shop.package import Package
from flatsat_engine.exporters.shop.revising import package_for
from flatsat_engine.exporters.shop.specification import Specification
from flatsat_engine.files import write_file
from flatsat_engine.formats.issued import SUFFIX, issue_to_data
from flatsat_engine.formats.problem import json_text
from flatsat_engine.inputs.complaints import listed, warn
from flatsat_engine.model.pose import place
from flatsat_engine.names import distinct_names, safe_name

FRAMES = ("satellite", "document")


@dataclass(frozen=True)
class ExportOptions:
    """What to export. `dxf` covers all the shop's files. `since` is the folder of an earlier export."""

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
    boxes = tuple(place(result.problem, result.layout))
    if options.dxf or options.since:
        package = package_for(result.problem, boxes, name, folder / f"{stem}{SUFFIX}", options.since)
    else:
        package = Package(result.problem, boxes)
    with exporting(folder, name, result):
        for file_name, content in _files(result, package, stem, options):
            written.append(folder / file_name)
            write_file(written[-1], content)
        if options.fcstd:
            from flatsat_engine.formats.documents import write_document

            written.append(folder / f"{stem}.FCStd")
            write_document(result, written[-1])
    return written


def _files(result: Result, package: Package, stem: str, options: ExportOptions) -> Iterator[tuple[str, bytes]]:
    if options.step:
        from flatsat_engine.exporters.step.assembly import step_file

        title = result.problem.name + ("" if result.feasible else " (NOT FOR MANUFACTURE)")
        frame = result.problem.document_frame if options.frame == "document" else None
        yield f"{stem}.step", step_file(package, title, options.envelopes, options.force, frame)
    if options.dxf:
        _warn_of_holes(package)
        yield from _shop_files(result, package, stem)
    if options.since:
        yield f"{stem}-changes.csv", change_list(package)
    if options.dxf or options.since:
        yield f"{stem}{SUFFIX}", json_text(issue_to_data(package.issue)).encode()


def _shop_files(result: Result, package: Package, stem: str) -> Iterator[tuple[str, bytes]]:
    from flatsat_engine.exporters.drawing.pages import sheets_of
    from flatsat_engine.exporters.drawing.paper.pdf import pdf_file
    from flatsat_engine.exporters.shop.cutting import cutting_file
    from flatsat_engine.exporters.shop.dxf import to_bytes

    problem = result.problem
    panel_names = dict(zip(problem.panel, distinct_names(problem.panel), strict=True))
    specifications = {panel.name: Specification(package, panel) for panel in problem.panels}
    violations, waivers = ([each.with_reason for each in kind] for kind in (result.violations, result.waived))
    for face in faces_of(package):
        prefix, specification = f"{stem}-{panel_names[face.panel.name]}-{face.side}", specifications[face.panel.name]
        sheets = sheets_of(face, specification, f"{prefix}-cut.dxf", violations, waivers)
        yield f"{prefix}-cut.dxf", cutting_file(face, specification)
        yield f"{prefix}-holes.csv", hole_table(face)
        yield f"{prefix}.pdf", pdf_file(sheets, f"{problem.name}: {face.panel.name}, {face.side} face")
        for number, sheet in enumerate(sheets, start=1):
            yield f"{prefix}-sheet{number}.dxf", to_bytes(sheet.document)
    for name, specification in specifications.items():
        yield f"{stem}-{panel_names[name]}-bom.csv", bill_of_materials(specification)


def _warn_of_holes(package: Package) -> None:
    if bare := [box.component for box in package.boxes if not box.component.holes]:
        fix = 'take them from the model (holes = "model")' if any(each.model for each in bare) else "give their holes"
        names = listed(each.name for each in bare)
        warn(f"These components have no holes, so nothing is drilled for them: {names}. Unless they are bonded, {fix}.")
    if package.problem.insert_types and (untyped := [h for h in package.holes if h.component and not h.insert]):
        holes = listed(dict.fromkeys(f"Ø{hole.bolt:g} of {hole.component}" for hole in untyped))
        warn(f"No insert type fits these holes: {holes}. Add one for that bolt, or give the component an insert.")
