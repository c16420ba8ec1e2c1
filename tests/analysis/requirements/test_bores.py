"""What a new bore meets under the face."""

import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

from flatsat_engine import Placement, Settings, check, export, load_result, optimize, save_result
from tests.exporters.designs import hole_rows
from tests.formats.samples import component, load
from tests.real_panels import block, bore, load_panel

pytestmark = pytest.mark.filterwarnings("ignore::flatsat_engine.InputWarning")
PROBE = component(size=[20, 20, 10], holes=[[0, 0, 4]])


def ribbed():
    """A 4 mm floor, with filleted bays behind it and a rib from x = 147 to 153."""
    bays = (cq.Workplane(obj=block(137, 180, 16, x, 10)).faces(">Z").fillet(2).val() for x in (10, 153))
    return block(300, 200, 20).cut(*bays)


def with_passage():
    return block(300, 200, 20).cut(cq.Solid.makeCylinder(4, 300, (0, 100, 8), (1, 0, 0)))


def laminate():
    """Two skins and a core, with a block set into the core at (100, 100)."""
    insert = block(30, 30, 18, 85, 85, 1)
    core = block(300, 200, 18, z=1).cut(insert)
    return cq.Compound.makeCompound([block(300, 200, 1), core, insert, block(300, 200, 1, z=19)])


def probing(folder, shape, **inserts):
    return load_panel(folder, shape, components=[PROBE], inserts={"diameter": 8, **inserts})


def is_legal(problem, x, y):
    found = check(problem, {"Radio": Placement("front", x, y)}).violations
    assert {violation.kind for violation in found} <= {"insert_material"}
    return not found


@pytest.mark.parametrize(
    ("shape", "inserts", "legal", "illegal"),
    [
        (ribbed, {}, [(80, 100), (140.9, 100)], [(150, 100), (142, 100)]),
        (ribbed, {"depth": 3}, [(80, 100), (150, 100)], []),
        (ribbed, {"depth": 4}, [], [(80, 100), (150, 100)]),
        (with_passage, {"depth": 7}, [(50, 100)], []),
        (with_passage, {"depth": 14}, [(50, 108.2)], [(50, 100), (50, 107.8)]),
        (with_passage, {"to_pipe": 3}, [(50, 111.2)], [(50, 100), (50, 110.8)]),
        (laminate, {}, [(200, 100), (119.5, 100)], [(100, 100), (118, 100)]),
        (laminate, {"depth": 0.5}, [(100, 100)], []),
    ],
)
def test_where_a_bore_may_go(tmp_path, shape, inserts, legal, illegal):
    problem = probing(tmp_path, shape(), **inserts)
    assert [at for at in legal + illegal if is_legal(problem, *at)] == legal


@pytest.mark.parametrize("seed", range(4))
def test_no_legal_bore_leaves_the_material(tmp_path, seed):
    rng = np.random.default_rng(seed)
    pockets = [block(*rng.uniform(15, 60, 2), rng.uniform(6, 19), *rng.uniform(10, 130, 2)) for _ in range(9)]
    ball = cq.Solid.makeSphere(12, cq.Vector(*rng.uniform(40, 160, 2), 2), angleDegrees1=-90)
    shape, depth = block(200, 200, 20).cut(*pockets, ball), (None, 9)[seed % 2]
    problem, verdicts = probing(tmp_path, shape, depth=depth), []
    for x, y in rng.uniform(20, 180, (40, 2)):
        core = bore(8, depth or 20, x, y, 20 - (depth or 20)).intersect(shape)
        is_sound = core.Volume() == approx(16 * math.pi * (depth or core.BoundingBox().zlen), abs=1e-3)
        verdicts.append((is_legal(problem, x, y), is_sound))
    assert (True, False) not in verdicts
    assert verdicts.count((False, True)) <= 1 < verdicts.count((False, False))


def test_a_blind_bore_never_becomes_a_through_one(tmp_path):
    placed = PROBE | {"placement": {"module": "bay", "x": 100, "y": 100}}
    result = check(load(components=[placed], inserts={"depth": 25}))
    assert "is 25 mm deep, and main is 20 thick; make inserts.depth less" in result.violations[0].message
    export(result, tmp_path, step=False, force=True)
    assert [row["depth"] for row in hole_rows(next(tmp_path.glob("*holes.csv")))] == ["25.0"]


def test_the_search_keeps_bores_off_a_rib_that_it_is_drawn_to(tmp_path):
    problem = load_panel(
        tmp_path, ribbed(), {"mass": 5}, components=[PROBE | {"modules": ["front"]}], inserts={"diameter": 8}
    )
    result = optimize(problem, Settings(effort=0.05))
    assert result.feasible
    assert abs(result.layout["Radio"].x - 150) == approx(3 + 2 + 4, abs=0.25)


def test_a_result_knows_the_passage_without_its_model(tmp_path):
    save_result(check(probing(tmp_path, with_passage()), {"Radio": Placement("front", 50, 100)}), tmp_path / "r.json")
    (tmp_path / "panel.step").unlink()
    assert [violation.kind for violation in load_result(tmp_path / "r.json").violations] == ["insert_material"]
