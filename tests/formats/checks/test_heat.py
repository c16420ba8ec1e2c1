"""Thermal keys in problem files and tables, and the messages for those that are missing or unlikely."""

import json

import pytest
from pytest import approx

from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.loading import read_design
from flatsat_engine.formats.problem import write_problem
from flatsat_engine.formats.table import read_table
from flatsat_engine.formats.table_writing import write_table
from tests.formats.samples import RECTANGLE, component, components, load, problem_data, refusal

SANDWICH = {"skin": 0.5, "skin_conductivity": 167, "core_conductivity": 2.3}
PANEL = {"name": "main", "thickness": 20, "outline": RECTANGLE}
RADIATOR = {"panel": "main", "side": "rear", "emissivity": 0.8, "sink": -20}
PIPE = {"name": "P", "panel": "main", "start": [10, 50], "end": [300, 50], "width": 20}
PLACED = {"power": 20, "placement": {"module": "bay", "x": 100, "y": 100}}
MODEL = {
    "panels": [PANEL | {"sandwich": SANDWICH}],
    "radiators": [RADIATOR],
    "thermal": {"contact": 300},
    "components": [component(**PLACED)],
}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"weights": {"hot_spot": 1}}, "weights.hot_spot: needs temperatures; give the panel a sandwich"),
        ({"components": [component(max_temperature=50)]}, "component 'Radio': max_temperature: needs temperatures"),
        ({"heat_pipes": [PIPE | {"max_transport": 60}]}, "heat pipe 'P': max_transport: needs temperatures"),
        (MODEL | {"radiators": []}, "panel 'main': has no radiator, so the heat of Radio has nowhere to go"),
        (MODEL | {"panels": [PANEL]}, "has a radiator but conducts nothing"),
        (MODEL | {"panels": [PANEL | {"sandwich": SANDWICH, "conductivity": 167}]}, "remove one"),
        (MODEL | {"panels": [PANEL | {"sandwich": SANDWICH | {"skin": 10}}]}, "leaves no core in 20 mm"),
        (MODEL | {"thermal": {}}, "thermal.contact: is missing, and is needed for Radio"),
        (MODEL | {"heat_pipes": [PIPE]}, "thermal.pipe_coupling: is missing, and is needed for P"),
        (MODEL | {"radiators": [RADIATOR | {"emissivity": 0}]}, "radiator 1: loses no heat"),
        (MODEL | {"radiators": [RADIATOR | {"emissivity": 80}]}, "emissivity: is 80; give at most 1"),
        (MODEL | {"radiators": [RADIATOR, RADIATOR]}, "radiator 2: overlaps radiator 1"),
        (MODEL | {"radiators": [RADIATOR | {"panel": "Main"}]}, "did you mean 'main'?"),
        (MODEL | {"radiators": [RADIATOR | {"outline": [[900, 0], [990, 0], [990, 90]]}]}, "lies off panel 'main'"),
        (MODEL | {"radiators": [RADIATOR | {"sink": 253}]}, "sink: is 253, which looks like kelvin; give -20.15"),
        (MODEL | {"components": [component(max_temperature=328.15)]}, 'give 55 for °C, or write "328.15 °C"'),
        (MODEL | {"components": [component(max_temperature="hot")]}, "is not a temperature"),
    ],
)
def test_a_fault_is_named_with_its_fix(changes, message):
    assert message in refusal(load, **changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"thermal": {"contact": 0.03}}, "contact: is 0.03, which looks like another unit; it is read as W/m²·K"),
        ({"panels": [PANEL | {"sandwich": SANDWICH | {"skin_conductivity": 0.167}}]}, "it is read as W/m·K"),
        ({"heat_pipes": [PIPE | {"coupling": 1200, "max_transport": 140_000}]}, "it is read as W·m"),
        ({"radiators": [RADIATOR | {"sink": 100}]}, "may be kelvin"),
        ({"components": [component(**PLACED, standoff=5)]}, "on spacers, give its feet"),
    ],
)
def test_an_unlikely_figure_draws_a_warning(changes, message):
    with pytest.warns(InputWarning, match=message):
        load(**MODEL | changes)


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_model_reads_back_equal(tmp_path, suffix):
    limits = ("328.15 K", "300 °C", 0)
    components = [component(name=f"C{n}", max_temperature=t, contact=90, emissivity=0.5) for n, t in enumerate(limits)]
    radiators = [RADIATOR | {"sink": 0, "outline": RECTANGLE, "conductance": 5, "name": "R"}]
    pipes = [PIPE | {"coupling": 900, "max_transport": 60}]
    problem = load(**MODEL | {"components": components, "radiators": radiators, "heat_pipes": pipes})
    assert [c.max_temperature for c in problem.components] == [55, 300, 0]
    write_problem(problem, tmp_path / f"p.{suffix}")
    assert read_design(tmp_path / f"p.{suffix}").problem == problem


def table(tmp_path, heading, cell):
    path = tmp_path / "equipment.csv"
    path.write_text(f"Name;Size;Mass;Power;{heading}\nRadio;100x60x40;1;12;{cell}\n", encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("Max temperature", "55", {"max_temperature": 55}),
        ("Max. temp (°C)", "-5", {"max_temperature": -5}),
        ("Tmax [K]", "328.15", {"max_temperature": 55}),
        ("max_temperature_K", "328.15", {"max_temperature": 55}),
        ("Temperature limit", "328,15 K", {"max_temperature": 55}),
        ("Temperature limit (deg C)", "300", {"max_temperature": "300.0 °C"}),
        ("Max temp (℉)", "131", {"max_temperature": 55}),
        ("Operating temperature", "-20 to +55 °C", {"max_temperature": 55}),
        ("Contact (W/m²K)", "390", {"contact": 390}),
        ("Contact conductance [W/(m^2·K)]", "390", {"contact": 390}),
        ("Contact", "0.039 W/cm2K", {"contact": 390}),
        ("Contact", "the supplier", {}),
        ("Emissivity", "0,8", {"emissivity": 0.8}),
        ("Emissivity (%)", "80", {"emissivity": 0.8}),
    ],
)
def test_a_table_has_limits_contact_and_emissivity(tmp_path, heading, cell, expected):
    found = read_table(table(tmp_path, heading, cell))
    assert not found.skipped
    assert found.components == [{"name": "Radio", "size": [100, 60, 40], "mass": 1, "power": 12} | expected]
    write_table(found.components, tmp_path / "again.csv")
    assert read_table(tmp_path / "again.csv").components == found.components


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("Max temperature", "328", "looks like kelvin"),
        ("Max temperature", "55 W", "which is not a unit of temperature"),
        ("Max qualification temp (°C)", "70", "may be the max_temperature"),
    ],
)
def test_a_limit_in_doubt_is_refused(tmp_path, heading, cell, message):
    assert message in refusal(components, table(tmp_path, heading, cell))


def test_a_problem_without_a_model_leaves_a_tables_limits_unread(tmp_path):
    table(tmp_path, "Max temperature", "55 or so")
    (tmp_path / "p.json").write_text(json.dumps(problem_data(components="equipment.csv")))
    with pytest.warns(InputWarning, match="are not checked, as there is no thermal model"):
        assert read_design(tmp_path / "p.json").problem.components[0].max_temperature is None


def test_check_gives_temperatures_margins_and_the_balance(flatsat, tmp_path):
    components = [component(**PLACED, max_temperature=20)]
    data = problem_data(**MODEL | {"components": components, "heat_pipes": [PIPE | {"coupling": 900}]})
    (tmp_path / "p.json").write_text(json.dumps(data))
    status, printed, _ = flatsat("check", tmp_path / "p.json", "--json")
    found = json.loads(printed)["temperatures"]
    radio = found["components"]["Radio"]
    assert (status, found["margins"]) == (1, {"Radio": approx(20 - radio)})
    assert radio > found["panel_peak"] > found["pipes"]["P"]
    text = " ".join(flatsat("check", tmp_path / "p.json")[1].split())
    assert f"Radio {radio:.1f} 20.0 {20 - radio:.1f}" in text
    assert f"P {found['pipes']['P']:.1f} {found['transport']['P']:.1f} -" in text
    assert "20.0 W dissipated; 20.0 W radiated" in text
