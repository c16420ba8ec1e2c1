import pytest

from benchmarks.generated import tight_packing
from flatsat_engine import check
from flatsat_engine.analysis.explanations.impossible import why_impossible
from flatsat_engine.model import HeatPipe, Hole, Inserts, Rule
from tests.builders import component_at, plate_problem, rectangle

PIPE = HeatPipe("HP", "main", (100, 200), (900, 200), 20, 25)


def apart(kind, first, second, distance):
    return Rule(kind, (first,), (second,), distance)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (
            plate_problem(component_at("Boom", size=(1100, 50, 20))),
            "Boom (1100 × 50 × 20 mm, clearance 0) fits no module",
        ),
        (plate_problem(component_at("Dish", size=(620, 620, 20), angles=None)), "Dish"),
        (
            plate_problem(*(component_at(f"U{n}", size=(400, 400, 9), modules=("rear",)) for n in range(4))),
            "rear need 0.64 m²",
        ),
        (
            plate_problem(component_at("A", 300, 300, fixed=True), component_at("B", 310, 300, fixed=True)),
            "A overlaps B",
        ),
        (
            plate_problem(component_at("A"), rules=(Rule("inside", ("A",), outline=rectangle(0, 0, 50, 50)),)),
            "inside rule",
        ),
        (
            plate_problem(
                component_at("A"),
                component_at("B"),
                rules=(apart("min_distance", "A", "B", 400), apart("max_distance", "B", "A", 300)),
            ),
            "max_distance keeps them within 300",
        ),
        (
            plate_problem(
                *map(component_at, "ABC"),
                rules=(
                    apart("min_distance", "A", "B", 500),
                    apart("max_distance", "A", "C", 200),
                    apart("max_distance", "B", "C", 200),
                ),
            ),
            "within 400",
        ),
        (
            plate_problem(component_at("A"), component_at("B"), rules=(apart("min_distance", "A", "B", 2000),)),
            "satellite is smaller",
        ),
        (
            plate_problem(component_at("A", power=30), heat_pipes=(PIPE,), rules=(Rule("on_heat_pipe"),)),
            "capacity is 25 W",
        ),
        (plate_problem(component_at("A"), rules=(Rule("on_heat_pipe"),)), "its modules have none"),
        (
            plate_problem(component_at("A", holes=(Hole(0, 0, 4), Hole(10, 0, 4))), inserts=Inserts(14)),
            "Two inserts of A",
        ),
    ],
)
def test_an_impossible_problem_is_named(problem, words):
    (obstacle,) = why_impossible(problem)
    assert words in obstacle


@pytest.mark.parametrize(
    "problem",
    [
        tight_packing(20, 1.0, 0, with_baseline=True),
        plate_problem(component_at("Exact", 500, 300, size=(980, 580, 9)), clearance=10),
        plate_problem(component_at("Diagonal", 500, 300, 30, size=(1100, 20, 9), angles=None)),
    ],
)
def test_a_problem_that_only_just_works_is_not_refused(problem):
    assert check(problem).feasible
    assert why_impossible(problem) == []
