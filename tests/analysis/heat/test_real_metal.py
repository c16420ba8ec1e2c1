"""Relief, feet and bent pipes against closed forms. The soak holds them to CalculiX."""

import math
from dataclasses import replace

import cadquery as cq
import pytest
from pytest import approx

from flatsat_engine import InputWarning, check
from flatsat_engine.analysis.heat.fem import solving
from flatsat_engine.model import Bond, HeatPipe, Outline, Panel, Radiator, Rectangle
from tests.analysis.heat.panels import HONEYCOMB, heated
from tests.builders import component_at, rectangle
from tests.formats.samples import component
from tests.real_panels import block, bore, load_panel

pytestmark = pytest.mark.filterwarnings("ignore::flatsat_engine.InputWarning")
ENDLESS = 1e9


def on_metal(folder, shape, unit, conductivity=167, outline=None, conductance=ENDLESS):
    """The rear is held at 0 °C, and the joint is as good as none."""
    sink = {"panel": "main", "side": "rear", "sink": 0, "conductance": conductance, "outline": outline}
    keys = {"components": [unit], "radiators": [sink], "thermal": {"contact": ENDLESS}}
    return load_panel(folder, shape, {"conductivity": conductivity}, **keys)


def unit_at(x, y, **keys):
    return component(power=50, placement={"module": "front", "x": x, "y": y}, **keys)


def celsius(problem, name="Radio"):
    return check(problem).temperatures.components[name]


def test_heat_climbs_down_a_boss(tmp_path):
    shape = block(200, 200, 0.2).fuse(block(40, 40, 60, 80, 80)).clean()
    assert celsius(on_metal(tmp_path, shape, unit_at(100, 100, size=[40, 40, 10]))) == approx(
        50 * 0.06 / 167 / 0.0016, abs=0.1
    )


def test_a_narrow_slot_pinches_the_heat(tmp_path):
    """By conformal mapping, each end of a neck adds this many squares to a strip (Smythe)."""
    shape = block(400, 40, 10).cut(block(4, 40, 9, 198, 0, 0))
    ratio = 0.1
    squares = (
        (1 + ratio**2) / ratio * math.log((1 + ratio) / (1 - ratio)) + 2 * math.log((1 - ratio**2) / 4 / ratio)
    ) / math.pi
    ends = {"unit": unit_at(20, 20, size=[40, 40, 10]), "outline": [[360, 0], [400, 0], [400, 40], [360, 40]]}
    slotted, plain = (celsius(on_metal(tmp_path, each, **ends)) for each in (shape, block(400, 40, 10)))
    assert slotted - plain == approx(50 / 167 / 0.04 * (4 / 1 - 4 / 10 + 2 * squares), abs=0.5)


def test_heat_spreads_in_a_thick_plate(tmp_path):
    """An isothermal disc on a half space has 1 / (4 k r). A held rear at depth t takes ln 2 / (2 pi k t) from that."""
    bore(20, 5, 0, 0).exportStep(str(tmp_path / "disc.step"))
    problem = on_metal(tmp_path, block(400, 400, 100), unit_at(200, 200, size=None, model="disc.step"))
    expected = 50 / 167 * (1 / 0.04 - math.log(2) / (2 * math.pi * 0.1))
    assert expected - 0.2 < celsius(problem) < expected + 0.5


def test_a_short_stem_on_a_large_plate_is_not_shorted_by_its_own_column(tmp_path):
    """Each end of the stem adds 1 / (4 k r), times 0.77 in a cap six times as wide, and 0.93 over a held rear."""
    shape = block(900, 900, 30).fuse(bore(10, 38, 450, 450), bore(60, 30, 450, 450, 38)).clean()
    by_hand = 50 / 167 * (0.008 / (math.pi * 0.005**2) + (0.77 + 0.93) / (4 * 0.005))
    bore(60, 5, 0, 0).exportStep(str(tmp_path / "disc.step"))
    assert (
        by_hand - 1 < celsius(on_metal(tmp_path, shape, unit_at(450, 450, size=None, model="disc.step"))) < by_hand + 5
    )


def test_a_thin_leaning_web_conducts_on_the_safe_side_and_says_so(tmp_path, monkeypatch):
    """Webs 2 mm thick at 45°, between two decks that are 40 mm apart."""
    lean = [(0, 10), (2 * math.sqrt(2), 10), (40 + 2 * math.sqrt(2), 50), (40, 50)]
    web = cq.Workplane("XZ").polyline(lean).close().extrude(-60).val()
    shape = block(80, 60, 10).fuse(block(80, 60, 10, z=50), web.translate((5, 0, 0)), web.translate((30, 0, 0))).clean()
    by_hand = 10 / 167 * 0.04 * math.sqrt(2) / (2 * 0.002 * 0.06)
    unit = unit_at(40, 30, size=[80, 60, 10]) | {"power": 10}
    monkeypatch.setattr(solving, "_MOST_SOLID_UNKNOWNS", 0)
    monkeypatch.setattr(solving, "_FEWEST_CELLS", 10)
    monkeypatch.setattr(solving, "_CELL", 1e9)
    with pytest.warns(InputWarning, match="leaning wall or gap that is too thin"):
        assert by_hand < celsius(on_metal(tmp_path, shape, unit)) < 2 * by_hand


def test_a_thin_slanting_gap_passes_no_heat(tmp_path):
    gap = cq.Workplane("XZ").polyline([(80, 0), (80.5, 0), (100.5, 20), (100, 20)]).close().extrude(-60).val()
    sink = [[150, 0], [200, 0], [200, 60], [150, 60]]
    problem = on_metal(tmp_path, block(200, 60, 20).cut(gap), unit_at(30, 30, size=[40, 40, 10]), outline=sink)
    assert "no path to a radiator" in check(problem).violations[0].message


def test_a_cold_plate_touches_only_the_outermost_level(tmp_path):
    shape = block(300, 200, 12).cut(block(280, 180, 8, 10, 10))
    whole, pocket = (
        celsius(on_metal(tmp_path, shape, unit_at(150, 100), 1e6, outline, 300))
        for outline in (None, [[10, 10], [290, 10], [290, 190], [10, 190]])
    )
    assert (whole, pocket) == approx((50 / 300 / (0.06 - 0.0504), 50 / 300 / 0.0504), abs=0.02)


def test_what_a_small_mesh_leaves_in_doubt_is_held_against_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "_MOST_SOLID_UNKNOWNS", 0)
    unit = unit_at(101, 100, size=[8, 8, 10], max_temperature=150)
    found = check(problem := on_metal(tmp_path, block(200, 200, 30), unit, 20)).temperatures
    assert found.doubt > 0.6
    assert found.margins(problem)["Radio"] == approx(150 - found.components["Radio"] - found.doubt)


@pytest.mark.parametrize(("contact", "conductance"), [(None, 300 * 0.0008), (50, 50 * 0.006)])
def test_heat_passes_through_the_feet(contact, conductance):
    feet = Rectangle(-40, 0, 20, 20), Rectangle(40, 0, 20, 20)
    panel, sink = (
        Panel("main", rectangle(0, 0, 300, 200), 5, conductivity=1e6),
        Radiator("main", "rear", 0, conductance=ENDLESS),
    )
    unit = component_at("Radio", 150, 100, 90, power=6, feet=feet, contact=contact)
    assert celsius(heated(unit, panel=panel, radiators=(sink,))) == approx(6 / conductance, abs=0.01)


def test_a_models_sole_turns_over_with_it(tmp_path):
    """Its one foot is at its own +Y, which under the panel is over the pocket."""
    cq.Compound.makeCompound([block(40, 100, 10, z=2), block(40, 20, 2, y=80)]).exportStep(str(tmp_path / "unit.step"))
    shape = block(300, 200, 10).cut(block(100, 10, 5, 100, 50))
    unit = component(size=None, model="unit.step", power=6, placement={"module": "rear", "x": 150, "y": 100})
    sink = {"panel": "main", "side": "front", "sink": 0, "conductance": ENDLESS}
    problem = load_panel(
        tmp_path, shape, {"conductivity": 1e6}, components=[unit], radiators=[sink], thermal={"contact": 500}
    )
    assert celsius(problem) == approx(6 / 500 / (0.04 * 0.01), abs=0.1)


def along(*pipes):
    """The skins conduct next to nothing, so all 40 W go by the pipes, from (100, 15) to (985, 500)."""
    panel = Panel("main", rectangle(0, 0, 1000, 600), 20, sandwich=replace(HONEYCOMB, skin_conductivity=1e-3))
    sink = Radiator("main", "front", 0, rectangle(970, 400, 1000, 600), conductance=500)
    source = component_at("A", 100, 15, size=(200, 30, 10), power=40)
    return check(heated(source, panel=panel, heat_pipes=pipes, radiators=(sink,))).temperatures


def test_transport_is_measured_along_a_bent_pipe():
    path = Outline(((0, 15), (885, 15), (985, 115), (985, 600)), (0, math.tan(math.pi / 8), 0, 0))
    found = along(HeatPipe("P", "main", (0, 15), (985, 600), 30, path=path))
    assert found.transport["P"] == approx(40 * (0.785 + math.pi * 0.05 + 0.385), rel=0.01)


def test_a_bond_carries_heat_from_pipe_to_pipe():
    first, second = HeatPipe("P", "main", (0, 15), (960, 15), 30), HeatPipe("Q", "main", (985, 15), (985, 600), 30)
    found = along(replace(first, bonds=(Bond("Q", 4),)), second)
    assert found.pipes["P"] - found.pipes["Q"] == approx(10, abs=0.05)
    assert found.transport == approx({"P": 40 * 0.86, "Q": 40 * 0.485}, rel=0.01)
