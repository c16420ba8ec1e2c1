import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flatsat_engine import InputError, InputWarning, check, export, load_result, save_result
from flatsat_engine.exporters.inputs import find_inputs
from flatsat_engine.model import Hole, Module, Panel
from flatsat_engine.names import distinct_names, safe_name
from tests.builders import component_at, plate_problem, rectangle
from tests.exporters.designs import PATTERN, circles, six


def save(path, x=200):
    save_result(check(plate_problem(component_at("Battery", x, 100, holes=PATTERN[:1]))), path)
    return path


def visible(folder):
    return {path.name for path in folder.iterdir() if not path.name.startswith(".")}


def test_one_result_goes_straight_into_the_folder_as_step_and_dxf(tmp_path, flatsat):
    status, printed, _ = flatsat("export", save(tmp_path / "result.json"), "--out", tmp_path / "out")
    endings = ("-cut.dxf", "-holes.csv", "-sheet1.dxf", ".pdf")
    expected = {"plate.step", *(f"plate-main-{side}{ending}" for side in ("front", "rear") for ending in endings)}
    assert (status, visible(tmp_path / "out")) == (0, expected | {"plate-main-bom.csv", "plate-revision.json"})
    assert printed.endswith("1 exported. 11 files written.\n")


def test_an_illegal_layout_is_refused_with_its_violations_unless_forced(tmp_path, flatsat):
    source = save(tmp_path / "bad.json", x=45)
    status, _, errors = flatsat("export", source, "--step", "--out", tmp_path / "out")
    assert status == 1
    assert "Battery reaches 5 mm past the edge" in errors
    assert not (tmp_path / "out").exists()
    assert flatsat("export", source, "--step", "--force", "--out", tmp_path / "out")[0] == 1
    assert visible(tmp_path / "out") == {"bad-NOT-FOR-MANUFACTURE.step"}


@pytest.mark.parametrize("workers", [1, 2])
def test_a_batch_carries_on_and_keeps_designs_of_one_name_apart(tmp_path, flatsat, workers):
    designs, out = tmp_path / "de[s]igns", tmp_path / "out"
    places = {"a/run/result.json": 200, "b/run/result.json": 300, "c/result.json": 400, "C.json": 500}
    for path, x in places.items():
        save(designs / path, x)
    save(designs / "illegal.json", 0)
    (designs / "broken.json").write_text('{"format": 1, "problem": {')
    (designs / "pyproject.toml").write_text("[project]\nname = 'x'\n")
    (designs / "list.json").write_text("[1, 2]")
    (designs / "study.json").write_text('{"format": 1, "rows": []}')
    (designs / "table.csv").write_text("name,mass\n")
    status, printed, errors = flatsat(
        "export", designs, designs / "C.json", "--dxf", "--out", out, "--workers", workers
    )
    assert status == 2
    assert "4 exported; 1 illegal, refused; 1 failed." in printed
    assert f"failed: {designs / 'broken.json'}" in printed
    assert "[6/6]" in errors
    assert errors.count("not a design") == 3
    first_holes = {path.parent.name: circles(path, "INSERTS")[0][0] for path in out.glob("*/*front-cut.dxf")}
    assert first_holes == {"a-run": 160, "b-run": 260, "C": 460, "c-2": 360}


def test_patterns_are_expanded_without_a_shell(tmp_path, flatsat):
    for run in ("run1", "run2", ".hidden"):
        save(tmp_path / "deep" / run / "result.json")
    inputs = find_inputs([str(tmp_path / "**" / "result.json")], tmp_path / "out")
    assert [job.folder for job in inputs.jobs] == [tmp_path / "out" / "run1", tmp_path / "out" / "run2"]
    for nothing, message in (("*.toml", "no problem, result or FreeCAD document found"), ("gone.toml", "no such file")):
        status, _, errors = flatsat("export", tmp_path / nothing, "--out", tmp_path / "out")
        assert status == 2
        assert message in errors


def test_a_problem_and_its_result_in_one_folder_keep_their_own_names(tmp_path):
    paths = [str(tmp_path / path) for path in ("a/problem.toml", "b/problem.toml", "b/result.json")]
    assert [job.name for job in find_inputs(paths, tmp_path).jobs] == ["a", "problem", "result"]


def test_an_output_folder_that_is_a_file_is_bad_input(tmp_path, flatsat):
    source = save(tmp_path / "a.json")
    status, _, errors = flatsat("export", source, "--out", source)
    assert status == 2
    assert "cannot be written" in errors


def test_equal_input_gives_equal_bytes_in_any_process(tmp_path):
    # This process has written other files before, and each has its own hash seed.
    save_result(check(six()), tmp_path / "six.json")
    for seed in ("1", "2"):
        command = [sys.executable, "-m", "flatsat_engine", "export", "six.json", "--envelopes", "--out", seed]
        subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True
        )
    with pytest.warns(InputWarning):
        paths = export(load_result(tmp_path / "six.json"), tmp_path / "here", envelopes=True)
    for path in paths:
        assert (
            path.read_bytes() == (tmp_path / "1" / path.name).read_bytes() == (tmp_path / "2" / path.name).read_bytes()
        )


def test_files_of_an_earlier_layout_do_not_stay_looking_current(tmp_path):
    holes = tuple(Hole(x, y, 3) for x in range(-350, 351, 100) for y in range(-200, 201, 50))
    many = check(plate_problem(component_at("a", 500, 300, size=(800.0, 500.0, 9.0), holes=holes)))
    export(many, tmp_path, step=False)
    export(many, tmp_path, dxf=False)
    assert {"plate.step", "plate-main-front-sheet2.dxf"} <= visible(tmp_path)
    (tmp_path / "plate-notes.dxf").write_text("the user's")
    with pytest.warns(InputWarning, match="out of date"):
        current = export(check(plate_problem(component_at("a", 200, 100))), tmp_path, step=False)
    set_aside = {"plate.step.superseded", "plate-main-front-sheet2.dxf.superseded"}
    assert visible(tmp_path) == {path.name for path in current} | set_aside | {"plate-notes.dxf"}


@pytest.mark.parametrize("manifest", ["[[1, 2]]", "{", json.dumps({"plate/../../keep.txt": "x", "other.txt": "x"})])
def test_a_damaged_manifest_moves_nothing(tmp_path, manifest):
    (tmp_path / "out" / "plate").mkdir(parents=True)
    (tmp_path / "out" / ".plate.exported").write_text(manifest)
    for kept in ("keep.txt", "out/other.txt"):
        (tmp_path / kept).write_text("kept")
    export(check(plate_problem(component_at("a", 200, 100))), tmp_path / "out", dxf=False)
    assert not list(tmp_path.rglob("*.superseded"))


def test_a_failed_export_leaves_the_earlier_files_whole(tmp_path):
    problem = plate_problem(component_at("a", 200, 100))
    before = {path: path.read_bytes() for path in export(check(problem), tmp_path)}
    broken = replace(problem, clearance=1.0, drawing=replace(problem.drawing, sheet=tmp_path / "missing.dxf"))
    with pytest.raises(InputError, match="no such file"):
        export(check(broken), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.glob("plate*")} == before


def test_panels_whose_names_differ_only_in_case_get_files_of_their_own(tmp_path):
    outline = rectangle(0, 0, 300, 200)
    problem = plate_problem(
        panels=(Panel("Top", outline, 10.0), Panel("top", outline, 10.0, z=100.0)),
        modules=(Module("m", "top", "rear", outline),),
    )
    paths = export(check(problem), tmp_path, name="../x", step=False)
    assert [path for path in paths if path.suffix == ".pdf"] == [
        tmp_path / "x-Top-front.pdf",
        tmp_path / "x-top-2-rear.pdf",
    ]


@pytest.mark.parametrize(
    ("text", "name"), [("卫星 A/B", "卫星-A-B"), ("..", "unnamed"), ("NUL.x", "_NUL.x"), ('a:*?"<>|b. ', "a-b")]
)
def test_safe_names(text, name):
    assert safe_name(text) == name


@given(st.lists(st.text("aA-2/.ß", max_size=4) | st.text(max_size=200)))
def test_distinct_names_are_plain_file_names_that_differ_in_more_than_case(texts):
    names = distinct_names(texts)
    assert len({name.casefold() for name in names}) == len(texts)
    assert all(Path(name).name == name and not name.startswith(".") and len(name.encode()) < 90 for name in names)
