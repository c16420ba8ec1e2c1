import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flatsat_engine import Placement, check
from flatsat_engine.studies.selection import choose, longest_move, visibly_different
from tests.builders import component_at, plate_problem

PROBLEM = plate_problem(
    component_at("A", 100, 300), weights={"inertia": 1, "harness": 1}, scales={"inertia": 1, "harness": 1}
)
LIMITS = (150, math.inf)


def candidate(x, inertia=1.0, harness=1.0, module="front", angle=0.0):
    result = check(PROBLEM, {"A": Placement(module, x, 300, angle)})
    return replace(result, objectives={"inertia": inertia, "harness": harness})


def test_a_worse_layout_stays_only_if_it_meets_a_tighter_limit():
    free, near, worse = candidate(900, 0.5, 0.5), candidate(200, 0.9, 0.9), candidate(600, 0.6, 0.5)
    turned_over = candidate(100, 0.7, 0.7, "rear")
    assert choose([worse, near, turned_over, free], LIMITS, 5) == [free, near]
    assert (longest_move(free), longest_move(near)) == (800, 100)


def test_illegal_layouts_and_near_copies_are_dropped():
    best, copy, off_the_panel = candidate(500, 0.5, 0.6), candidate(505, 0.7, 0.5), candidate(2000, 0.1, 0.1)
    assert choose([copy, off_the_panel, best], LIMITS, 5) == [best]
    assert choose([off_the_panel], LIMITS, 5) == []


def test_a_short_list_takes_each_limit_and_then_the_extremes():
    best, alike, extreme = candidate(500, 0.5, 0.5), candidate(600, 0.48, 0.54), candidate(700, 0.2, 0.95)
    near = candidate(200, 0.7, 0.7)
    assert choose([alike, extreme, near, best], LIMITS, 2) == [best, near]
    assert choose([alike, extreme, near, best], LIMITS, 3) == [best, extreme, near]


@pytest.mark.parametrize(
    ("other", "different"),
    [
        ({"x": 514}, False),
        ({"x": 516}, True),
        ({"angle": 180}, False),
        ({"angle": 90}, True),
        ({"module": "rear"}, True),
    ],
)
def test_what_counts_as_visibly_different(other, different):
    assert visibly_different(candidate(500), candidate(**{"x": 500} | other)) == different


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 5), st.integers(1, 5)), min_size=1, max_size=8))
def test_no_chosen_layout_is_beaten_on_every_objective_and_on_distance(drawn):
    results = [candidate(100 * step, inertia, harness) for step, inertia, harness in drawn]
    chosen = choose(results, LIMITS, 4)
    assert chosen[0].score == min(result.score for result in results)
    for kept in chosen:
        for other in results:
            no_worse = all(other.objectives[name] <= value for name, value in kept.objectives.items())
            assert not (no_worse and other.score < kept.score and longest_move(other) <= longest_move(kept))
