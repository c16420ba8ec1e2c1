"""Large problems: whatever is read is searched, and a rule between large groups is judged as if pair by pair."""

from dataclasses import replace

import numpy as np
import pytest

from flatsat_engine import Settings, check, optimize
from flatsat_engine.analysis.explanations.change_list import change_list
from flatsat_engine.analysis.judge import judge
from flatsat_engine.inputs import limits
from flatsat_engine.model import Rule
from flatsat_engine.search.compiling.arrays import WorldBuilder
from flatsat_engine.search.compiling.space import Space
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.kernel.memory import codes
from tests.builders import component_at, plate_problem
from tests.random_problems import random_problem, with_relief
from tests.search.kernel.test_two_evaluators import annealed, evaluator_of


def grouped(seed):
    """Two lists that share some components, with an obstacle among them."""
    problem = with_relief(random_problem(seed, count=40), seed)
    names, is_near = list(problem.component), seed % 4 < 2
    kind, distance = ("min_distance", 70) if is_near else ("max_distance", 750)
    rule = Rule(kind, tuple(names[:25]), (*names[18:], "Boom"), distance, ("gap", "centres")[seed % 2])
    return replace(problem, rules=(rule,))


def tightest(result):
    margins = {}
    for finding in (finding for finding in result.findings if finding.kind.endswith("_distance")):
        margins |= {name: min(finding.margin, margins.get(name, np.inf)) for name in finding.components}
    return margins


@pytest.mark.parametrize("seed", range(8))
def test_a_large_rule_gives_each_component_the_margin_that_all_pairs_would(seed, monkeypatch):
    space = Space(problem := grouped(seed))
    layout = space.to_layout(space.random(np.random.default_rng(seed)))
    moved = problem.with_baseline(space.to_layout(space.random(np.random.default_rng(seed + 1))))
    whole = judge(moved, layout)
    blocked = {c.component for c in change_list(whole) if any(b.kind == problem.rules[0].kind for b in c.blockers)}
    monkeypatch.setattr("flatsat_engine.analysis.requirements.distances.MOST_PAIRS", 10)
    brief = judge(moved, layout)
    assert tightest(brief) == pytest.approx(tightest(whole), abs=1e-8)
    assert len(brief.findings) < len(whole.findings) - 400
    assert {
        c.component for c in change_list(brief) if any(b.kind == problem.rules[0].kind for b in c.blockers)
    } & blocked


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_partners_found_by_the_index_cost_what_all_of_them_would(seed, monkeypatch):
    make_ready()
    listed = evaluator_of(grouped(seed))
    monkeypatch.setattr("flatsat_engine.search.compiling.rule_links.MOST_LISTED_PARTNERS", 1)
    indexed = evaluator_of(grouped(seed))
    unruled = evaluator_of(replace(grouped(seed), rules=()))
    scattered = listed.space.random(np.random.default_rng(seed))
    for poses in (scattered, annealed(indexed, seed, moves=2000).poses):
        assert indexed.candidate(poses).excess == pytest.approx(listed.candidate(poses).excess)
    assert indexed.candidate(scattered).excess > unruled.candidate(scattered).excess


def test_many_components_each_with_its_own_360_angles_are_searched():
    components = (
        component_at(f"U{n}", 20 + n % 30 * 32, 20 + n // 30 * 29, n / 1000, size=(9.0, 6.0, 5.0)) for n in range(560)
    )
    turning = [replace(c, angles=tuple(c.placement.angle + step for step in range(limits.ANGLES))) for c in components]
    problem = plate_problem(*turning)
    result = optimize(problem, Settings(effort=0.002))
    assert result.feasible
    assert result.score < check(problem).score


def test_a_list_runs_on_past_the_record_and_no_other_overwrites_it():
    builder, count = WorldBuilder(), 300_000
    builder.indices([1, 2, 3])
    first, stop = builder.add("holes", [(n, 0.0, 1.0, 0, False, False) for n in range(count)])
    builder.add("angles", [90.0])
    holes = builder.new_world()["holes"][0]
    assert np.lib.stride_tricks.as_strided(holes, (stop,), (holes.itemsize,))["x"][first:].tolist() == [*range(count)]


def test_the_kernels_tables_hold_what_the_readers_allow():
    assert codes.MAX_COMPONENTS >= limits.COMPONENTS
    assert codes.MAX_OBSTACLES >= limits.OBSTACLES
    assert codes.MAX_RULES >= limits.RULES
    assert max(limits.MODULES, 2 * limits.PANELS) <= codes.MAX_MODULES
    assert codes.MAX_LOADS >= limits.HEAT_PIPES + limits.REGIONS
