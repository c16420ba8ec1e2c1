"""Fitting the cooling schedule to where a layout freezes."""

from pathlib import Path

import pytest

from benchmarks.generated import cabled
from flatsat_engine import Settings, load, optimize
from flatsat_engine.search.running.recipe import Recipe


@pytest.mark.parametrize(
    ("problem", "is_early"),
    [(cabled(30, 1), True), (load(Path(__file__).parents[2] / "benchmarks/flatsat-32.toml"), False)],
)
def test_only_a_layout_that_freezes_early_gets_a_schedule_of_its_own(monkeypatch, problem, is_early):
    fit, fitted = Recipe.for_freezing, []
    monkeypatch.setattr(Recipe, "for_freezing", lambda *given: fitted.append(fit(*given)) or fitted[-1])
    assert optimize(problem, Settings(effort=0.2)).feasible
    (recipe,) = fitted
    assert (recipe.final_temperature > Recipe.final_temperature) == is_early
