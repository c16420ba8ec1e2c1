"""Colours for the geometry we make, with or without a window.

FreeCAD keeps colours and visibility in GuiDocument.xml, which `freecadcmd` neither reads nor
writes: a file it saves opens with everything hidden, unless that part is added afterwards.
"""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import FreeCAD

from flatsat_workbench.common import Data, Document, DocumentObject
from flatsat_workbench.document.storage import records

_GUI_PART = "GuiDocument.xml"
_LOOKS: dict[str | None, Data] = {
    records.PANEL: {"ShapeColor": (0.88, 0.90, 0.93), "Transparency": 55},
    records.MODULE: {"LineColor": (0.10, 0.45, 0.30)},
    records.KEEP_OUT: {"LineColor": (0.85, 0.15, 0.15)},
    records.RADIATOR: {"LineColor": (0.35, 0.18, 0.63)},
    records.HEAT_PIPE: {"ShapeColor": (1.0, 0.5, 0.15), "LineColor": (0.75, 0.3, 0.05)},
    records.COMPONENT: {"ShapeColor": (0.45, 0.68, 0.95)},
    records.OBSTACLE: {"ShapeColor": (0.55, 0.52, 0.60)},
    records.RULE: {"LineColor": (0.55, 0.25, 0.70), "Visibility": False},
}


def apply_appearance(document: Document) -> None:
    if FreeCAD.GuiUp:
        for obj in document.Objects:
            for name, value in _look_of(obj).items():
                setattr(obj.ViewObject, name, value)


def add_appearance(saved: Path, document: Document) -> None:
    """Add the workbench's colours, and a camera that shows the model, to a file that was saved without a window."""
    root = ElementTree.Element("Document", SchemaVersion="1")
    objects = ElementTree.SubElement(root, "ViewProviderData", Count=str(len(document.Objects)))
    for obj in document.Objects:
        look = {"Visibility": True, **_look_of(obj)}
        provider = ElementTree.SubElement(objects, "ViewProvider", name=obj.Name, expanded="0")
        properties = ElementTree.SubElement(provider, "Properties", Count=str(len(look)))
        for name, value in look.items():
            kind, tag, text = _as_xml(value)
            entry = ElementTree.SubElement(properties, "Property", name=name, type=kind)
            ElementTree.SubElement(entry, tag, value=text)
    ElementTree.SubElement(root, "Camera", settings=_camera(document))
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_GUI_PART, ElementTree.tostring(root, "utf-8", xml_declaration=True))


def copy_appearance(original: Path, saved: Path) -> None:
    """Carry the user's colours over to a copy saved without a window."""
    with zipfile.ZipFile(original) as source, zipfile.ZipFile(saved, "a") as archive:
        names, present = source.namelist(), set(archive.namelist())
        if _GUI_PART in names:
            # FreeCAD reads the archive's entries in order, and the GUI's entries come last.
            for name in names[names.index(_GUI_PART) :]:
                if name not in present and not name.startswith("thumbnails/"):
                    archive.writestr(name, source.read(name), zipfile.ZIP_DEFLATED)


def _look_of(obj: DocumentObject) -> Data:
    return _LOOKS.get(records.role_of(obj), {}) if obj.isDerivedFrom("Part::Feature") else {}


def _as_xml(value: object) -> tuple[str, str, str]:
    if isinstance(value, tuple):
        rgba = int.from_bytes(bytes([*(round(255 * part) for part in value), 0]), "big")
        return "App::PropertyColor", "PropertyColor", str(rgba)
    if isinstance(value, bool):
        return "App::PropertyBool", "Bool", str(value).lower()
    return "App::PropertyPercent", "Integer", str(value)


def _camera(document: Document) -> str:
    bounds = FreeCAD.BoundBox()
    for obj in document.Objects:
        if obj.isDerivedFrom("Part::Feature"):
            bounds.add(obj.Shape.BoundBox)
    size, centre = bounds.DiagonalLength, bounds.Center
    return (
        f"OrthographicCamera {{ viewportMapping ADJUST_CAMERA "
        f"position {centre.x} {centre.y} {centre.z + size} orientation 0 0 1 0 "
        f"nearDistance 0 farDistance {2 * size} aspectRatio 1 focalDistance {size} height {size} }}"
    )
