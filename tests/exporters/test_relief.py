"""Panels with relief in STEP files, cutting files and drawings, read back."""

from dataclasses import replace

import cadquery as cq
import pytest
from pytest import approx

from flatsat_engine import InputError, InputWarning, check, export
from flatsat_engine.model import Frame
from flatsat_engine.verdict import verdict_on
from tests.exporters.designs import circles, entities, hole_rows, texts
from tests.formats.samples import RECTANGLE, component, load
from tests.real_panels import load_panel, tray

pytestmark = pytest.mark.filterwarnings("ignore::flatsat_engine.InputWarning")
BOLTED = component(name="Bolted", holes=[[-40, 0, 4.5], [40, 0, 4.5]], placement={"module": "front", "x": 80, "y": 40})
NEW = component(name="New", holes=[[0, 0, 5]], placement={"module": "front", "x": 320, "y": 150})
DEEP = component(name="Deep", holes=[[0, 0, 5]], placement={"module": "front", "x": 120, "y": 150})
HINGE = {"name": "Hinge", "blocks": [{"outline": [[250, 250], [300, 250], [300, 280]], "bottom": 0, "top": 40}]}


@pytest.fixture
def problem(tmp_path):
    return load_panel(tmp_path, tray(), components=[BOLTED, NEW, DEEP], inserts={"depth": 3}, obstacles=[HINGE])


def solids_in(path):
    return sorted(cq.importers.importStep(str(path)).solids().vals(), key=lambda solid: -solid.Volume())


def test_the_step_file_has_the_real_panel_with_only_the_new_bores(problem, tmp_path):
    (path,) = export(check(problem), tmp_path / "out", dxf=False)
    panel, *others = solids_in(path)
    assert tray().Volume() - panel.Volume() == approx(3.14159265 * 2.5**2 * (3 + 3), abs=0.01)
    assert sorted(solid.BoundingBox().zmin for solid in others) == approx([-11, -11, 0, 0], abs=1e-5)
    assert all(panel.intersect(solid).Volume() < 1e-6 for solid in others)


def test_the_step_file_can_take_the_documents_frame(problem, tmp_path):
    result = check(replace(problem, document_frame=Frame((1000, 0, 0), (0, 1, 0), (1, 0, 0))))
    centres = [
        solids_in(export(result, tmp_path / f, dxf=False, frame=f)[0])[1].Center() for f in ("satellite", "document")
    ]
    assert centres[1].toTuple() == approx((1000 + centres[0].z, centres[0].x, centres[0].y))
    with pytest.raises(InputError, match="give satellite or document"):
        export(result, tmp_path, frame="world")


def test_the_shop_is_told_each_holes_level_and_drills_no_hole_twice(problem, tmp_path):
    export(check(problem), tmp_path, step=False)
    rows = hole_rows(tmp_path / "demo-main-front-holes.csv")
    assert [(row["component"], float(row["level"]), row["depth"]) for row in rows] == [
        ("New", -15, "3.0"),
        ("Deep", -26, "3.0"),
    ]
    cut = tmp_path / "demo-main-front-cut.dxf"
    assert circles(cut, "HOLES") == [(40, 40, 4.5), (120, 40, 4.5)]
    layers = {entity.dxf.layer for entity in entities(cut)}
    assert layers == {"OUTLINE", "CUTOUTS", "HOLES", "INSERTS_D5_DEPTH3_LEVEL-15", "INSERTS_D5_DEPTH3_LEVEL-26"}
    sheets = sorted(tmp_path.glob("demo-main-front-sheet*.dxf"))
    words = " ".join(texts(*sheets))
    for expected in ("is 30 thick overall", "NOT SHOWN", "L1 0 15 30 L2 -15 0 15 L3 -26 -11 4", "hole table: Bolted"):
        assert expected in words
    assert len(entities(sheets[0], '*[layer=="LEVELS"]')) >= 3


def test_relief_on_a_face_with_no_module_gets_a_sheet(tmp_path):
    plate = cq.Workplane().box(400, 300, 20, centered=False).faces("<Z").workplane(origin=(200, 150, 0))
    problem = load_panel(tmp_path, plate.rect(100, 80).cutBlind(-12).val(), components=[NEW])
    export(check(problem), tmp_path, step=False)
    assert len(entities(tmp_path / "demo-main-rear-sheet1.dxf", '*[layer=="LEVELS"]')) == 1
    words = " ".join(texts(*sorted(tmp_path.glob("demo-main-rear-sheet*.dxf"))))
    assert "L2 -12 2 8" in words and "A The front face." in words


def test_no_channel_is_cut_through_relief(problem, tmp_path):
    pipe = {"name": "HP", "panel": "main", "start": [10, 100], "end": [390, 100], "width": 10}
    result = check(load_panel(tmp_path, tray(), components=[BOLTED], heat_pipes=[pipe]))
    with pytest.warns(InputWarning, match="no channel or solid for these heat pipes: HP"):
        export(result, tmp_path / "out")
    assert solids_in(tmp_path / "out" / "demo.step")[0].Volume() == approx(tray().Volume())
    assert not [e for e in entities(tmp_path / "out" / "demo-main-front-cut.dxf") if "PIPE" in e.dxf.layer]
    assert "have no channel" in " ".join(texts(*(tmp_path / "out").glob("*front-sheet*.dxf")))


def test_levels_written_by_hand_are_cut_into_the_plate(tmp_path):
    modules = [
        {
            "name": name,
            "panel": "main",
            "side": side,
            "offset": offset,
            "outline": [[x, 0], [x + 150, 0], [x + 150, 100], [x, 100]],
        }
        for name, side, offset, x in (("front", "front", -12, 10), ("pad", "front", 5, 200), ("under", "rear", -3, 100))
    ]
    problem = load(modules=modules, components=[component(placement={"module": "front", "x": 80, "y": 50})])
    panel, radio = solids_in(export(check(problem), tmp_path, dxf=False)[0])
    assert (panel.Volume(), radio.BoundingBox().zmin) == approx((400 * 300 * 20 + 15_000 * (5 - 12 - 3), -2))


def test_a_pocket_in_a_sunk_floor_is_not_taken_for_a_pillar(tmp_path):
    bay, pocket = [[10, 10], [200, 10], [200, 200], [10, 200]], [[90, 100, 1], [110, 100, 1]]
    levels = [
        {"side": "front", "floors": [{"outline": RECTANGLE, "cutouts": [bay]}]},
        {"side": "front", "offset": -12, "floors": [{"outline": bay, "cutouts": [pocket]}]},
    ]
    panels = [{"name": "main", "outline": RECTANGLE, "thickness": 20, "levels": levels}]
    result = check(load(panels=panels, components=[component(placement={"module": "bay", "x": 100, "y": 100})]))
    panel, radio = solids_in(export(result, tmp_path, dxf=False)[0])
    assert (
        verdict_on(result.problem, result.layout, boxes_too=True).violations,
        radio.BoundingBox().zmin,
        panel.intersect(radio).Volume(),
    ) == ((), approx(-2), 0)
