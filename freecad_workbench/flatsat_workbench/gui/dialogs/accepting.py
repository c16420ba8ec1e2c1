"""Asking why violations are acceptable."""

from flatsat_workbench.common import Data, Document, tr
from flatsat_workbench.document.editing import accepting
from flatsat_workbench.document.storage.records import one_undo_step
from flatsat_workbench.gui.qt import column, label, show_dialog
from flatsat_workbench.gui.widgets.fields import TEXT, Field
from flatsat_workbench.gui.widgets.forms import Dialog, Form


def accept_violations(document: Document, violations: list[Data] | None, summary: str) -> None:
    """Ask for a reason, and waive the given violations, or all of them if `violations` is None."""
    tip = tr("It is printed in the report and on the drawings.")
    form = Form([Field("reason", tr("Reason"), TEXT, tip, required=True)], {"reason": tr("Accepted as built")})

    def accept() -> None:
        reason = form.values()["reason"]
        with one_undo_step(document, tr("Accept as built")):
            accepting.accept(document, reason, violations)

    note = tr("A waiver lapses when its parts move or change. A part over a panel but not on it is pinned where it is.")
    dialog = Dialog(tr("Accept as built"), column(label(summary), form, label(note)), accept)
    form.editor("reason").selectAll()
    show_dialog(dialog)
