"""Fitting the cooling schedule to where a layout freezes."""

from dataclasses import replace
from pathlib import Path

from benchmarks.generated import cabled
from flatsat_engine import Settings, load, optimize
from flatsat_engine.search.methods import memetic
from flatsat_engine.search.running.recipe import Recipe


def fitted_recipe(monkeypatch, problem):
    """The recipe after a search whose opening is as long as that of a default one."""
    fit, fitted = Recipe.for_freezing, []
    with monkeypatch.context() as patch:
        patch.setattr(memetic, "OPENING", 0.9)
        patch.setattr(Recipe, "for_freezing", lambda *given: fitted.append(fit(*given)) or fitted[-1])
        assert optimize(problem, Settings(effort=0.03)).feasible
    return fitted[0]


def test_only_a_layout_that_freezes_early_gets_a_schedule_of_its_own(monkeypatch):
    roomy = load(Path(__file__).parents[2] / "benchmarks" / "flatsat-32.toml")
    assert fitted_recipe(monkeypatch, roomy) == Recipe()
    assert fitted_recipe(monkeypatch, replace(roomy, max_move=150)) == Recipe()
    assert fitted_recipe(monkeypatch, cabled(40, 1)).final_temperature > 4 * Recipe.final_temperature
