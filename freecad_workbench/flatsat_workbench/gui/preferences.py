"""The preferences page: which Python runs the engine."""

import FreeCAD

from flatsat_workbench.common import Data, tr
from flatsat_workbench.engine.locating import PREFERENCES, PYTHON_PREFERENCE
from flatsat_workbench.gui.link import EngineLink
from flatsat_workbench.gui.qt import BAD, GOOD, QtWidgets, button, choose_file, column, label, row, say


class PreferencesPage:
    def __init__(self, parent: object = None) -> None:
        self._python = QtWidgets.QLineEdit(objectName="engine_python", placeholderText=tr("automatic"))
        self._outcome = label(name="engine_outcome")
        explanation = label(
            tr(
                "The Python in which FlatSat Layout is installed; not FreeCAD's own. "
                "Leave it empty to use the one that was set up from the FlatSat menu or by “flatsat install-workbench”."
            )
        )
        browse = button(tr("Browse…"), "browse", lambda: choose_file(tr("Engine's Python"), "*", self._python.setText))
        self.form = column(
            explanation, row(self._python, browse, button(tr("Test"), "test", self._test)), self._outcome, None
        )
        self.form.setWindowTitle(tr("Engine"))

    def loadSettings(self) -> None:
        self._python.setText(FreeCAD.ParamGet(PREFERENCES).GetString(PYTHON_PREFERENCE))

    def saveSettings(self) -> None:
        FreeCAD.ParamGet(PREFERENCES).SetString(PYTHON_PREFERENCE, self._python.text().strip())

    def _test(self) -> None:
        def succeed(answer: Data) -> None:
            link.close()
            say(self._outcome, tr("Engine {version} works.", version=answer["version"]), GOOD)

        link = EngineLink(lambda error: say(self._outcome, str(error), BAD), self._python.text().strip())
        self.form.destroyed.connect(lambda *_: link.close())
        say(self._outcome, tr("Starting the engine…"))
        link.request("describe", succeed)
