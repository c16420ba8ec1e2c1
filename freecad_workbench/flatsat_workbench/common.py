"""The error type, translation and type names that the whole workbench shares."""

from typing import Any

import FreeCAD

CONTEXT = "FlatSat"

# FreeCAD's objects gain their properties at run time, which no static type describes.
Document = Any
DocumentObject = Any
Shape = Any
Data = dict[str, Any]
Outline = list[list[float]]


class WorkbenchError(Exception):
    """An error that the user can fix. Its message says what is wrong and how to fix it."""


class CancelledError(WorkbenchError):
    """The user cancelled a long operation."""


def tr(text: str, /, **fields: object) -> str:
    """Translate `text`, then fill in its {fields}."""
    return str(FreeCAD.Qt.translate(CONTEXT, text)).format(**fields)
