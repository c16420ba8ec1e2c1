"""`.FCStd` files on the command line, through real FreeCAD."""

import json
import shutil
import subprocess
import zipfile
from dataclasses import replace

import cadquery as cq
import pytest
from pytest import approx

from flatsat_engine import api
from flatsat_engine.formats.documents import write_document, write_optimized_document
from flatsat_engine.formats.problem import problem_from_data, problem_to_data
from flatsat_engine.freecad.headless import freecad_environment
from flatsat_engine.freecad.installing import install
from flatsat_engine.freecad.locating import mod_folders
from flatsat_engine.resources import bundled
from flatsat_engine.solids.loading import load_shape
from tests.builders import component_at, plate_problem
from tests.formats.samples import FROZEN
from tests.formats.test_frozen import holds
from tests.random_problems import random_problem, with_relief

TEMPLATE = bundled("templates") / "flatsat-32.toml"
NAME = "陀螺 <b>\"1\" & 'co'"
EVERY_KEY = {
    "format": 1,
    "name": "Sat ellite/1",
    "clearance": 5,
    "max_move": 400.5,
    "allow_tradeoffs": True,
    "grid": 0.5,
    "weights": {"inertia": 1, "harness": 0.25},
    "scales": {"harness": 3},
    "thermal": {"contact": 300, "pipe_coupling": 1000, "regions": 4, "coverage": 0.75, "min_contact": 0.1, "margin": 2},
    "inserts": {"diameter": 12, "to_pipe": 1, "to_edge": 2, "to_insert": 3, "depth": 9},
    "drawing": {"owner": "Ünïcode & Co", "number": "007", "date": "2026-01-02", "change": "Moved <b>1</b>"},
    "tolerances": {"position": 0.4, "pattern": 0.1, "flatness": 0.5, "general": "0.2"},
    "insert_types": [
        {"name": "4", "part_number": "007", "thread": "M4", "bore": 11, "potting": 17, "depth": 8},
        {"name": "M5, through", "bolt": 5, "bore": 14},
    ],
    "drilled": [
        {"panel": "upper", "side": "rear", "x": 30, "y": 300.5, "bore": 11, "depth": 8, "insert": "4", "tag": "R7"},
        {"panel": "main", "side": "front", "x": 50.1, "y": 40, "bore": 9, "component": "gone"},
    ],
    "panels": [
        {
            "name": "main",
            "thickness": 20,
            "z": -3,
            "mass": 4,
            "sandwich": {"skin": 0.5, "skin_conductivity": 167, "core_conductivity": 2.3},
            "construction": {"skin_material": "2024", "core": "3/16-5056", "ribbon": 0, "potting_compound": "Ünï"},
            "datums": {"face": "rear", "edges": [[0.4, 555], [200, 525]]},
            "outline": [[0, 0], [900, 0, 0.3], [900, 600], [400, 450], [0, 600]],
            "cutouts": [[[100, 100, 1], [140, 100, 1]], [[600, -10], [650, -10], [650, 30], [600, 30]]],
        },
        {
            "name": "upper",
            "thickness": 10,
            "z": 300,
            "conductivity": 150,
            "construction": {"material": "AA 7075", "finish": "Alodine"},
            "holes": [[[20, 20, 1], [26, 20, 1]], [[470, 380, 1], [476, 380, 1]]],
            "datums": {"holes": [[473.5, 380], [23, 20]]},
            "outline": [[0, 0], [500, 0], [500, 400], [0, 400]],
        },
    ],
    "modules": [
        {"name": "main", "panel": "main", "side": "front", "tags": ["in"], "max_height": 200},
        {"name": "under", "panel": "main", "side": "rear", "keep_outs": [[[300, 20], [350, 20], [320, 70]]]},
        {"name": "roof", "panel": "upper", "side": "rear", "outline": [[9, 9], [400, 9], [400, 300]]},
    ],
    "heat_pipes": [
        {
            "name": "slant",
            "panel": "main",
            "start": [800, 400],
            "end": [200, 200],
            "width": 20,
            "capacity": 90,
            "max_transport": 60,
            "part_number": "0042",
        },
        {
            "name": "tall",
            "panel": "upper",
            "start": [10, 50],
            "end": [400, 50],
            "width": 8,
            "height": 6,
            "coupling": 800,
        },
    ],
    "components": [
        {
            "name": NAME,
            "size": [100.25, 60, 40],
            "mass": 1 / 3,
            "power": 7,
            "angles": "any",
            "cog": [1, -2, 3],
            "holes": [[30, 20, 4], [-35, 10, 5]],
            "insert": ["4", "M5, through"],
            "max_move": 0,
            "max_temperature": "300 °C",
            "contact": 90,
            "emissivity": 0.5,
            "access": {"+x": 60, "-y": 12.5},
            "connector": [50, -3, 4],
            "placement": {"module": "under", "x": 600.1, "y": 300, "angle": -33.3},
        },
        {"name": "main", "size": [50, 50, 50], "mass": 2, "modules": ["in", "roof"], "clearance": 0},
        {
            "name": "astray",
            "size": [20, 30, 10],
            "mass": 1,
            "fixed": True,
            "angles": [45],
            "placement": {"module": "roof", "x": -900, "y": 20, "angle": 45},
        },
    ],
    "stack": {"clearance": 10},
    "radiators": [
        {"name": "sky", "panel": "upper", "side": "front", "sink": -80, "emissivity": 0.8},
        {
            "name": "foot",
            "panel": "main",
            "side": "rear",
            "sink": 0,
            "conductance": 50,
            "outline": [[0, 0], [90, 0], [0, 90]],
        },
    ],
    "connections": [{"from": NAME, "to": "main", "weight": 2}],
    "rules": [
        {"kind": "min_distance", "components": [NAME], "others": ["main", "astray"], "distance": 9, "measure": "gap"},
        {"kind": "inside", "components": ["main"], "outline": [[0, 0], [500, 0], [0, 500]]},
        {"kind": "clear_path", "components": ["main"], "direction": "-y", "half_angle": 10},
        {"kind": "on_heat_pipe"},
        {"kind": "centre_of_mass", "y": 0, "z": -4, "tolerance": 50},
        {"kind": "field_of_view", "components": [NAME, "main"], "axis": [1, 0, 0.3], "half_angle": 30},
        {"kind": "field_of_view", "components": ["main"], "axis": [0, -1, 0], "half_angle": 5, "origin": [0, -25, 1]},
        {"kind": "principal_axes", "tolerance": 2},
    ],
}


def canonical(data, key=None):
    """Normalize data so that an outline's first vertex and a float's last digits do not affect comparisons."""
    if isinstance(data, dict):
        return {name: canonical(value, name) for name, value in data.items()}
    if isinstance(data, list):
        items = [canonical(item, "outline" if key in ("cutouts", "keep_outs") else None) for item in data]
        first = items.index(min(items)) if key == "outline" else 0
        return items[first:] + items[:first]
    return round(data, 8) if isinstance(data, float) else data


def edit(freecad, path, statement):
    script = path.with_name("edit_by_hand.py")
    script.write_text(
        f"import FreeCAD\nd = FreeCAD.openDocument({str(path)!r})\n{statement}\nd.recompute()\nd.save()\n"
    )
    subprocess.run([*freecad, script], env=freecad_environment(), stdin=subprocess.DEVNULL, capture_output=True)


@pytest.mark.filterwarnings("ignore::flatsat_engine.errors.InputWarning")
def test_nothing_is_lost_in_a_document(freecad, tmp_path):
    problem = problem_from_data(EVERY_KEY, "test", tmp_path)
    write_document(api.check(problem), tmp_path / "模型 1.FCStd")
    assert canonical(problem_to_data(api.load(tmp_path / "模型 1.FCStd"))) == canonical(problem_to_data(problem))


def test_round_trip_gives_the_objectives_the_engine_reported(freecad, flatsat, tmp_path):
    assert flatsat("export", TEMPLATE, "--fcstd", "--out", tmp_path / "cad")[0] == 0
    (document,) = (tmp_path / "cad").rglob("*.FCStd")
    original = document.read_bytes()
    assert api.load_result(document).objectives == approx(api.load_result(TEMPLATE).objectives, rel=1e-9)

    assert flatsat("optimize", document, "--out", tmp_path / "out", "--effort", 0.05)[0] == 0
    reported = json.loads((tmp_path / "out" / "result.json").read_text())
    (optimized,) = (tmp_path / "out").glob("*.FCStd")
    status, printed, _ = flatsat("check", optimized, "--json")
    assert (status, reported["score"] < 1) == (0, True)
    assert json.loads(printed)["objectives"] == approx(reported["objectives"], rel=1e-9)
    assert json.loads(printed)["placements"] == reported["placements"]
    assert document.read_bytes() == original
    assert zipfile.ZipFile(optimized).read("GuiDocument.xml") == zipfile.ZipFile(document).read("GuiDocument.xml")


def test_what_is_read_is_the_geometry(freecad, tmp_path):
    path = tmp_path / "plate.FCStd"
    write_document(api.check(plate_problem(component_at("Gyro", 200, 100), component_at("Radio", 500, 300))), path)
    gyro, radio = (f"d.getObjectsByLabel({name!r})[0]" for name in ("Gyro", "Radio"))
    edit(freecad, path, f"{gyro}.Length = 140; {radio}.Placement.Base.z = -50; {radio}.Label = 'Modem'")
    problem = api.load(path)
    assert (problem.component["Gyro"].size, problem.baseline["Gyro"].x) == ((140, 60, 40), 220)
    assert problem.baseline["Modem"].module == "rear"


def test_the_users_document_is_never_replaced(freecad, tmp_path):
    path, result = tmp_path / "plate.FCStd", api.check(plate_problem(component_at("Gyro", 200, 100)))
    write_document(result, path)
    with pytest.raises(api.InputError, match="would replace your document"):
        write_optimized_document(path, result, path)
    other = api.check(replace(result.problem, components=(component_at("Radio", 200, 100),)))
    with pytest.raises(api.InputError, match="another model"):
        write_optimized_document(path, other, tmp_path / "copy.FCStd")
    assert sorted(entry.name for entry in tmp_path.iterdir()) == ["plate.FCStd", "profile"]


def test_files_that_hold_no_satellite(freecad, flatsat, tmp_path):
    (tmp_path / "text.FCStd").write_text("not a zip")
    with zipfile.ZipFile(tmp_path / "empty.FCStd", "w") as archive:
        archive.writestr("Document.xml", "<Document")
    for name, message in (("text", "not a FreeCAD document"), ("absent", "cannot be read"), ("empty", "empty.FCStd")):
        status, _, errors = flatsat("check", tmp_path / f"{name}.FCStd")
        assert (status, message in errors) == (2, True)


def test_missing_freecad_is_explained(flatsat, tmp_path, monkeypatch):
    monkeypatch.setenv("FLATSAT_FREECAD", str(tmp_path / "nowhere"))
    with pytest.raises(api.InputError, match=r"FLATSAT_FREECAD .* not a program"):
        write_document(api.check(plate_problem(component_at("Gyro", 200, 100))), tmp_path / "plate.FCStd")


@pytest.mark.filterwarnings("ignore::flatsat_engine.errors.InputWarning")
@pytest.mark.parametrize("name", ["imported", "modelled", "built"])
def test_a_document_of_an_earlier_release_opens_whole(freecad, name):
    """The JSON file beside each document holds the problem that the earlier release read from it."""
    earlier = json.loads((FROZEN / f"{name}.json").read_text("utf-8"))
    assert holds(canonical(problem_to_data(api.load(FROZEN / f"{name}.FCStd"))), canonical(earlier))


@pytest.mark.filterwarnings("ignore::flatsat_engine.errors.InputWarning")
def test_levels_and_obstacles_are_not_lost_in_a_document(freecad, tmp_path):
    problem = problem_from_data(problem_to_data(with_relief(random_problem(1), 1)), "test", tmp_path)
    result = api.optimize(problem, api.Settings(effort=0.01))
    write_document(result, tmp_path / "relief.FCStd")
    expected = problem_to_data(problem.with_baseline(result.layout))
    assert canonical(problem_to_data(api.load(tmp_path / "relief.FCStd"))) == canonical(expected)


def test_the_command_line_exports_a_documents_real_solids(freecad, flatsat, tmp_path):
    """Export straight from the document, and then from a search result after FreeCAD's cache has been deleted."""
    document = shutil.copy(FROZEN / "modelled.FCStd", tmp_path)
    assert flatsat("optimize", document, "--out", tmp_path / "run", "--effort", 0.02)[0] == 0
    assert (
        flatsat(
            "export", tmp_path / "run" / "modelled.FCStd", "--step", "--frame", "document", "--out", tmp_path / "a"
        )[0]
        == 0
    )
    shutil.rmtree(tmp_path / "profile")
    (tmp_path / "run").rename(tmp_path / "moved")
    assert (
        flatsat("export", tmp_path / "moved" / "result.json", "--step", "--frame", "document", "--out", tmp_path / "b")[
            0
        ]
        == 0
    )
    first, second = (
        sorted(
            (solid.Volume(), *solid.Center().toTuple())
            for solid in cq.Shape.cast(load_shape(next(tmp_path.glob(f"{folder}/*.step")))).Solids()
        )
        for folder in "ab"
    )
    assert second == [approx(solid, abs=1e-3) for solid in first]
    bracket = next(solid for solid in first if solid[0] == approx(24_000))
    assert bracket[3] > 300


def test_the_command_line_runs_its_own_workbench_and_not_the_one_in_mod(freecad, flatsat):
    alone = flatsat("check", FROZEN / "imported.FCStd", "--json")
    installed = install(mod_folders()[0]) / "freecad_workbench"
    for name in ("flatsat_batch.py", "flatsat_workbench/batch.py"):
        (installed / name).write_text("raise SystemExit('another version')")
    assert json.loads(alone[1])["placements"]
    assert flatsat("check", FROZEN / "imported.FCStd", "--json") == alone
