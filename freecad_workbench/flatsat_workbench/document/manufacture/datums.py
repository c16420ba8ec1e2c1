"""A panel's datums: taken from picked edges or holes, and kept on them when the panel is edited."""

from typing import Any

from flatsat_workbench.common import Data, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document.manufacture.features import Round, features_of, follow, mark_of, named_by
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.panels import Plate, in_frame

KINDS = ("edges", "holes")


def picked(plate: Plate, frame: Any, picks: list[Occurrence]) -> Data:
    """Return the key `edges` or `holes` for two picked edges or faces of the panel, which are datums B and C."""
    if len(picks) != 2 or not all(pick.element.startswith(("Edge", "Face")) for pick in picks):
        raise WorkbenchError(tr("Select two straight edges or two round holes of the panel: first B, then C."))
    (kind, first), (other_kind, second) = (_picked(plate, frame, pick) for pick in picks)
    if kind != other_kind:
        raise WorkbenchError(tr("Datums B and C are two straight edges or two round holes, not one of each."))
    return {kind: [first, second]}


def _picked(plate: Plate, frame: Any, pick: Occurrence) -> tuple[str, list[float]]:
    names = {"element": f"{pick.label} {pick.element}", "item": plate.data["name"]}
    if not any(part.contains(pick) for part in plate.parts):
        raise WorkbenchError(tr("{element} is not on panel {item}. Select that panel's own edges or holes.", **names))
    edges = [edge for edge in in_frame(pick, frame).Edges if not edge.Degenerated]
    points: list[Any] = [(point.x, point.y) for edge in edges for point in edge.discretize(9)]
    for kind in KINDS:
        for feature in (each for each in features_of(plate.data, kind) if each.is_traced_by(points)):
            if isinstance(feature, Round):
                return kind, feature.point
            # An imported outline runs on past a notch, so the middle of its edge may be in thin air.
            middle = [round((min(values) + max(values)) / 2, 6) + 0.0 for values in zip(*points, strict=True)]
            return kind, middle if feature.is_named_by(middle) else feature.point
    how = tr("Select a straight edge of its outline or of a cut-out, or the rim of a round hole that goes through it.")
    raise WorkbenchError(tr("{element} cannot be a datum of {item}. {how}", how=how, **names))


def mark(record: DocumentObject, panel: Data) -> None:
    """Remember the features that the panel's stored datums are on. `panel` has its present geometry."""
    kind, points = features_in(records.values(record).get("datums", {}))
    features = features_of(panel, kind) if points else []
    found = ((point, named_by(point, features)) for point in points)
    records.remember(record, "DatumMarks", {_key(kind, at): mark_of(on, features) for at, on in found if on})


def read_datums(plate: Plate, notes: list[str]) -> Data:
    """Return the panel's datums as they are now, or {} if it has the default ones."""
    datums, marks = records.values(plate.record).get("datums", {}), records.recall(plate.record, "DatumMarks")
    kind, points = features_in(datums)
    features, present = features_of(plate.data, kind) if points else [], []
    for letter, point in zip("BC", points, strict=False):
        names = {"letter": letter, "item": plate.data["name"]}
        now = follow(point, marks[_key(kind, point)], features) if _key(kind, point) in marks else point
        if now is None:
            how = tr("Select its two edges or holes again and use FlatSat > Datums, or return to the default there.")
            raise WorkbenchError(tr("An edit of {item} removed or changed its datum {letter}. {how}", how=how, **names))
        if now != point:
            notes.append(tr("Datum {letter} of {item} has followed an edit, to {at}.", at=as_place(now), **names))
        present.append(now)
    return dict(datums) | ({kind: present} if present else {})


def features_in(datums: Data) -> tuple[str, list[list[float]]]:
    """Return the kind of datums B and C, and their points. There are no points if they are the default ones."""
    return next(((kind, datums[kind]) for kind in KINDS if datums.get(kind)), ("", []))


def as_place(point: Any) -> str:
    return f"({round(point[0], 2) + 0.0:g}, {round(point[1], 2) + 0.0:g})"


def _key(kind: str, point: list[float]) -> str:
    return f"{kind} {float(point[0])} {float(point[1])}"
