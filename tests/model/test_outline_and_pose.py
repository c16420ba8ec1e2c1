import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from flatsat_engine.model import Hole, Outline
from flatsat_engine.model.outline import CHORD_ERROR
from flatsat_engine.model.pose import place
from tests.builders import component_at, plate_problem


def test_a_circle_has_its_exact_area_centre_and_radius():
    circle = Outline.circle((10, 20), 50)
    assert circle.area == pytest.approx(math.pi * 2500)
    assert circle.as_circle() == ((10, 20), 50)


@given(st.lists(st.floats(-0.3, 0.9), min_size=4, max_size=4), st.booleans())
def test_flattening_brackets_the_true_shape_in_either_winding(bulges, clockwise):
    corners = ((0, 0), (200, 0), (200, 200), (0, 200))
    if clockwise:
        corners, bulges = corners[::-1], [-bulge for bulge in bulges]
    outline = Outline(corners, tuple(bulges))
    small, large = (shapely.Polygon(outline.points(err)) for err in ("small", "large"))
    assert small.area - 1e-3 <= outline.area <= large.area + 1e-3
    assert large.area - small.area <= 2 * CHORD_ERROR * large.length
    for edge in outline.edges():
        on_arc = shapely.Point(edge.middle)
        assert large.distance(on_arc) < 1e-6
        assert not small.buffer(-1e-6).contains(on_arc)


@pytest.mark.parametrize(
    ("module", "angle", "expected"),
    [("front", 0, (530, 310)), ("front", 90, (490, 330)), ("rear", 0, (530, 290)), ("rear", 90, (510, 330))],
)
def test_a_rear_component_is_turned_over_and_never_mirrored(module, angle, expected):
    problem = plate_problem(component_at("A", 500, 300, angle, module))
    (box,) = place(problem, problem.baseline)
    assert box.hole_centre(Hole(30, 10, 4)) == expected
    assert np.linalg.det(box.rotation) == pytest.approx(1)
    assert box.to_world((0, 0, -20))[2] == (10 if module == "front" else -10)
