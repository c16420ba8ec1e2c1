"""Illustrative panels with relief, as STEP files."""

import cadquery as cq

from tests.formats.samples import load


def block(length, width, height, x=0, y=0, z=0):
    return cq.Solid.makeBox(length, width, height, (x, y, z))


def bore(diameter, depth, x, y, z=0):
    return cq.Solid.makeCylinder(diameter / 2, depth, (x, y, z))


def tray():
    """400 x 300 x 30. A bay 26 deep with a boss, a window and two bolt holes; and a bay 15 deep, with fillets."""
    shallow = cq.Workplane(obj=block(150, 290, 30, 245, 5, 15)).edges("|Z").fillet(10).faces("<Z").fillet(3).val()
    body = block(400, 300, 30).cut(block(235, 290, 26, 5, 5, 4), shallow).fuse(bore(16, 30, 200, 250))
    return body.cut(bore(40, 30, 60, 240), bore(4.5, 30, 40, 40), bore(4.5, 30, 120, 40)).clean()


def load_panel(folder, shape, panel=None, outline=None, **changes):
    cq.exporters.export(shape, str(folder / "panel.step"))
    panels = [{"name": "main", "outline": {"file": "panel.step", **(outline or {})}, **(panel or {})}]
    modules = [{"name": side, "panel": "main", "side": side} for side in ("front", "rear")]
    return load(folder, **{"panels": panels, "modules": modules} | changes)
