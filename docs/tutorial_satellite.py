"""A FreeCAD macro that builds the illustrative assembly for tutorial.md: a panel, five boxes and their screws.

It uses only FreeCAD's own modules. The result is a plain document, with nothing of FlatSat Layout in it yet.
"""

import FreeCAD
import Part
from FreeCAD import Vector

PANEL_LENGTH, PANEL_WIDTH, PANEL_THICKNESS = 600, 400, 20
# Each entry is the box's (length, width, height) and the (x, y) of its lower left corner, in mm.
EQUIPMENT = {
    "Battery": ((160, 100, 70), (420, 280)),
    "Computer": ((120, 90, 40), (30, 30)),
    "Radio": ((100, 80, 35), (460, 40)),
    "Gyro": ((70, 70, 50), (40, 290)),
    "Antenna": ((80, 60, 20), (260, 336)),  # only 4 mm from the panel's edge, which Check will find
}
SCREW_INSET = 10  # from each side of a box
SCREW_DEPTH = 8  # into the panel


def cylinder(diameter: float, x: float, y: float, bottom: float, top: float) -> Part.Shape:
    return Part.makeCylinder(diameter / 2, top - bottom, Vector(x, y, bottom))


def add_part(assembly: FreeCAD.DocumentObject, name: str, shape: Part.Shape) -> None:
    part = assembly.newObject("Part::Feature", name)
    part.Shape = shape


def build() -> FreeCAD.Document:
    document = FreeCAD.newDocument("Tutorial")
    assembly = document.addObject("App::Part", "Satellite")
    add_part(assembly, "Plate", Part.makeBox(PANEL_LENGTH, PANEL_WIDTH, PANEL_THICKNESS))
    for name, ((length, width, height), (left, bottom)) in EQUIPMENT.items():
        base, top = PANEL_THICKNESS, PANEL_THICKNESS + height
        xs = (left + SCREW_INSET, left + length - SCREW_INSET)
        ys = (bottom + SCREW_INSET, bottom + width - SCREW_INSET)
        screws = [(x, y) for x in xs for y in ys]
        box = Part.makeBox(length, width, height, Vector(left, bottom, base))
        add_part(assembly, name, box.cut([cylinder(4.5, x, y, base, top) for x, y in screws]))
        for x, y in screws:
            shank, head = cylinder(4, x, y, base - SCREW_DEPTH, top), cylinder(7, x, y, top, top + 4)
            add_part(assembly, "Screw", shank.fuse(head))
    document.recompute()
    if FreeCAD.GuiUp:
        view = FreeCAD.Gui.getDocument(document.Name).ActiveView
        view.viewIsometric()
        view.fitAll()
    return document


build()
