"""A few of the soak's seeds; and proof that its judges can fail."""

import pytest

from flatsat_engine import Placement, check, load
from soak.files import write_problem
from soak.satellite import Component, Cuboid, Panel, Pipe, Satellite
from soak.trial import Outcome, judge_export, run_trial
from tests.workbench.conftest import require_program

pytestmark = pytest.mark.filterwarnings("ignore::flatsat_engine.InputWarning")


@pytest.mark.parametrize("seed", [0, 3, 6, 7, 8])
def test_a_seed(seed, tmp_path):
    require_program("ccx")
    outcome = run_trial(seed, tmp_path, seconds=2)
    assert outcome.failures == []
    assert outcome.errors or outcome.is_legal


@pytest.mark.parametrize(
    ("depth", "x", "y", "fault"),
    [
        (None, 122, 100, "A through bore of A passes more than one thickness"),
        (5, 60, 100, "A blind bore of A breaks out of the material"),
        (None, 235, 100, "A is 5.00 mm from B"),
        (None, 215, 100, "B is in the access zone of A"),
        (None, 60, 37, "A bore of A cuts a pipe"),
    ],
)
def test_its_booleans_find_what_the_product_does(tmp_path, depth, x, y, fault):
    bays = [Cuboid(left, 5, right, 195, -20, -4) for left, right in ((5, 143), (146, 395))]
    main = Panel("main", "ribbed behind", Cuboid(0, 0, 400, 200, -20, 0), 1, bays)
    main.pipes = [Pipe("HP", [(10, 25), (390, 25)], 12, 6)]
    upper = Panel("upper", "solid", Cuboid(0, 0, 400, 200, 80, 90), -1)
    components = [Component("A", (60, 40, 50), 1, 0, is_bolted=True, access=30), Component("B", (60, 40, 50), 1, 0)]
    satellite = Satellite("faulty", [main, upper], 10, 8, depth, 1000, 1200, components=components)
    layout = {"A": Placement("main deck", x, y), "B": Placement("upper deck", 300, 100)}
    result, outcome = check(load(write_problem(satellite, tmp_path)), layout), Outcome(0, "")
    judge_export(satellite, result, tmp_path, outcome)
    assert fault in outcome.faults and not result.feasible
