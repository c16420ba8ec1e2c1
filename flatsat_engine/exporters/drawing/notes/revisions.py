"""The revision block, and the table of what has changed on a face."""

from flatsat_engine.analysis.findings import figure
from flatsat_engine.exporters.drawing.paper.tables import Table
from flatsat_engine.exporters.shop.changes import Change
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.package import Package


def revision_block(package: Package) -> Table:
    revisions = package.issue.revisions
    rows = [(each.revision or "-", each.date, each.change, each.approver) for each in revisions]
    is_issued = package.earlier or revisions[-1].revision or revisions[-1].change
    return Table("REVISIONS", ("Rev.", "Date", "Change", "Approved"), rows if is_issued else [], (0, 1, 2, 3))


def changes_table(face: Face) -> Table:
    earlier = face.package.earlier
    revision = earlier.revisions[-1].revision if earlier and earlier.revisions else ""
    title = f"CHANGES SINCE REVISION {revision}" if 0 < len(revision) <= 8 else "CHANGES SINCE THE EARLIER ISSUE"
    return Table(title, ("Change", "Tag", "X", "Y", "What"), [_row(change, face) for change in face.changes], (4,))


def _row(change: Change, face: Face) -> tuple[str, ...]:
    if not (hole := change.hole):
        return change.kind, "", "", "", change.detail
    what = [hole.component, change.detail]
    if change.was and change.kind == "moved":
        x, y = map(figure, face.seen(change.was.centre))
        what.insert(1, f"was {change.was.tag} at {x}, {y}")
    return change.kind, hole.tag, *map(figure, face.seen(hole.centre)), "; ".join(filter(None, what))
