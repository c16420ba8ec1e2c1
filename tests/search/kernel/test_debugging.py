"""The kernels run as plain Python, with every index checked; and their cache follows every constant."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from flatsat_engine.search.kernel import cache
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.kernel.temperatures import ports
from flatsat_engine.search.kernel.violations import rules
from tests.analysis.heat.panels import random_heated
from tests.random_problems import engineered, random_problem, with_bends, with_relief, with_screws
from tests.search.kernel.test_two_evaluators import annealed, evaluator_of


# Plain Python is slow, so the thermal model is made small and the typical change is not measured.
@patch("flatsat_engine.search.running.evaluator.Evaluator._typical_change", lambda *_: 0.01)
@patch.multiple("flatsat_engine.analysis.heat.estimate.ports", _USUAL_PORTS=1, _SPARE_PORTS=2)
@patch.multiple("flatsat_engine.analysis.heat.estimate.model", _FEWEST_MODES=4, _MODES_A_COMPONENT=0)
def short_anneals():
    """The score and excess of a random layout and of an annealed one, for problems that use most of the kernels."""
    make_ready()
    rich = with_screws(engineered(with_bends(with_relief(random_problem(3, count=8), 3), 3), 3), 3)
    figures = []
    for problem in (rich, replace(random_heated(1), max_changes=3)):
        evaluator = evaluator_of(problem)
        scattered = evaluator.estimate(evaluator.space.random(np.random.default_rng(0)))
        best = annealed(evaluator, 0, moves=300)
        figures += [scattered.score, scattered.excess, best.score, best.excess]
    return figures


def test_plain_python_finds_no_bad_index_and_gives_what_the_machine_code_does():
    program = f"import json, {__name__} as test; print(json.dumps(test.short_anneals()))"
    interpreted = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        check=False,
    )
    assert interpreted.returncode == 0, interpreted.stderr
    assert json.loads(interpreted.stdout) == pytest.approx(short_anneals(), rel=1e-4)


@pytest.mark.parametrize(("module", "name"), [(rules, "NO_PRODUCT"), (rules, "SAME_LEVEL"), (ports, "KELVIN")])
def test_a_constant_from_outside_the_kernels_is_part_of_the_cache_key(monkeypatch, module, name):
    before = cache.digest()
    monkeypatch.setattr(module, name, 2 * getattr(module, name))
    assert cache.digest() != before
