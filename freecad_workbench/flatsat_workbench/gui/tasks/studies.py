"""The studies' task panels: run or open a study, preview each of its layouts, and apply one."""

from flatsat_workbench.common import Data, tr
from flatsat_workbench.gui.qt import button, choose_folder, label, row, text_list
from flatsat_workbench.gui.tasks.proposal import ProposalPanel
from flatsat_workbench.gui.widgets.fields import POSITIVE, Field
from flatsat_workbench.gui.widgets.figures import worst_margin
from flatsat_workbench.gui.widgets.forms import Form


class StudyPanel(ProposalPanel):
    def __init__(self, description: Data, operation: str, title: str, purpose: str) -> None:
        super().__init__(description)
        self._operation = operation
        self._study: Data = {"layouts": []}
        self._list = text_list("layouts")
        self._list.setMaximumHeight(7 * self._list.fontMetrics().height())
        self._list.currentRowChanged.connect(self._choose)
        tip = tr("The usual effort is 1. A lower effort is quicker and rougher.")
        self._options = Form([Field("effort", tr("Effort"), POSITIVE, tip, required=True)], {"effort": 1})
        self.starters = [
            button(tr("Run…"), "run", self._run, tr("Run a study into a folder, or resume the one in it.")),
            button(tr("Open…"), "open", self._open, tr("List the results in a folder.")),
        ]
        controls = row(*self.starters, self.stop_button)
        outcome = (self.status, self._list, self.table, self.findings)
        self.show(title, label(purpose), self._options, self.mode, controls, self.progress, *outcome)

    def on_model_edited(self) -> None:
        super().on_model_edited()
        self._list.clear()

    def _run(self) -> None:
        options = self._options.values()
        choose_folder(tr("Folder for the study"), lambda folder: self._ask(self._operation, folder=folder, **options))

    def _open(self) -> None:
        choose_folder(tr("Folder of a study"), lambda folder: self._ask("list_tradeoffs", folder=folder))

    def _ask(self, operation: str, **arguments: object) -> None:
        self.require_unchanged()
        self.follow_mode()
        self._list.clear()
        self.start(operation, self._take, problem=self.reading.located_problem, **arguments)

    def _take(self, study: Data) -> None:
        self._study = study
        for layout in study["layouts"]:
            result = layout["result"]
            score = (
                tr("score {score:.3f}", score=result["score"]) if result["feasible"] else tr("illegal in this model")
            )
            if margin := result["feasible"] and worst_margin(result):
                score = tr("{score}, worst margin {margin:.1f} K", score=score, margin=margin[1])
            self._list.addItem(f"{layout['label']}: {score}")
        self._list.setCurrentRow(0)

    def _choose(self, number: int) -> None:
        if number >= 0:
            self.propose(self._study["before"], self._study["layouts"][number])


def open_tradeoffs(description: Data) -> StudyPanel:
    purpose = tr("A few different legal layouts, each best in its own way. Click one to see it.")
    return StudyPanel(description, "run_tradeoffs", tr("Trade-offs"), purpose)


def open_changes(description: Data) -> StudyPanel:
    purpose = tr("The best layout if only 1, 2, 3, 5, 8… parts may move. Click one to see which.")
    return StudyPanel(description, "run_changes", tr("Best few changes"), purpose)
