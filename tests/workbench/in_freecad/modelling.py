"""Ways to make and look at models, shared by the tests."""

import os
from contextlib import suppress
from pathlib import Path

import FreeCAD
import Part
from FreeCAD import Placement, Rotation, Vector

from flatsat_workbench import api

TEMPLATE = Path(os.environ["FLATSAT_TEST_TEMPLATES"]) / "flatsat-32.toml"
ASKEW = Placement(Vector(300, -700, 450), Rotation(Vector(1, 2, 3), 71))


def at(x, y, z, angle=0, axis=(0, 0, 1)):
    return Placement(Vector(x, y, z), Rotation(Vector(*axis), angle))


def box(document, label, size, corner=(0, 0, 0), angle=0):
    obj = document.addObject("Part::Box", label)
    obj.Length, obj.Width, obj.Height = size
    obj.Label, obj.Placement = label, at(*corner, angle)
    document.recompute()
    return obj


def feature(document, label, shape):
    obj = document.addObject("Part::Feature", label)
    obj.Shape = shape
    return obj


def container(document, label, members, placement=None):
    part = document.addObject("App::Part", label)
    part.addObjects(members)
    part.Placement = placement or Placement()
    document.recompute()
    return part


def link(document, label, source, placement=None, count=0):
    obj = document.addObject("App::Link", label)
    obj.LinkedObject, obj.Placement, obj.ElementCount = source, placement or Placement(), count
    document.recompute()
    return obj


def sketch(document, label, geometry, z=0):
    obj = document.addObject("Sketcher::SketchObject", label)
    obj.addGeometry(geometry)
    obj.Placement = at(0, 0, z)
    document.recompute()
    return obj


def line(start, end):
    return Part.LineSegment(Vector(*start, 0), Vector(*end, 0))


def rectangle(left, bottom, right, top):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return [line(corners[n - 1], corners[n]) for n in range(4)]


def bracket():
    """An L with a post, 80 x 50 x 30: it differs from its mirror image."""
    base = Part.makeBox(80, 20, 10).fuse(Part.makeBox(20, 50, 10))
    return base.fuse(Part.makeBox(10, 10, 30, Vector(70, 0, 0))).removeSplitter()


def face_towards(obj, direction):
    """The name of the largest face whose normal is `direction`."""
    faces = [(f.Area, n) for n, f in enumerate(obj.Shape.Faces) if f.normalAt(0, 0).dot(Vector(*direction)) > 0.999]
    return f"Face{max(faces)[1] + 1}"


def edge_at(obj, *middle):
    """The edge whose centre of mass is at this point, as (object, name)."""
    gaps = [edge.CenterOfMass.distanceToPoint(Vector(*middle)) for edge in obj.Shape.Edges]
    assert min(gaps) < 1e-6
    return obj, f"Edge{gaps.index(min(gaps)) + 1}"


def component(document, name):
    return next(c for c in api.read_problem(document)["components"] if c["name"] == name)


def read_as_component(document, part, **keys):
    api.define_components(document, [part], **{"mass": 1} | keys)
    return api.read_problem(document)["components"][-1]


def result_with(document, **placements):
    """A result that moves the named components to (module, x, y, angle)."""
    keys = ("module", "x", "y", "angle")
    moved = [{"name": name, **dict(zip(keys, values, strict=True))} for name, values in placements.items()]
    return {"problem": api.read_problem(document), "placements": moved}


def snapshot(document):
    """What Discard and undo must leave as it was."""
    placements = {
        o.Name: [round(v, 9) for v in o.Placement.toMatrix().A]
        for o in document.Objects
        if "Placement" in o.PropertiesList
    }
    return placements, sorted((obj.Name, obj.Visibility) for obj in document.Objects), api.read_problem(document)


def reopen(document, folder):
    path = str(folder / "saved.FCStd")
    document.saveAs(path)
    FreeCAD.closeDocument(document.Name)
    return FreeCAD.openDocument(path)


def engines_running():
    """The process ids of the engines that this FreeCAD started."""
    engines = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it ended meanwhile
            is_child = f"PPid:\t{os.getpid()}\n" in (process / "status").read_text()
            if is_child and b"flatsat_engine" in (process / "cmdline").read_bytes():
                engines.append(int(process.name))
    return engines
