"""Helpers for every exported DXF file: R2010 in millimetres, true arcs, and identical bytes from identical input."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import ezdxf
from ezdxf.document import Drawing
from ezdxf.layouts import Modelspace

from flatsat_engine.exporters.shop.profile import Bounds
from flatsat_engine.model import Outline


@contextmanager
def _fixed_metadata() -> Iterator[None]:
    earlier = ezdxf.options.write_fixed_meta_data_for_testing
    ezdxf.options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = earlier


def new_document(extent: Bounds) -> Drawing:
    """An empty file that opens zoomed to `extent`."""
    with _fixed_metadata():
        document = ezdxf.new("R2010", units=ezdxf.units.MM)
    left, bottom, right, top = extent
    space = document.modelspace()
    space.reset_extents((left, bottom, 0), (right, top, 0))
    space.reset_limits((left, bottom), (right, top))
    document.header["$EXTMIN"], document.header["$EXTMAX"] = (left, bottom, 0), (right, top, 0)
    height = 1.1 * max(top - bottom, (right - left) / 1.5)
    document.set_modelspace_vport(height, ((left + right) / 2, (bottom + top) / 2))
    return document


def add_contour(space: Modelspace, outline: Outline, layer: str) -> None:
    if circle := outline.as_circle():
        space.add_circle(*circle, dxfattribs={"layer": layer})
    else:
        points = [(*edge.start, edge.bulge) for edge in outline.edges()]
        space.add_lwpolyline(points, format="xyb", close=True, dxfattribs={"layer": layer})


def to_bytes(document: Drawing) -> bytes:
    # ezdxf would otherwise add the classes in the order of a set, which differs between processes.
    document.classes.add_required_classes(document.dxfversion)
    for key in sorted(document.classes.classes):
        document.classes.classes[key] = document.classes.classes.pop(key)
    stream = io.StringIO()
    with _fixed_metadata():
        document.write(stream)
    return document.encode(stream.getvalue())
