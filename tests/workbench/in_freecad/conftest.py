import FreeCAD
import pytest
from flatsat_workbench import api
from modelling import box


@pytest.fixture(autouse=True)
def close_documents():
    yield
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)


@pytest.fixture
def document():
    return FreeCAD.newDocument("Model")


@pytest.fixture
def satellite(document):
    """A 1000 x 600 x 20 panel whose front face is at z = 0."""
    api.define_panel(document, box(document, "Plate", (1000, 600, 20), (0, 0, -20)), mass=5)
    return document
