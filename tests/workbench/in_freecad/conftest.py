import sys
import traceback

import FreeCAD
import pytest
from modelling import box, engines_running

from flatsat_workbench import api
from flatsat_workbench.engine.session import session


@pytest.fixture(autouse=True)
def close_documents():
    yield
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)


@pytest.fixture(scope="module")
def one_engine():
    """Starting an engine for each call would take most of the time."""
    with session():
        yield


@pytest.fixture
def document():
    return FreeCAD.newDocument("Model")


@pytest.fixture
def satellite(document):
    """A 1000 x 600 x 20 panel whose front face is at z = 0."""
    api.define_panel(document, box(document, "Plate", (1000, 600, 20), (0, 0, -20)), mass=5)
    return document


@pytest.fixture
def window(monkeypatch):
    """The workbench on screen. Fails the test if a Qt slot raised, or an engine is left running."""
    import FreeCADGui
    from clicking import ESCAPED, QtWidgets, arrange_window, pause

    ESCAPED.clear()
    monkeypatch.setattr(sys, "excepthook", lambda *info: ESCAPED.append("".join(traceback.format_exception(*info))))
    arrange_window()
    yield FreeCADGui.getMainWindow()
    left_open = []
    while (dialog := QtWidgets.QApplication.activeModalWidget()) is not None:
        left_open.append([label.text() for label in dialog.findChildren(QtWidgets.QLabel)])
        dialog.close()
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)
    pause()
    assert (ESCAPED, left_open, engines_running()) == ([], [], [])
