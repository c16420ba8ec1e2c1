"""The solver against closed forms, and against itself on a far finer mesh."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from flatsat_engine import check
from flatsat_engine.analysis.heat.temperatures import temperatures_of
from flatsat_engine.model import HeatPipe, Level, Module, Panel, Patch, Radiator, Thermal
from flatsat_engine.model.pose import place
from tests.analysis.heat.panels import HONEYCOMB, SIGMA, SPACE, heated, random_heated
from tests.builders import component_at, plate_problem, rectangle

WHOLE = {"x": 500, "y": 300, "size": (1000, 600, 40)}


def celsius(problem, name="A"):
    return check(problem).temperatures.components[name]


def radiating(watts_a_square_metre, emissivity, sink):
    return (watts_a_square_metre / SIGMA / emissivity + (sink + 273.15) ** 4) ** 0.25 - 273.15


@pytest.mark.parametrize("power", [0.5, 150, 20_000])
def test_a_uniform_radiator(power):
    result = check(heated(component_at("A", power=power, **WHOLE)))
    flux, found = power / 0.6, result.temperatures
    through = flux * 0.019 / 2.3
    assert found.panel_peak == approx(radiating(flux, 0.8, -40) + through, abs=0.01)
    assert found.components["A"] == approx(found.panel_peak + flux / 300, abs=0.01)
    assert result.objectives["hot_spot"] == approx(through + flux / 300, abs=0.01)
    assert (found.radiated, found.conducted) == approx((power, 0), abs=1e-4 * power)


def test_a_component_radiates_in_place_of_the_skin_that_it_covers():
    problem = heated(component_at("A", power=150, module="rear", emissivity=0.5, **WHOLE))
    assert celsius(problem) == approx(radiating(250, 0.5, -40), abs=0.01)


def test_a_cold_plate_works_under_a_component_too():
    cold_plate = Radiator("main", "front", 15, conductance=50)
    result = check(heated(component_at("A", power=150, **WHOLE), radiators=(cold_plate,)))
    assert result.temperatures.components["A"] == approx(15 + 250 / 50 + 250 / 300, abs=0.01)
    assert result.temperatures.conducted == approx(150)


def fin(panel):
    """A strip, heated over its first 100 mm, that loses 20 W/m²·K from each face of the rest."""
    losses = tuple(Radiator("main", side, 0, rectangle(100, 0, 600, 50), conductance=20) for side in ("front", "rear"))
    ends = (component_at(side, 50, 25, module=side, size=(100, 50, 10), power=5) for side in ("front", "rear"))
    return heated(*ends, panel=panel, radiators=losses)


def fin_by_hand(sheet):
    """Each skin alone, in W/K along it."""
    losing, gaining = math.sqrt(20 / sheet), math.sqrt(300 / sheet)
    return 5 / 0.05 / sheet * (1 / (losing * math.tanh(losing * 0.5)) + 1 / (gaining * math.tanh(gaining * 0.1)))


@pytest.mark.parametrize(("material", "sheet"), [({"sandwich": HONEYCOMB}, 0.0835), ({"conductivity": 120}, 0.36)])
def test_a_fin(material, sheet):
    problem = fin(Panel("main", rectangle(0, 0, 600, 50), 6, **material))
    assert celsius(problem, "front") == approx(fin_by_hand(sheet), abs=0.02)


def test_a_solid_panel_conducts_by_the_thickness_of_its_floors():
    strip = rectangle(0, 0, 600, 50)
    levels = (Level("front", -14, (Patch(strip),)), Level("rear", 0, (Patch(strip),)))
    problem = fin(Panel("main", strip, 20, levels=levels, conductivity=120))
    sunk = replace(problem, modules=(replace(problem.modules[0], offset=-14), problem.modules[1]))
    assert celsius(sunk, "front") == approx(fin_by_hand(0.36), abs=0.02)


def test_a_pad_on_a_sandwich_adds_the_resistance_of_its_height():
    problem = heated(component_at("A", 300, 200, 30, power=30, angles=None))
    raised = replace(problem, modules=(replace(problem.modules[0], offset=12), problem.modules[1]))
    assert celsius(raised) - celsius(problem) == approx(30 * 0.012 / 167 / 0.006, abs=0.03)


def test_a_component_over_a_pocket_touches_only_the_rest():
    outline, pocket = rectangle(0, 0, 1000, 600), rectangle(480, 100, 520, 500)
    levels = (
        Level("front", 0, (Patch(outline, (pocket,)),)),
        Level("front", -5, (Patch(pocket),)),
        Level("rear", 0, (Patch(outline),)),
    )
    panel = Panel("main", outline, 20, levels=levels, conductivity=1e6)
    problem = heated(component_at("A", 500, 300, power=18), panel=panel)
    assert celsius(problem) == approx(radiating(30, 0.8, -40) + 18 / (300 * 0.06 * 0.06), abs=0.01)


def test_a_pipe_between_a_source_and_a_sink():
    """The skins conduct next to nothing, so all 40 W go 800 mm from middle to middle."""
    panel = Panel("main", rectangle(0, 0, 1000, 30), 20, sandwich=replace(HONEYCOMB, skin_conductivity=1e-3))
    pipe = HeatPipe("P", "main", (0, 15), (1000, 15), 30, max_transport=30)
    cold_plate = Radiator("main", "front", 0, rectangle(800, 0, 1000, 30), conductance=500)
    result = check(
        heated(
            component_at("A", 100, 15, size=(200, 30, 10), power=40),
            panel=panel,
            heat_pipes=(pipe,),
            radiators=(cold_plate,),
        )
    )
    to_pipe = 1000 + 1 / (1 / 1000 + 0.019 / 2.3)
    assert result.temperatures.pipes["P"] == approx(40 / 0.006 * (1 / 500 + 1 / to_pipe), abs=0.1)
    assert [(v.kind, v.subject, v.amount) for v in result.violations] == [("transport", "P", approx(2, abs=0.1))]


def test_a_slit_passes_no_heat_however_narrow():
    parted = Panel(
        "main", rectangle(0, 0, 1000, 600), 20, cutouts=(rectangle(500, -1, 500.2, 601),), sandwich=HONEYCOMB
    )
    pair = component_at("A", 400, 300, power=30), component_at("B", 600, 300)
    assert celsius(heated(*pair, panel=parted), "B") == approx(-40, abs=0.01)
    result = check(heated(*pair, panel=parted, radiators=(replace(SPACE[0], outline=rectangle(700, 0, 1000, 600)),)))
    assert [(v.kind, v.components) for v in result.violations] == [("temperature", ("A",))]
    assert "A" not in result.temperatures.components


def test_limits_uncertainty_and_the_hot_spot():
    components = (
        component_at("A", 200, 300, power=30, max_temperature=40),
        component_at("B", 500, 300, power=10, max_temperature=0),
        component_at("C", 800, 300, power=20),
    )
    result = check(heated(*components, thermal=Thermal(contact=300, uncertainty=10)))
    found, usual, even = result.temperatures.components, 30, radiating(100, 0.8, -40)
    worst = max(found["A"] - 40, found["B"], found["C"] - usual)
    assert result.objectives["hot_spot"] == approx(worst + usual - even)
    assert {v.components[0]: v.amount for v in result.violations} == approx(
        {"A": found["A"] - 30, "B": found["B"] + 10}
    )


def test_each_panel_is_solved_alone_and_one_without_a_radiator_takes_no_power():
    problem = heated(component_at("A", 200, 300, power=30), component_at("B", 500, 300, module="lid"))
    lid = Panel("lid", rectangle(0, 0, 1000, 600), 10, z=200)
    problem = replace(
        problem, panels=(*problem.panels, lid), modules=(*problem.modules, Module("lid", "lid", "front", lid.outline))
    )
    assert check(problem).temperatures.components == {"A": celsius(heated(problem.components[0]))}
    swapped = {"A": problem.baseline["B"], "B": problem.baseline["A"]}
    assert [violation.message[:27] for violation in check(problem, swapped).violations] == [
        "A has no path to a radiator"
    ]


def test_a_problem_without_a_model_has_no_temperatures():
    result = check(plate_problem(component_at("A", 200, 300, power=30)))
    assert (result.temperatures, "hot_spot" in result.objectives) == (None, False)


@pytest.mark.parametrize("seed", range(6))
def test_the_default_mesh_is_within_three_tenths_of_a_kelvin(seed):
    problem = random_heated(seed)
    usual, fine = (temperatures_of(problem, place(problem, problem.baseline), fineness) for fineness in (1, 2))
    assert (usual.doubt, fine.doubt) == (0, 0)
    assert np.abs(usual.panels["main"].lumps - fine.panels["main"].lumps).max() < 0.25
    assert usual.panel_peak == approx(fine.panel_peak, abs=0.25)
    assert usual.radiated + usual.conducted == approx(usual.power, rel=1e-4)
