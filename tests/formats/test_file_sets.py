"""Files that belong together change together, whatever happens between two renames."""

import errno
import os
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from flatsat_engine import InputError, check, export, load_result
from flatsat_engine.files import together, write_file
from tests.builders import component_at, plate_problem
from tests.formats.samples import FROZEN, refusal

OLD = {"cut": b"old", "drawing": b"old", "sheet2": b"old", "sheet2.superseded": b"older", "spare": b"old"}
NEW = {"cut": b"new", "holes": b"new", "drawing": b"new", "sheet2.superseded": b"old"}
CHANGE = """
from flatsat_engine.files import together, write_file
with together(folder, "plate") as files:
    for name in ("cut", "holes", "drawing"):
        write_file(folder / name, "new")
    files.renamed, files.removed = {folder / "sheet2": folder / "sheet2.superseded"}, [folder / "spare"]
"""
DIE_AT_A_RENAME = """
import os, pathlib, sys
folder, left, replace = pathlib.Path(sys.argv[1]), int(sys.argv[2]), pathlib.Path.replace
def dying(old, new):
    global left
    left -= old != new
    return os._exit(9) if left < 0 else replace(old, new)
pathlib.Path.replace = dying
"""


def contents(folder, pattern="*"):
    return {path.name: path.read_bytes() for path in folder.glob(pattern) if path.is_file()}


def filled(folder):
    for name, content in OLD.items():
        write_file(folder / name, content)
    return folder


@pytest.fixture
def refuse_renames(monkeypatch):
    def arrange(when, error=None):
        def replace(old, new):
            if when(old, new):
                raise error or PermissionError(errno.EACCES, "Access is denied")
            os.replace(old, new)

        monkeypatch.setattr(Path, "replace", replace)

    return arrange


@pytest.mark.parametrize("error", [None, KeyboardInterrupt()])
def test_a_failure_at_any_rename_leaves_the_folder_as_it_was(tmp_path, refuse_renames, error):
    filled(tmp_path)
    for failing in count():
        calls = count()
        refuse_renames(lambda *_, calls=calls, failing=failing: next(calls) == failing, error)
        try:
            exec(CHANGE, {"folder": tmp_path})
        except (InputError, KeyboardInterrupt):
            assert contents(tmp_path) == OLD
        else:
            break
    assert (contents(tmp_path), failing > 8) == (NEW, True)


def test_a_kill_at_any_rename_mixes_nothing_is_plain_to_see_and_is_taken_back(tmp_path):
    for last in count():
        folder = filled(tmp_path / str(last))
        if not subprocess.run([sys.executable, "-c", DIE_AT_A_RENAME + CHANGE, folder, str(last)]).returncode:
            break
        left = contents(folder, "[!.]*")
        assert left.pop("plate-INCOMPLETE.txt").startswith(b"DO NOT USE")
        assert len({content for name, content in left.items() if "superseded" not in name}) <= 1
        with together(folder, "plate"):
            pass
        assert contents(folder) == OLD
    assert (contents(folder), last) == (NEW, 8)


@pytest.mark.parametrize("listing", ['[["gone", "../kept"]]', '[["gone", "cut"', "[1]", ""])
def test_a_damaged_marker_moves_nothing(tmp_path, listing):
    write_file(tmp_path / "kept", "kept")
    write_file(filled(tmp_path / "out") / "plate-INCOMPLETE.txt", listing)
    with together(tmp_path / "out", "plate"):
        pass
    assert (contents(tmp_path / "out"), contents(tmp_path)) == (OLD, {"kept": b"kept"})


def test_an_open_drawing_is_named_and_no_file_of_the_export_changes(tmp_path, refuse_renames):
    export(check(plate_problem(component_at("a", 200, 100))), tmp_path, step=False)
    before, moved = contents(tmp_path), check(plate_problem(component_at("a", 300, 100)))
    refuse_renames(lambda *paths: tmp_path / "plate-main-front.pdf" in paths)
    message = refusal(export, moved, tmp_path, step=False)
    assert "Close plate-main-front.pdf" in message
    assert "space" not in message
    assert contents(tmp_path) == before


def test_a_folder_in_a_files_place_is_left_alone(tmp_path):
    write_file(tmp_path / "plate-main-front.pdf" / "mine", "kept")
    assert "it is a folder" in refusal(export, check(plate_problem()), tmp_path, step=False)
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


def test_optimize_changes_all_its_files_or_none_and_keeps_its_result(tmp_path, flatsat, refuse_renames, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    command = "optimize", FROZEN / "problem.toml", "--out", (out := tmp_path / "out"), "--effort", 0.002
    flatsat(*command)
    before = contents(out)
    refuse_renames(lambda old, new: old == out / "placements.csv" != new)
    status, _, said = flatsat(*command, "--seed", 5)
    assert (status, "Close placements.csv" in said, contents(out)) == (2, True, before)
    [kept] = tmp_path.glob("flatsat-*/result.json")
    assert (str(kept) in said, load_result(kept).run.seed) == (True, 5)
