"""Distances, screws and traced outlines, against OpenCascade's own answers and on seeded shapes."""

import time

import cadquery as cq
import numpy as np
import pytest
import shapely
from pytest import approx

from flatsat_engine import disk_cache
from flatsat_engine.analysis.geometry.shapes import patch_covering
from flatsat_engine.formats.schema.contours import fault_of, outline_from, vertices_of
from flatsat_engine.solids.structure.obstacles import blocks_of
from flatsat_engine.solids.structure.tracing import Tracer
from flatsat_engine.solids.surfaces import Surface
from flatsat_engine.solids.undersides import pieces_below
from tests.real_panels import block, bore


def random_part(rng, x):
    shapes = [block(30, 20, 10), bore(24, 18, 0, 0), cq.Solid.makeTorus(15, 4), cq.Solid.makeCone(12, 3, 20)]
    return (
        shapes[rng.integers(4)].rotate((0, 0, 0), tuple(rng.normal(size=3)), rng.uniform(0, 360)).translate((x, 0, 0))
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_distance_is_opencascades(seed):
    rng = np.random.default_rng(seed)
    first, second = random_part(rng, 0), random_part(rng, 60)
    true = first.distance(second)
    ours, theirs = Surface(first.wrapped), Surface(second.wrapped)
    assert ours.distance_to(theirs, true + 0.3) == approx(true, abs=2e-3)
    assert ours.distance_to(theirs, true - 0.3) == true - 0.3


@pytest.mark.parametrize("seed", range(12))
def test_the_depth_in_plan_is_that_of_the_tight_box(seed):
    part = random_part(np.random.default_rng(seed), 0)
    edge = (part.BoundingBox().xmax + (2, -3, -0.2)[seed % 3], (2, -3, -0.2)[seed % 3])
    assert Surface(part.wrapped).depth_inside(shapely.box(-99, -99, edge[0], 99), 5)[0] == approx(edge[1], abs=0.08)


def nut(x, y, z):
    return cq.Workplane(origin=(x, y, z)).polygon(6, 8).extrude(3).val().cut(bore(4, 3, x, y, z))


@pytest.mark.parametrize(
    ("below", "expected"),
    [
        ([bore(4, 20, 10, 5, -8)], (4, 8, 4, None)),
        ([bore(4, 20, 10, 5, -15), nut(10, 5, -13)], (8, 15, 4, 10)),
        ([bore(4, 20, 10, 5, -8).fuse(cq.Solid.makeCone(4, 2, 2, (10, 5, -10)))], (8, 10, 4, approx(8.5, abs=1))),
        ([bore(30, 40, 10, 5, -35)], (30, 35, None, None)),
        ([block(4, 4, 9, 8, 3, -5)], (4, 5, None, None)),
        ([bore(0.8, 9, 10, 5, -2)], (0.8, 2, None, None)),
    ],
    ids=["screw", "with a nut", "countersunk", "baffle", "square peg", "lead"],
)
def test_what_is_below_the_seat(below, expected):
    (piece,) = pieces_below(cq.Compound.makeCompound([block(60, 40, 10, -30, -20), *below]).wrapped)
    assert (piece.x, piece.y, piece.length, piece.depth) == approx((10, 5, *expected[:2]), abs=0.03)
    assert (piece.diameter, piece.grip) == expected[2:]


@pytest.mark.parametrize("seed", range(40))
def test_a_traced_outline_is_always_one_that_can_be_read(seed):
    """Corners that all but meet, as where two blocks of a part share an edge."""
    rng = np.random.default_rng(seed)
    nudges = rng.choice([0, 1e-9, 1e-8, 4e-8, 1e-7, 1e-6], (12, 3, 2)) * rng.choice([-1, 1], (12, 3, 2))
    corners = 10.0 * rng.integers(0, 5, (12, 3, 2)) + nudges
    shape = shapely.union_all([each for each in shapely.polygons(corners) if each.area > 1])
    patches = Tracer(()).patches(shape)
    outlines = (outline for patch in patches for outline in (patch.outline, *patch.cutouts))
    assert not any(fault_of(outline_from(vertices_of(outline))) for outline in outlines)
    assert sum(patch_covering(patch).area for patch in patches) == approx(shape.area, abs=0.01)


def test_an_intricate_obstacle_is_held_by_its_blocks():
    pins = [bore(1, 3 + n % 7, 2 + 3 * (n % 15), 2 + 3 * (n // 15), 2) for n in range(150)]
    board = cq.Compound.makeCompound([block(50, 35, 2), *pins])
    blocks = blocks_of(board.copy().wrapped)
    for x, y, z in (vertex.toTuple() for vertex in board.Vertices()):
        assert any(
            b.bottom - 1e-3 <= z <= b.top + 1e-3 and patch_covering(b).intersects(shapely.Point(x, y)) for b in blocks
        )


def test_a_slow_answer_is_kept_on_disk_and_a_damaged_one_is_measured_again(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_cache, "_folder", lambda: tmp_path)
    answers = iter([[1.5], [2.5], [3.5]])

    def measure():
        time.sleep(0.06)
        return next(answers)

    assert [disk_cache.remembered(question, measure) for question in "aab"] == [[1.5], [1.5], [2.5]]
    for path in tmp_path.iterdir():
        path.write_text("[1.")
    assert disk_cache.remembered("a", measure) == [3.5]
