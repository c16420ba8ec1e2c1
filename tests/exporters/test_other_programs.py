"""Our files as FreeCAD, LibreCAD and Poppler read them."""

import itertools
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from flatsat_engine import check, export, load_result
from flatsat_engine.freecad.headless import freecad_environment
from flatsat_engine.model import HeatPipe
from tests.builders import component_at, plate_problem
from tests.exporters.designs import AWKWARD_NAMES, awkwardly_named, circles, hole_rows, six
from tests.workbench.conftest import require_program


@pytest.fixture
def in_freecad(tmp_path, freecad):
    def read(path):
        answer, script = tmp_path / "answer.json", shutil.copy(Path(__file__).with_name("read_in_freecad.py"), tmp_path)
        answer.unlink(missing_ok=True)
        environment = freecad_environment() | {"EXPORTED_FILE": str(path), "ANSWER_FILE": str(answer)}
        run = subprocess.run([*freecad, script], env=environment, capture_output=True, stdin=subprocess.DEVNULL)
        assert answer.exists(), run.stderr
        return json.loads(answer.read_text())

    return read


def run(program, *arguments):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    ended = subprocess.run(
        [require_program(program), *map(str, arguments)], env=environment, capture_output=True, check=True
    )
    return ended.stdout.decode()


def assert_same_points(found, expected):
    distances = np.linalg.norm(np.array(found)[:, None] - np.array(expected)[None], axis=2)
    assert distances.min(axis=0).max() < 0.001
    assert distances.min(axis=1).max() < 0.001


def test_every_solid_is_in_its_place_and_branch(six_folder, in_freecad):
    parts = {part["label"]: part for part in in_freecad(six_folder / "six.step")}
    assert all(part["valid"] for part in parts.values())
    for component in six().components:
        at, (length, width, height) = component.placement, component.size
        turn = np.exp(1j * np.radians(at.angle))
        plan = [complex(at.x, at.y) + turn * complex(x * length, y * width) / 2 for x in (-1, 1) for y in (-1, 1)]
        levels = (15, 15 + height) if at.module == "front" else (-5, -5 - height)
        assert_same_points(parts[component.name]["corners"], [(p.real, p.imag, z) for p in plan for z in levels])
        assert parts[component.name]["path"] == ["six", "main", at.module]
    assert_same_points(parts["HP1"]["corners"], list(itertools.product((50, 1000), (240, 260), (-1, 11))))
    assert parts["main plate"]["path"] == ["six", "main"]


def test_holes_agree_between_step_cutting_file_and_table_on_both_faces(six_folder, in_freecad):
    plate = next(part for part in in_freecad(six_folder / "six.step") if part["label"] == "main plate")
    expected = []
    for side, up, datum_y in (("front", 1, -50), ("rear", -1, 550)):
        rows = hole_rows(six_folder / f"six-main-{side}-holes.csv")
        table = [[float(row[key]) for key in ("x", "y", "diameter")] for row in rows]
        assert_same_points(circles(six_folder / f"six-main-{side}-cut.dxf", "INSERTS"), table)
        assert_same_points(circles(six_folder / f"six-main-{side}-sheet1.dxf", "HOLES"), table)
        expected += [(100 + x, datum_y + up * y, z, diameter) for x, y, diameter in table for z in (-5, 15)]
    assert len(expected) == 30
    assert_same_points([circle for circle in plate["circles"] if circle[3] < 20], expected)


def test_a_channel_sealed_in_the_panel_stays_hollow(tmp_path, in_freecad):
    problem = plate_problem(heat_pipes=(HeatPipe("pipe", "main", (100, 300), (900, 300), 30, height=10),))
    (path,) = export(check(problem), tmp_path, dxf=False)
    volumes = {part["label"]: part["volume"] for part in in_freecad(path) if part["valid"]}
    assert volumes == pytest.approx({"main plate": 12_000_000 - 240_000, "pipe": 240_000})


def test_names_in_any_script_reach_freecad(tmp_path, in_freecad):
    (path,) = export(check(awkwardly_named()), tmp_path, dxf=False)
    parts = [part for part in in_freecad(path) if len(part["path"]) == 3]
    # FreeCAD numbers a label that it already has.
    assert {part["label"].removesuffix("001") for part in parts} == set(AWKWARD_NAMES)
    assert parts[0]["path"][0] == "卫星 <1>/a"


def test_freecad_reads_the_cutting_file_full_size_with_its_arcs(six_folder, in_freecad):
    parts = in_freecad(six_folder / "six-main-rear-cut.dxf")
    found = [(x, y, diameter) for part in parts for x, y, _, diameter in part["circles"]]
    holes = circles(six_folder / "six-main-rear-cut.dxf", "INSERTS")
    assert_same_points(found, [*holes, (850, 120, 80), (500, 600, 60), (950, 550, 100)])


def test_a_freecad_document_is_written_and_never_over_its_source(tmp_path, flatsat, freecad):
    (document,) = export(
        check(plate_problem(component_at("Gyro", 550, 100))), tmp_path, step=False, dxf=False, fcstd=True
    )
    assert load_result(document).layout["Gyro"].x == pytest.approx(550)
    before = document.read_bytes()
    status, _, errors = flatsat("export", document, "--fcstd", "--out", tmp_path)
    assert (status, document.read_bytes()) == (2, before)
    assert "is an input and would be overwritten" in errors


def test_librecad_draws_the_sheet_as_the_pdf_does(six_folder, tmp_path):
    run(
        "librecad",
        "dxf2pdf",
        "--fit",
        "--paper",
        "420x297",
        shutil.copy(six_folder / "six-main-rear-sheet1.dxf", tmp_path),
    )
    inked = []
    for pdf in (tmp_path / "six-main-rear-sheet1.pdf", six_folder / "six-main-rear.pdf"):
        run("pdftoppm", "-r", 100, "-gray", "-singlefile", pdf, tmp_path / "page")
        with Image.open(tmp_path / "page.pgm") as page:
            inked.append(np.asarray(page.resize((84, 60), Image.Resampling.BOX)) < 252)
    theirs, ours = inked
    # Of the 5 mm squares with ink in one, nearly all have ink in the other. LibreCAD omits ordinate dimensions.
    assert (theirs & ours).sum() > 0.9 * theirs.sum()
    assert (theirs & ours).sum() > 0.8 * ours.sum()


def test_the_pdf_is_a3_with_text_that_can_be_searched(six_folder):
    assert "(A3)" in run("pdfinfo", six_folder / "six-main-rear.pdf")
    text = run("pdftotext", "-layout", six_folder / "six-main-rear.pdf", "-")
    assert all(words in text for words in ("SEEN FROM THE REAR", "FS-100-1R", "Thruster", "1000"))
