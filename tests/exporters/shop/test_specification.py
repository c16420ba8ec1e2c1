"""Construction, inserts, datums, tolerances and the bill of materials, read back from the exported files."""

import math
from dataclasses import replace
from pathlib import Path

import cadquery as cq
import numpy as np
import pytest
from OCP.BRepAdaptor import BRepAdaptor_Surface
from pytest import approx

from flatsat_engine import InputWarning, check, export, load
from flatsat_engine.model import Construction, Datums, HeatPipe, Hole, InsertType, Panel, Tolerances
from tests.builders import component_at, plate_problem, rectangle
from tests.exporters.designs import circles, entities, hole_rows, specified, texts, words_of

DEMO = Path(__file__).parents[3] / "templates" / "engineered-32.toml"


def bores_in_step(path):
    """Each cylinder of the panel as (x, y, diameter, lowest Z, highest Z)."""
    panel = max(cq.importers.importStep(str(path)).solids().vals(), key=lambda solid: solid.BoundingBox().xlen)
    found = set()
    for face in (face for face in panel.Faces() if face.geomType() == "CYLINDER"):
        cylinder, heights = BRepAdaptor_Surface(face.wrapped).Cylinder(), [v.Z for v in face.Vertices()]
        figures = (*cylinder.Location().Coord()[:2], 2 * cylinder.Radius(), min(heights), max(heights))
        found.add(tuple(round(value, 2) for value in figures))
    return found


@pytest.mark.parametrize("design", [specified, lambda: load(DEMO).without_temperatures()], ids=["specified", "demo"])
def test_a_full_specification_leaves_nothing_open_and_all_files_agree_on_every_bore(design, tmp_path):
    problem = design()
    paths = export(check(problem), tmp_path, name="x")
    assert "OPEN" not in words_of(tmp_path) + (tmp_path / "x-main-bom.csv").read_text("utf-8")
    (low, high), expected = problem.panels[0].z_range, set()
    for side, mouth, inwards in (("front", high, -1), ("rear", low, 1)):
        rows = hole_rows(tmp_path / f"x-main-{side}-holes.csv")
        listed = sorted(tuple(round(float(row[key]), 3) for key in ("x", "y", "diameter")) for row in rows)
        for path, layer in ((f"x-main-{side}-cut.dxf", "INSERTS"), (f"x-main-{side}-sheet1.dxf", "HOLES")):
            assert listed == [approx(c, abs=0.002) for c in circles(tmp_path / path, layer) if c[2] != 7]
        for row in rows:
            ends = sorted((mouth, mouth + inwards * (high - low if row["depth"] == "THRU" else float(row["depth"]))))
            figures = (*(float(row[key]) for key in ("satellite_x", "satellite_y", "diameter")), *ends)
            expected.add(tuple(round(value, 2) for value in figures))
    assert len(expected) == sum(len(component.holes) for component in problem.components)
    assert {bore for bore in bores_in_step(paths[0]) if bore[2] != 7} == expected


def test_each_type_has_its_layer_symbol_and_count(tmp_path):
    export(check(specified()), tmp_path, name="x", step=False)
    layers = {entity.dxf.layer for entity in entities(tmp_path / "x-main-front-cut.dxf", "CIRCLE")}
    assert layers == {"HOLES", "INSERTS_D9_DEPTH8_M4-blind", "INSERTS_D10_THRU_M4-through", "INSERTS_D13_THRU_M6"}
    symbols = [e for e in entities(tmp_path / "x-main-front-sheet1.dxf", "LWPOLYLINE") if "INSERT_" in e.dxf.layer]
    shapes = {e.dxf.layer: np.sign(np.diff(e.get_points("xy"), axis=0).round(3)).tobytes() for e in symbols}
    assert (len(symbols), len(shapes), len(set(shapes.values()))) == (6, 3, 3)
    bill = {row["description"]: row for row in hole_rows(tmp_path / "x-main-bom.csv")}
    counts = {name: int(row["quantity"]) for name, row in bill.items() if name.startswith("Insert")}
    assert counts == {"Insert M4 blind": 4, "Insert M4 through": 3, "Insert M6": 2}
    assert (bill["Heat pipe"]["size"], bill["Core"]["size"]) == ("800 × 20 × 19", "1000 × 600 × 19")
    assert float(bill["Panel main, complete"]["mass_kg"]) == 6.5
    words = words_of(tmp_path)
    assert all(row["specification"].split()[0] in words for row in bill.values())
    assert "two skins of 0.5 and a core of 19" in words and "in the core only" in words


def test_what_is_not_given_is_open_and_never_filled_in(tmp_path):
    panel = Panel("main", rectangle(0, 0, 1000, 600), 20.0, construction=Construction(core="Nomex"))
    pipe = HeatPipe("HP", "main", (100, 300), (900, 300), 20)
    unit = component_at("Radio", 200, 100, holes=(Hole(0, 0, 4.5),))
    export(check(plate_problem(unit, panels=(panel,), heat_pipes=(pipe,))), tmp_path, step=False)
    assert (
        "skin thickness, skin material, ribbon direction, adhesive, edge closure, potting compound, finish, "
        "panel mass, insert types, heat pipe part numbers, heat pipe heights, position tolerance, pattern tolerance, "
        "flatness, general tolerances."
    ) in words_of(tmp_path)
    given = {row["specification"] for row in hole_rows(tmp_path / "plate-main-bom.csv")}
    assert given == {"plate-1", "Nomex", "OPEN"}


def test_a_closure_or_finish_of_none_is_neither_drawn_nor_ordered(tmp_path):
    panel = specified().panels[0]
    panel = replace(panel, construction=replace(panel.construction, edge_closure="none", finish="None"))
    export(check(specified(panels=(panel,))), tmp_path, step=False)
    words = words_of(tmp_path)
    assert "Skin" in words and not any(word in words for word in ("CLOSURE", "closure", "Finish", "OPEN"))


def test_a_pipe_that_is_taller_than_the_core_is_open(tmp_path):
    problem = specified()
    export(check(replace(problem, heat_pipes=(replace(problem.heat_pipes[0], height=19.6),))), tmp_path, step=False)
    assert "OPEN: these pipes do not fit in the 19 between the skins: P1." in words_of(tmp_path)


def test_a_solid_plate_with_tapped_holes_needs_no_inserts(tmp_path):
    made = Construction(material="Al 7075-T7351", finish="Anodize")
    problem = plate_problem(
        component_at("Radio", 200, 100, holes=(Hole(0, 0, 4.5),)),
        panels=(Panel("main", rectangle(0, 0, 1000, 600), 20.0, mass=30, construction=made),),
        insert_types=(InsertType("M4 tapped", 3.3, depth=10, thread="M4"),),
        tolerances=Tolerances(0.2, 0.1, 0.05, "±0.1"),
    )
    export(check(problem), tmp_path, step=False)
    assert [row["specification"] for row in hole_rows(tmp_path / "plate-main-bom.csv")][1:] == [
        made.material,
        "Anodize",
    ]
    words = words_of(tmp_path)
    assert "OPEN" not in words and "Tap the holes of these types" in words


@pytest.mark.parametrize(
    ("datums", "front", "rear", "feature"),
    [
        (Datums(), (160, 80), (660, 180), "The edge at Y 600, from X 0 to 1000."),
        (Datums(edges=((1000, 99), (5, 600))), (-840, -520), (-340, 180), "The edge at X 0, from Y 0 to 600."),
        (Datums(holes=((31, 30), (970, 570))), (130, 50), (630, -390), "The axis of the Ø7 hole at X 940, Y -540."),
    ],
)
def test_only_chosen_datums_move_the_origin_and_then_both_faces_share_it(tmp_path, datums, front, rear, feature):
    problem = specified()
    export(check(replace(problem, panels=(replace(problem.panels[0], datums=datums),))), tmp_path, name="x", step=False)
    for side, expected in (("front", front), ("rear", rear)):
        first = hole_rows(tmp_path / f"x-main-{side}-holes.csv")[0]
        assert (float(first["x"]), float(first["y"])) == approx(expected)
        assert any(math.dist(c[:2], expected) < 1e-3 for c in circles(tmp_path / f"x-main-{side}-cut.dxf", "INSERTS"))
        sheet = entities(tmp_path / f"x-main-{side}-sheet1.dxf")
        assert {"B", "C"} <= {
            e.dxf.text for e in sheet if e.dxftype() == "TEXT" and e.dxf.layer in ("DATUMS", "LABELS")
        }
        for dimension in (e for e in sheet if e.dxftype() == "DIMENSION" and e.dimtype == 6):
            (shown,) = (float(p.plain_text()) for p in dimension.virtual_entities() if p.dxftype() == "MTEXT")
            assert shown == approx(dimension.dxf.defpoint2[0 if dimension.dxf.dimtype & 64 else 1], abs=1e-3)
    assert feature in " ".join(texts(*sorted(tmp_path.glob("x-main-rear-sheet*.dxf"))))


def test_the_connector_side_and_the_reference_hole_follow_a_turn_on_the_rear(tmp_path):
    unit = component_at("Radio", 300, 200, 90, "rear", holes=(Hole(-40, -20, 4), Hole(40, 0, 4)), connector=(0, 30, 0))
    export(check(plate_problem(unit)), tmp_path, step=False)
    (bar,) = entities(tmp_path / "plate-main-rear-sheet1.dxf", "*[layer=='CONNECTORS']")
    # Turned over, its +Y points along -Y; turned by 90°, along +X.
    assert [x for x, _ in bar.get_points("xy")] == approx([330, 330])
    assert "R1 -40 -20 Radio" in words_of(tmp_path)


def test_components_with_no_holes_or_no_fitting_type_are_named(tmp_path):
    problem = specified()
    others = component_at("Patch", 500, 150), component_at("Tank", 500, 480, holes=(Hole(0, 0, 11),))
    with pytest.warns(InputWarning) as caught:
        export(check(replace(problem, components=(*problem.components, *others))), tmp_path, step=False)
    no_holes, no_type = (str(warning.message) for warning in caught)
    assert "no holes, so nothing is drilled for them: Patch." in no_holes and "Ø11 of Tank" in no_type
    assert "no holes, so nothing is drilled for them: Patch." in words_of(tmp_path)
    assert "manufacture: insert types." in words_of(tmp_path)
