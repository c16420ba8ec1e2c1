"""Bent and bonded heat pipes, from a problem file to the exports."""

import math
import warnings

import cadquery as cq
import pytest
import shapely
from pytest import approx

import flatsat_engine
from flatsat_engine import InputWarning, check, export
from flatsat_engine.formats.problem import write_problem
from tests.exporters.designs import entities, texts
from tests.formats.samples import RECTANGLE, component, load, refusal

PATH = [[20, 50], [300, 50, math.tan(math.pi / 8)], [350, 100], [350, 250], [100, 250]]
BENT = {"name": "U", "panel": "main", "path": PATH, "width": 12, "height": 10}
LENGTH = 280 + 25 * math.pi + 150 + 250


def straight(name, start, end, **keys):
    return {"name": name, "panel": "main", "start": start, "end": end, "width": 12} | keys


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": [0, 0]}, "has both a path and a start"),
        ({"path": None, "start": [0, 0]}, "has no end; give start and end, or a path"),
        ({"path": [[0, 0], [90, 0], [90, 90], [0, 0]]}, "ends where it starts"),
        ({"path": [[0, 0], [90, 0], [90, 90], [40, -40]]}, "crosses itself"),
        ({"path": [[0, 0], [90, 0], [40, 0]]}, "runs back over itself"),
        ({"path": [[0, 0], [90, 0, 1]]}, "has a bulge on its last vertex"),
        ({"bonds": [{"pipe": "V", "conductance": 2}]}, "unknown heat pipe 'V'"),
        ({"bonds": [{"pipe": "U", "conductance": 2}]}, "joins the pipe to itself"),
    ],
)
def test_a_fault_is_named_with_its_fix(changes, message):
    assert message in refusal(load, heat_pipes=[BENT | changes])


def test_pipes_that_meet_end_to_end_draw_a_warning_unless_they_are_bonded():
    first, second = straight("A", [20, 50], [200, 50]), straight("B", [200, 50], [200, 250])
    with pytest.warns(InputWarning, match="meets heat pipe 'A' end to end.*path"):
        load(heat_pipes=[first, second])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        load(
            heat_pipes=[
                first,
                second | {"bonds": [{"pipe": "A", "conductance": 2}]},
                straight("C", [20, 62], [150, 62]),
            ]
        )


def test_a_pipe_across_a_cut_out_draws_a_warning():
    panel = {"name": "main", "thickness": 20, "outline": RECTANGLE, "cutouts": [[[330, 150], [370, 150], [370, 190]]]}
    with pytest.warns(InputWarning, match="crosses cut-out 1 of panel 'main'"):
        load(panels=[panel], heat_pipes=[BENT])


def test_it_is_saved_as_it_was_read(tmp_path):
    problem = load(heat_pipes=[BENT, straight("A", [20, 150], [200, 150], bonds=[{"pipe": "U", "conductance": 2}])])
    write_problem(problem, tmp_path / "saved.toml")
    assert flatsat_engine.load(tmp_path / "saved.toml").heat_pipes == problem.heat_pipes


@pytest.mark.parametrize(("x", "y", "load_on_it"), [(200, 50, 9), (200, 250, 9), (200, 150, 0)])
def test_a_component_is_on_any_leg(x, y, load_on_it):
    unit = component(power=9, placement={"module": "bay", "x": x, "y": y})
    assert check(load(heat_pipes=[BENT], components=[unit])).loads.pipes == (load_on_it,)


def test_the_exports_follow_the_path(tmp_path):
    unit = component(placement={"module": "bay", "x": 200, "y": 150})
    modules = [{"name": name, "panel": "main", "side": side} for name, side in (("bay", "front"), ("back", "rear"))]
    export(check(load(heat_pipes=[BENT], components=[unit], modules=modules)), tmp_path)
    volumes = sorted(solid.Volume() for solid in cq.importers.importStep(str(tmp_path / "demo.step")).solids().vals())
    assert volumes == approx([LENGTH * 120, 240_000, 2_400_000 - LENGTH * 120], rel=1e-4)
    for side, corner, turn in (("front", (355, 255), "CCW"), ("rear", (355, 45), "CW")):
        (channel,) = entities(tmp_path / f"demo-main-{side}-cut.dxf", '*[layer=="PIPE_CHANNELS_H10"]')
        plan = shapely.Polygon(channel.get_points("xy"))
        assert plan.area == approx(LENGTH * 12, rel=1e-4) and plan.contains(shapely.Point(corner))
        assert f"R50 {turn}" in " ".join(texts(*tmp_path.glob(f"demo-main-{side}-sheet*.dxf")))
