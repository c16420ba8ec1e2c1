"""Panels with relief, read from STEP files and written by hand."""

import json
import math
import random

import cadquery as cq
import numpy as np
import pytest
import shapely
from pytest import approx

from flatsat_engine import InputError, InputWarning, Placement, Settings, check, load_result, optimize, save_result
from flatsat_engine.analysis.geometry.relief import ground_of
from flatsat_engine.analysis.geometry.shapes import patch_covering
from flatsat_engine.formats.problem import problem_from_data, problem_to_data
from flatsat_engine.solids.feet import feet_of
from flatsat_engine.solids.loading import load_shape
from flatsat_engine.solids.structure.obstacles import blocks_of
from tests.formats.samples import RECTANGLE, component, load, refusal
from tests.real_panels import block, bore, load_panel, tray

pytestmark = pytest.mark.filterwarnings("ignore::flatsat_engine.InputWarning")


def square(left, bottom, side):
    return [[left, bottom], [left + side, bottom], [left + side, bottom + side], [left, bottom + side]]


def test_a_tray_has_a_module_at_each_level(tmp_path):
    with pytest.warns(InputWarning, match="30 mm thick overall.*front 0, -15, -26; rear 0"):
        problem = load_panel(tmp_path, tray())
    assert [(m.name, m.offset, m.tags) for m in problem.modules] == [
        ("front", -26, ()),
        ("front at z = 15", 0, ("front",)),
        ("front at z = 0", -15, ("front",)),
        ("rear", 0, ()),
    ]
    (panel,) = problem.panels
    assert [hole.as_circle() for hole in panel.holes] == [((40, 40), 2.25), ((120, 40), 2.25)]
    assert [cutout.as_circle() for cutout in panel.cutouts] == [((60, 240), 20)]
    assert problem_from_data(problem_to_data(problem), "again", tmp_path) == problem


def test_a_placement_finds_the_level_under_it(tmp_path):
    spots = {"Deep": (150, 150), "Shallow": (320, 150), "Rib": (242, 150)}
    entries = [component(name=n, placement={"module": "front", "x": x, "y": y}) for n, (x, y) in spots.items()]
    result = check(load_panel(tmp_path, tray(), components=entries))
    assert [at.module for at in result.layout.values()] == ["front", "front at z = 0", "front at z = 15"]
    assert ("support", ("Rib",)) in [(v.kind, v.components) for v in result.violations]


def test_layers_are_one_panel_with_the_mass_of_its_solids(tmp_path):
    layers = cq.Compound.makeCompound([block(400, 300, 2), block(100, 300, 18, z=2)])
    problem = load_panel(tmp_path, layers, panel={"density": 1000, "z": 50})
    (panel,) = problem.panels
    assert (panel.thickness, panel.mass, panel.outline.area) == approx((20, 0.78, 120_000))
    assert panel.centre_of_mass == approx(((0.24 * 200 + 0.54 * 50) / 0.78, 150, 40 + (0.24 + 0.54 * 11) / 0.78))
    own = 0.24 * (400**2 + 300**2) / 12 + 0.54 * (100**2 + 300**2) / 12
    assert check(problem, {}).mass.inertia[2, 2] == approx((own + 0.24 * 0.54 / 0.78 * 150**2) * 1e-6)


def test_part_still_chooses_one_solid(tmp_path):
    both = cq.Compound.makeCompound([block(200, 100, 5, 500), tray()])
    small, large = (load_panel(tmp_path, both, outline={"part": number}).panels[0] for number in (2, 1))
    assert (small.outline.area, small.model, large.model_solid, large.thickness) == (20_000, None, 2, 30)


@pytest.mark.parametrize("gap", [0, 0.5, 40])
def test_plates_side_by_side_are_one_panel_and_only_a_seam_is_bridged(tmp_path, gap):
    problem = load_panel(tmp_path, cq.Compound.makeCompound([block(200, 300, 5), block(200, 300, 5, 200 + gap)]))
    assert problem.extent == (0, 0, 400 + gap, 300)
    assert check(problem, {"Radio": Placement("front", 340, 100)}).feasible
    assert check(problem, {"Radio": Placement("front", 200, 100)}).feasible == (gap < 13)


def test_an_insert_fills_its_bore_even_with_room_for_glue(tmp_path):
    insert = bore(15.6, 20, 100, 100).cut(bore(4, 20, 100, 100))
    (panel,) = load_panel(
        tmp_path, cq.Compound.makeCompound([block(400, 300, 20).cut(bore(16, 20, 100, 100)), insert])
    ).panels
    assert (panel.cutouts, [hole.as_circle() for hole in panel.holes]) == ((), [((100, 100), 2)])


def test_the_size_between_holes_and_cutouts_can_be_set(tmp_path):
    plate = block(400, 300, 5).cut(bore(13, 5, 100, 100), bore(14, 5, 200, 100), block(9, 9, 5, 300, 100))
    counts = [load_panel(tmp_path, plate, outline={"largest_hole": size}).panels[0] for size in (None, 0, 14)]
    assert [(len(panel.holes), len(panel.cutouts)) for panel in counts] == [(2, 1), (0, 3), (3, 0)]


def test_a_thickness_that_the_levels_contradict_is_not_used(tmp_path):
    with pytest.warns(InputWarning, match="is not used: the STEP panel is 30 mm overall"):
        assert load_panel(tmp_path, tray(), panel={"thickness": 4}).panels[0].thickness == 30


def random_lump(rng):
    x, y, size = rng.uniform(30, 170), rng.uniform(30, 120), rng.uniform(8, 25)
    lump = rng.choice(
        [
            lambda: cq.Solid.makeSphere(size, angleDegrees1=-90),
            lambda: cq.Solid.makeCone(size, size / 3, 20),
            lambda: cq.Solid.makeTorus(size, 3),
            lambda: block(size, 2 * size, 15),
            lambda: cq.Workplane().ellipse(size, size / 2).extrude(18).val(),
            lambda: bore(size, 25, 0, 0),
        ]
    )()
    return lump.rotate((0, 0, 0), (1, 2, 0), rng.choice([0, 0, 25, 90])).translate((x, y, rng.uniform(0, 22)))


@pytest.mark.parametrize("seed", range(6))
def test_nothing_of_a_panel_is_above_the_open_area_of_a_level(tmp_path, seed):
    rng = random.Random(seed)
    solids = [block(200, 150, 10).cut(block(80, 130, 6, 110, 10, 4)), *(random_lump(rng) for _ in range(4))]
    problem = load_panel(tmp_path, cq.Compound.makeCompound(solids))
    (panel,) = problem.panels
    points = (
        np.array([v.toTuple() for solid in solids for v in solid.tessellate(0.01, 0.1)[0]]) + panel.model_frame.origin
    )
    assert len(problem.modules) > 2
    for module in problem.modules:
        above = points[module.normal * (points[:, 2] - problem.surface_z(module)) > 1e-3]
        ground = ground_of(module, panel)
        assert not shapely.contains_xy(ground.open_area.buffer(-1e-5), above[:, 0], above[:, 1]).any()
    floor = ground_of(problem.module["front"], panel)
    assert floor.open_area.area > 5000


@pytest.mark.parametrize("seed", range(6))
def test_an_obstacles_blocks_hold_all_of_it(seed):
    rng = random.Random(seed)
    shape = cq.Compound.makeCompound([random_lump(rng) for _ in range(3)])
    blocks = blocks_of(shape.copy().wrapped)
    points = np.array([vertex.toTuple() for vertex in shape.tessellate(0.01, 0.1)[0]])
    held = np.zeros(len(points), bool)
    for one in blocks:
        level = (points[:, 2] >= one.bottom - 1e-3) & (points[:, 2] <= one.top + 1e-3)
        held |= level & shapely.contains_xy(patch_covering(one).buffer(1e-4), points[:, 0], points[:, 1])
    assert held.all()


def test_there_is_room_under_an_arch():
    arch = block(200, 30, 60).cut(block(160, 30, 50, 20))
    assert sorted((b.bottom, b.top, b.outline.area) for b in blocks_of(arch.wrapped)) == [
        (0, 50, 600),
        (0, 50, 600),
        (50, 60, 6000),
    ]


def test_feet_are_what_touches():
    case = block(100, 60, 20, -50, -30, 3).fuse(*(block(10, 10, 3, x, y) for x in (-50, 40) for y in (-30, 20)))
    assert sorted((f.x, f.y, f.length, f.width) for f in feet_of(case.wrapped, 0)) == [
        (x, y, 10, 10) for x in (-45, 45) for y in (-25, 25)
    ]
    wheel = feet_of(bore(100, 20, 0, 0).wrapped, 0)
    assert all(math.hypot(abs(f.x) + f.length / 2, abs(f.y) + f.width / 2) < 51.2 for f in wheel)
    assert sum(f.length * f.width for f in wheel) > 0.8 * math.pi * 50**2
    assert feet_of(cq.Solid.makeTorus(30, 5).wrapped, -5) == ()


def test_offsets_alone_give_a_flat_panel_its_levels():
    modules = [
        {"name": "deck", "panel": "main", "side": "front"},
        {"name": "well", "panel": "main", "side": "front", "offset": -12, "outline": square(20, 20, 150)},
        {"name": "pad", "panel": "main", "side": "front", "offset": 7, "outline": square(220, 20, 150)},
    ]
    problem = load(modules=modules)
    thickness = [
        check(problem, {"Radio": Placement(m, x, 90)}).objectives["thickness"] for m, x in (("well", 90), ("pad", 300))
    ]
    assert thickness == [48, 67]
    on_deck = [check(problem, {"Radio": Placement("deck", *at)}).violations for at in ((90, 90), (300, 90), (200, 250))]
    assert [[v.kind for v in violations] for violations in on_deck] == [["support"], ["wall", "support"], []]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"modules": [{"name": "m", "panel": "main", "side": "front", "offset": -20}]}, "offset: is sunk through"),
        (
            {"modules": [{"name": s, "panel": "main", "side": s, "offset": -10} for s in ("front", "rear")]},
            "leaves no material between it and module 'rear'",
        ),
        ({"panel": {"levels": [{"side": "front", "floors": [{"outline": RECTANGLE}]}] * 2}}, "repeats an offset"),
        ({"panel": {"levels": [{"side": "front", "floors": [{"outlin": RECTANGLE}]}]}}, "did you mean 'outline'"),
        ({"panel": {"inertia": [[1, 0, 0], [0, 1, 0], [0, 0, 3]]}}, "inertia: is not physically possible"),
        ({"panel": {"inertia": [[1, 0.2, 0], [0, 1, 0], [0, 0, 1]]}}, "inertia: is not symmetric"),
        ({"panel": {"density": 2700}}, "density: needs a STEP solid"),
        ({"panel": {"model_frame": {"x_axis": [0, 0, 1]}}}, "not at right angles"),
        ({"obstacles": [{"name": "Boom", "blocks": [{"outline": RECTANGLE, "bottom": 5, "top": 5}]}]}, "'Boom'.*top"),
        (
            {"obstacles": [{"name": "Radio", "blocks": [{"outline": RECTANGLE, "bottom": 0, "top": 5}]}]},
            "name of a comp",
        ),
    ],
)
def test_bad_relief_is_explained(changes, message):
    panels = [{"name": "main", "thickness": 20, "outline": RECTANGLE, **changes.pop("panel", {})}]
    with pytest.raises(InputError, match=message):
        load(panels=panels, **changes)


def test_an_offset_must_be_one_of_the_panels_levels(tmp_path):
    modules = [{"name": "bay", "panel": "main", "side": "front", "offset": -20}]
    assert "give one of 0, -15, -26" in refusal(load_panel, tmp_path, tray(), modules=modules)


def test_a_damaged_brep_file_is_refused(tmp_path):
    tray().exportBrep(str(path := tmp_path / "tray.brep"))
    assert cq.Shape.cast(load_shape(path)).Volume() == approx(tray().Volume())
    text = path.read_text()
    for damaged in ("nonsense", text[: len(text) // 2], text[:-30]):
        path.write_text(damaged)
        assert "is not a complete BREP file" in refusal(load_shape, path)


def test_a_result_is_judged_by_its_levels_when_its_model_has_gone(tmp_path):
    save_result(optimize(load_panel(tmp_path, tray()), Settings(effort=0.01)), tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text())["problem"]["panels"][0]["model"] == "panel.step"
    (tmp_path / "panel.step").unlink()
    with pytest.warns(InputWarning, match="is missing, so main is judged by its outlines"):
        assert load_result(tmp_path / "result.json").feasible


def test_inspect_lists_the_levels(tmp_path, flatsat):
    cq.exporters.export(tray(), str(tmp_path / "tray.step"))
    status, printed, _ = flatsat("inspect", tmp_path / "tray.step", "--largest-hole", 50)
    assert (status, "levels at 0, -15, -26 mm" in printed, "3, which may be covered" in printed) == (0, True, True)
