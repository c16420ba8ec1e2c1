import itertools
import math
import re
from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from flatsat_engine import InputError, InputWarning, check, export
from flatsat_engine.exporters.shop.face import Face
from flatsat_engine.exporters.shop.package import Package
from flatsat_engine.exporters.step.solids import panel_solid
from flatsat_engine.model import HeatPipe, Inserts, Module, Outline, Panel
from flatsat_engine.model.pose import place
from tests.builders import component_at, plate_problem, rectangle
from tests.exporters.designs import PATTERN


def parts_of(path):
    """Name to placed shape and colour, as OpenCascade reads them back."""
    assembly = cq.Assembly.importStep(str(path))
    return {name.rpartition("/")[2]: (shape.moved(where), colour) for shape, name, where, colour in assembly}


def solids_of(problem, folder, **options):
    (path,) = export(check(problem), folder, dxf=False, **options)
    return {name: shape for name, (shape, _) in parts_of(path).items()}


def extent(shape):
    box = shape.BoundingBox()
    return pytest.approx((box.xmin, box.ymin, box.zmin, box.xmax, box.ymax, box.zmax), abs=1e-4)


def assert_apart(solids):
    for (first, a), (second, b) in itertools.combinations(solids.items(), 2):
        assert a.intersect(b).Volume() < 1e-6, (first, second)


def test_inertia_agrees_with_opencascade_for_the_exported_solids(tmp_path):
    rim = Outline(((0, 0), (1000, 0), (1000, 600), (300, 600), (0, 350)))
    problem = plate_problem(
        component_at("a", 200, 150, 30, mass=3.0, angles=None),
        component_at("b", 700, 400, 115, module="rear", size=(200.0, 50.0, 90.0), mass=7.0, angles=None),
        component_at("c", 800, 100, 90, mass=0.5),
        panels=(Panel("main", rim, 20.0, z=40.0, mass=11.0, cutouts=(rectangle(400, 100, 550, 300),)),),
    )
    masses = {"main plate": 11.0, "a": 3.0, "b": 7.0, "c": 0.5}
    whole = GProp_GProps()
    for name, solid in solids_of(problem, tmp_path).items():
        part = GProp_GProps()
        BRepGProp.VolumeProperties_s(solid.wrapped, part)
        whole.Add(part, masses[name] / part.Mass())
    tensor = [[whole.MatrixOfInertia().Value(row, column) * 1e-6 for column in (1, 2, 3)] for row in (1, 2, 3)]
    result = check(problem)
    assert result.mass.centre == pytest.approx(whole.CentreOfMass().Coord(), abs=1e-6)
    assert result.mass.inertia == pytest.approx(np.array(tensor), abs=1e-9)
    assert result.objectives["inertia"] == pytest.approx(np.trace(tensor), rel=1e-9)


def test_no_two_solids_overlap_and_each_kind_has_its_colour(six_folder):
    parts = parts_of(six_folder / "six.step")
    assert len(parts) == 9
    assert_apart({name: shape for name, (shape, _) in parts.items()})
    colours = {name: colour.toTuple() for name, (_, colour) in parts.items() if name != "HP2"}
    assert (six_folder / "six.step").read_text().count("STYLED_ITEM") == 10  # HP2 is in two pieces, each coloured.
    assert colours["Battery"] == colours["Gyro"]
    assert colours["HP1"] == pytest.approx((0.80, 0.42, 0.18, 1), abs=0.01)
    assert len({colours[name] for name in ("Battery", "Antenna", "HP1", "main plate")}) == 4


def test_blind_bores_and_channels_take_their_volume_from_the_right_side(tmp_path):
    problem = plate_problem(
        component_at("a", 200, 100, module="rear", holes=PATTERN[:1]),
        inserts=Inserts(10, depth=8),
        heat_pipes=(HeatPipe("pipe", "main", (100, 300), (900, 300), 30),),
    )
    plate = solids_of(problem, tmp_path)["main plate"]
    assert plate.Volume() == pytest.approx(1000 * 600 * 20 - math.pi * 25 * 8 - 800 * 30 * 18, abs=0.01)
    assert [plate.Solids()[0].isInside((160, 120, z)) for z in (-9, -3, -1, 9)] == [False, False, True, True]


def test_openings_that_meet_in_a_forced_layout_still_give_a_valid_plate(tmp_path):
    spots = {"alone": (540, 320), "one": (240, 120), "other": (245, 120), "on the rim": (40, 320)}
    components = (component_at(name, *spot, holes=PATTERN[:1]) for name, spot in spots.items())
    plate = solids_of(plate_problem(*components, inserts=Inserts(10)), tmp_path, force=True)["main plate"]
    lens = 25 * (2 * math.pi / 3 - math.sqrt(3) / 2)
    assert plate.isValid()
    assert plate.Volume() == pytest.approx(20 * (600_000 - 3.5 * 25 * math.pi + lens), abs=0.01)


def test_pipes_and_panels_give_way_where_they_run_into_other_things(tmp_path):
    main, wing = rectangle(0, 0, 1000, 600), rectangle(990, 0, 1400, 600)
    problem = plate_problem(
        panels=(Panel("main", main, 20.0), Panel("wing", wing, 20.0)),
        modules=(Module("front", "main", "front", main),),
        heat_pipes=tuple(HeatPipe(name, "main", (100, 300), (1100, 300), 30) for name in ("long", "twin")),
    )
    with pytest.warns(InputWarning) as caught:
        solids = solids_of(problem, tmp_path)
    assert any("panel 'wing' is cut away" in str(warning.message) for warning in caught)
    assert set(solids) == {"main plate", "wing plate", "long"}
    assert_apart(solids)


def test_envelopes_come_on_request(tmp_path):
    problem = plate_problem(component_at("a", 200, 100, clearance=10.0), component_at("none", 500, 100))
    assert "a clearance" not in solids_of(problem, tmp_path)
    solids = solids_of(problem, tmp_path, envelopes=True)
    assert set(solids) == {"main plate", "a", "none", "a clearance"}
    assert extent(solids["a clearance"]) == (140, 60, 10, 260, 140, 50)
    assert solids["a clearance"].Volume() == pytest.approx((120 * 80 - (4 - math.pi) * 100) * 40)


@pytest.fixture
def model(tmp_path):
    """An 80 x 40 x 5 base, far from its origin, and a separate post up to 30 on its +X +Y corner."""
    pieces = [cq.Solid.makeBox(80, 40, 5, (500, 500, 7)), cq.Solid.makeBox(10, 10, 25, (570, 530, 12))]
    cq.Compound.makeCompound(pieces).exportStep(str(tmp_path / "model.step"))
    return tmp_path / "model.step"


def test_a_model_is_centred_stood_on_its_base_and_turned_over_not_mirrored(tmp_path, model):
    problem = plate_problem(
        component_at("up", 200, 100, model=model), component_at("down", 200, 100, module="rear", model=model)
    )
    solids = solids_of(problem, tmp_path / "out")
    assert extent(solids["up"]) == (160, 80, 10, 240, 120, 40)
    posts = {name: min(solids[name].Solids(), key=cq.Solid.Volume) for name in ("up", "down")}
    assert extent(posts["up"]) == (230, 110, 15, 240, 120, 40)
    assert extent(posts["down"]) == (230, 80, -40, 240, 90, -15)


def test_a_model_larger_than_its_size_is_refused_unless_forced(tmp_path, model):
    problem = plate_problem(component_at("a", 200, 100, size=(80.0, 40.0, 29.9), model=model))
    with pytest.raises(InputError, match=r"'a' is 80 × 40 × 30 mm, larger than .* 80 × 40 × 29\.9"):
        export(check(problem), tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())
    with pytest.warns(InputWarning, match="larger than"):
        assert "a" in solids_of(problem, tmp_path / "out", force=True)


def test_a_step_file_from_elsewhere_is_not_overwritten(tmp_path, model):
    before = model.read_bytes()
    with pytest.raises(InputError, match="from another program"):
        export(check(replace(plate_problem(component_at("a", 200, 100)), name="model")), tmp_path)
    assert model.read_bytes() == before


def test_every_reference_in_the_renumbered_file_resolves(six_folder):
    text = (six_folder / "six.step").read_text("ascii")
    defined = re.findall(r"^#(\d+) = ", text, re.MULTILINE)
    assert len(defined) == len(set(defined))
    assert set(re.findall(r"#(\d+)", text)) == set(defined)


@pytest.mark.parametrize("depth", [None, 6, 14])
@pytest.mark.parametrize("pipe_height", [None, 20])
def test_bores_added_face_by_face_give_the_solid_that_a_boolean_does(tmp_path, monkeypatch, depth, pipe_height):
    rng = np.random.default_rng(depth or 0)
    spots = [(*rng.uniform((30, 30), (970, 570)).round(), str(rng.choice(["front", "rear"]))) for _ in range(12)]
    spots += [(200, 100, "front"), (203, 100, "rear"), (43, 300, "front"), (500, 340, "rear")]
    problem = plate_problem(
        *(component_at(f"U{n}", x, y, module=side, holes=PATTERN) for n, (x, y, side) in enumerate(spots)),
        panels=(Panel("main", rectangle(0, 0, 1000, 600), 20.0, cutouts=(rectangle(600, 50, 800, 200),)),),
        inserts=Inserts(10, depth=depth),
        heat_pipes=(HeatPipe("pipe", "main", (-10, 300), (1010, 310), 30, height=pipe_height),),
    )
    face = Face(Package(problem, tuple(place(problem, problem.baseline))), problem.panels[0], "front")
    cq.exporters.export(panel_solid(face), str(tmp_path / "plate.step"))
    drilled = cq.importers.importStep(str(tmp_path / "plate.step")).val()
    monkeypatch.setattr("flatsat_engine.exporters.step.solids._meets_nothing", lambda _, __, b: [False] * len(b))
    cut = panel_solid(face)
    assert drilled.isValid()
    assert (len(drilled.Faces()), len(drilled.Solids())) == (len(cut.Faces()), len(cut.Solids()))
    assert (drilled.Volume(), *drilled.Center()) == pytest.approx((cut.Volume(), *cut.Center()), rel=1e-7, abs=1e-5)


def test_a_face_with_many_holes_is_one_face_in_the_file(tmp_path, monkeypatch):
    places = [(100 + 150 * (n % 6), 100 + 200 * (n // 6), ("front", "rear")[n % 2]) for n in range(12)]
    components = (component_at(f"U{n}", x, y, module=side, holes=PATTERN) for n, (x, y, side) in enumerate(places))
    problem = plate_problem(*components, inserts=Inserts(10, depth=8))
    plain = solids_of(problem, tmp_path / "plain")["main plate"]
    monkeypatch.setattr("flatsat_engine.exporters.step.crowded_faces.MOST_WIRES", 4)
    pieced = solids_of(problem, tmp_path)["main plate"]
    texts = [(folder / "plate.step").read_text() for folder in (tmp_path / "plain", tmp_path)]
    assert texts[0] != texts[1]
    assert texts[0].count("ADVANCED_FACE") == texts[1].count("ADVANCED_FACE")
    assert texts[0].count("FACE_BOUND") == texts[1].count("FACE_BOUND")
    assert pieced.isValid()
    assert (len(pieced.Faces()), pieced.Volume()) == (len(plain.Faces()), pytest.approx(plain.Volume(), rel=1e-9))
