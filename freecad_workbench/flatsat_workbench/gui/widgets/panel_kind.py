"""The choice between a sandwich and a solid plate, which the construction and the thermal model both make."""

from collections.abc import Iterable
from typing import Any

from flatsat_workbench.common import tr
from flatsat_workbench.document.manufacture.construction import SANDWICH, SOLID
from flatsat_workbench.gui.qt import BAD, QtWidgets, column, label, say

_KINDS = (SANDWICH, SOLID)


class PanelKind:
    """Shows one of two forms. `warnings` has a warning for at most one kind, shown while that is chosen."""

    def __init__(self, sandwich: Any, solid: Any, kind: str, warnings: dict[str, str]) -> None:
        self._warnings, self._warning = warnings, label(name="contradiction")
        self._choice, self._forms = QtWidgets.QComboBox(objectName="construction"), QtWidgets.QStackedWidget()
        for text, form in ((tr("Sandwich"), sandwich), (tr("Solid plate"), solid)):
            self._choice.addItem(text)
            self._forms.addWidget(form)
        self.widget = column(self._choice, self._forms, self._warning)
        self.widget.layout().setContentsMargins(6, 6, 6, 0)
        say(self._warning, "".join(warnings.values()), BAD)
        policy = self._warning.sizePolicy()
        policy.setRetainSizeWhenHidden(bool(warnings))  # so that it does not squeeze the form when it appears
        self._warning.setSizePolicy(policy)
        self._choice.setCurrentIndex(_KINDS.index(kind))
        self._choice.currentIndexChanged.connect(lambda _: self._show())
        self._show()

    @property
    def kind(self) -> str:
        return _KINDS[int(self._choice.currentIndex())]

    def _show(self) -> None:
        self._forms.setCurrentIndex(self._choice.currentIndex())
        self._warning.setVisible(self.kind in self._warnings)


def panel_tabs(pages: Iterable[tuple[str, Any]]) -> Any:
    tabs = QtWidgets.QTabWidget()
    for name, widget in pages:
        tabs.addTab(widget, name.replace("&", "&&"))
    return tabs
