from dataclasses import replace

import numpy as np
import pytest

from flatsat_engine import check
from flatsat_engine.model import Connection, HeatPipe, Panel, Placement, Thermal
from tests.builders import component_at, plate_problem, rectangle

PIPES = (HeatPipe("low", "main", (100, 200), (900, 200), 20), HeatPipe("high", "main", (100, 240), (900, 240), 20))


def test_every_objective_of_a_layout_worked_by_hand():
    problem = plate_problem(
        component_at("A", 250, 220, mass=2, power=30),
        component_at("B", 650, 190, module="rear", size=(100, 60, 80), mass=2, power=10),
        heat_pipes=PIPES,
        connections=(Connection("A", "B", 2),),
        thermal=Thermal(regions=2),
    )
    boxes = 2 * (100**2 + 60**2 + 40**2) / 6 + 2 * (100**2 + 60**2 + 80**2) / 6
    assert check(problem).objectives == pytest.approx(
        {
            "inertia": (boxes + 2 * 4 * (200**2 + 15**2 + 40**2)) * 1e-6,
            "volume": 0.6 * (0.04 + 0.08),
            "off_pipe_power": 0,
            "pipe_spread": 5,
            "region_spread": 10,
            "pipe_peak": 25,
            "thickness": 140,
            "harness": 2 * (0.4 + 0.03 + 0.08),
            "stack_pitch": 100,
        }
    )


def test_a_panel_with_a_cutout_has_the_inertia_of_the_difference():
    panel = Panel("main", rectangle(0, 0, 1000, 600), 20, mass=56, cutouts=(rectangle(400, 200, 600, 400),))
    result = check(plate_problem(component_at("A"), panels=(panel,)))
    whole, hole = np.array([0.6**2, 1, 1.36]), np.array([0.04, 0.04, 0.08])
    thickness = np.array([1, 1, 0]) * 0.02**2
    assert np.diag(result.mass.inertia) == pytest.approx((60 * whole - 4 * hole + 56 * thickness) / 12)


def test_the_centre_of_gravity_turns_over_with_a_rear_component():
    result = check(plate_problem(component_at("A", 500, 300, 90, "rear", cog=(10, 5, 8))))
    assert result.mass.centre == pytest.approx([505, 310, -38])


@pytest.mark.parametrize(
    ("x", "y", "angle", "thermal", "on"),
    [
        (500, 180, 0, Thermal(), True),
        (500, 179.99, 0, Thermal(), False),
        (500, 170, 0, Thermal(coverage=0.5), True),
        (50, 190, 0, Thermal(), False),
        (50.1, 190, 0, Thermal(), True),
        (99, 190, 0, Thermal(min_contact=0.5), False),
        (100, 190, 0, Thermal(min_contact=0.5), True),
        (500, 155, 45, Thermal(), True),
        (500, 155, 45, Thermal(min_contact=0.5), False),
    ],
)
def test_when_a_footprint_is_on_a_pipe(x, y, angle, thermal, on):
    problem = plate_problem(component_at("A", x, y, angle, power=7), heat_pipes=PIPES[:1], thermal=thermal)
    assert check(problem).objectives["off_pipe_power"] == (0 if on else 7)


def test_the_scale_is_the_given_one_else_the_baseline_else_natural():
    problem = plate_problem(
        component_at("A", 500, 200, power=8), heat_pipes=PIPES[:1], weights={"thickness": 3, "off_pipe_power": 1}
    )
    off_pipe = {"A": Placement("front", 500, 400)}
    assert check(problem).score == pytest.approx(0.75)
    assert check(problem, off_pipe).score == pytest.approx(1)
    assert check(replace(problem, scales={"thickness": 120, "off_pipe_power": 4}), off_pipe).score == pytest.approx(
        0.875
    )
