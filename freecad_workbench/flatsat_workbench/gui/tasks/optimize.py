"""The Optimize task panel."""

import time

from flatsat_workbench.common import Data, tr
from flatsat_workbench.document.progress import applicable
from flatsat_workbench.document.reading import read_document
from flatsat_workbench.gui.dialogs.settings import checked_weights, search_fields
from flatsat_workbench.gui.qt import Qt, QtWidgets, button, check_state, column, label, row, say, slim
from flatsat_workbench.gui.tasks.proposal import ProposalPanel
from flatsat_workbench.gui.widgets.fields import POSITIVE, Field, weight_fields
from flatsat_workbench.gui.widgets.figures import ConvergencePlot
from flatsat_workbench.gui.widgets.forms import Form, given, tick_list, ticked

_DEFAULT_SECONDS = 30
_PREVIEW_PAUSE = 0.3  # seconds: redrawing more often would take the processor from the search


class OptimizePanel(ProposalPanel):
    def __init__(self, description: Data) -> None:
        super().__init__(description)
        problem = self.reading.problem
        time_limit = Field("time_limit", tr("Time (s)"), POSITIVE, required=True)
        self._weights = Form(
            weight_fields(applicable(description["objectives"], self.document)), problem.get("weights", {})
        )
        self._limits = Form([time_limit, *search_fields()], {"time_limit": _DEFAULT_SECONDS, **problem})
        self._pins = tick_list((), [])
        self._pins.setObjectName("pins")
        self._list_pins()
        self._pins.setMaximumHeight(10 * self._pins.fontMetrics().height())
        self._plot = ConvergencePlot()
        self._runs, self._previewed_at = 0, 0.0

        self._tabs = QtWidgets.QTabWidget(objectName="pages", styleSheet="QTabBar::tab { min-width: 40px }")
        self._tabs.addTab(column(self._limits, label(tr("Weights")), self._weights, None), tr("Search"))
        self._tabs.addTab(column(label(tr("Ticked parts stay where they stand in the model.")), self._pins), tr("Pins"))
        self.starters = [
            button(tr("Run"), "run", self._run, tr("Search for a better layout. The model is not changed."))
        ]
        controls = row(*map(slim, (*self.starters, self.stop_button)), self.mode)
        feedback = (self.progress, self.status, self._plot, self.table, self.findings)
        self.show(tr("Optimize layout"), controls, *feedback, self._tabs)

    def on_progress(self, progress: Data) -> None:
        super().on_progress(progress)
        if progress["feasible"] and progress["score"] is not None:
            self._plot.add(progress["seconds"], progress["score"])
            say(self.status, tr("Best score so far: {score:.4f}", score=progress["score"]))
        if progress["placements"] and time.monotonic() - self._previewed_at > _PREVIEW_PAUSE:
            self.preview(progress["placements"], progress["feasible"])
            self._previewed_at = time.monotonic()

    def on_model_edited(self) -> None:
        super().on_model_edited()
        self._list_pins()

    def _set_running(self, running: bool) -> None:
        super()._set_running(running)
        self._plot.setVisible(running)  # afterwards the room is needed for the outcome

    def _list_pins(self) -> None:
        self._pins.clear()
        for name, component in (self.reading.components | self.reading.aloft).items():
            item = QtWidgets.QListWidgetItem(name, self._pins)
            item.setCheckState(check_state(component.data.get("fixed")))
            if name in self.reading.held or component.stays_for:
                item.setFlags(Qt.ItemFlag.NoItemFlags)

    def _run(self) -> None:
        self.require_unchanged()
        self.follow_mode()
        limits, pinned = self._limits.values(), ticked(self._pins)
        components = self.reading.components | self.reading.aloft
        search = {"time_limit": limits.pop("time_limit"), "seed": self._runs}
        weights = checked_weights(self._weights)
        self.chosen_settings = {"weights": weights, **limits}
        pins = {
            name: name in pinned for name in components if (name in pinned) != bool(components[name].data.get("fixed"))
        }
        self.chosen_pins = {name: {"fixed": is_pinned} for name, is_pinned in pins.items()}
        model = read_document(self.document, self._releases_held, pins) if pins else self.reading
        problem = given({**model.problem, **limits, "weights": given(weights)})
        self._runs += 1
        self._plot.restart()
        self.start("optimize", lambda answer: self.propose(answer["before"], answer), problem=problem, settings=search)
