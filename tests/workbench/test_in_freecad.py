"""Runs each file of in_freecad/ with pytest inside real FreeCAD: test_gui_* in its window, the others without."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from flatsat_engine import api
from flatsat_engine.freecad.headless import freecad_environment
from flatsat_engine.freecad.installing import install
from flatsat_engine.freecad.locating import mod_folders
from flatsat_engine.resources import bundled
from tests.builders import component_at, plate_problem
from tests.workbench.conftest import missing

INSIDE = Path(__file__).parent / "in_freecad"
GUI_FILES = sorted(path.name for path in INSIDE.glob("test_gui_*.py"))
HEADLESS_FILES = sorted(path.name for path in INSIDE.glob("test_*.py") if path.name not in GUI_FILES)
PYTEST_AND_ITS_NEEDS = ("pytest", "_pytest", "pluggy", "iniconfig", "packaging", "pygments", "py")
PROGRESS_BARS = re.compile(r"\t+|\(\d+ %\)|\r|\w[\w ]*\.{6}\n")
SWALLOWED_ERRORS = ("Traceback", "During initialization", "Exception while", "out of the allowed scope")


@pytest.fixture(scope="module")
def compiled_search():
    """Compile the search in advance, because that takes longer than the tests in the window wait."""
    api.optimize(plate_problem(component_at("Gyro")), api.Settings(effort=0.01))


def lend_pytest(folder):
    """Link pytest and its dependencies into a folder for FreeCAD, which must not see the engine's other libraries."""
    folder.mkdir()
    for spec in map(find_spec, PYTEST_AND_ITS_NEEDS):
        source = Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)
        (folder / source.name).symlink_to(source)
    return folder


def run_inside(command, name, tmp_path, **variables):
    verdict = tmp_path / "verdict"
    environment = freecad_environment() | {
        "FLATSAT_TEST_FILE": str(INSIDE / name),
        "FLATSAT_TEST_LIBRARY": str(lend_pytest(tmp_path / "library")),
        "FLATSAT_TEST_VERDICT": str(verdict),
        "FLATSAT_TEST_TEMPLATES": str(bundled("templates")),
        "FLATSAT_TEST_DOCS": str(bundled("docs")),
        "FLATSAT_PYTHON": "",
        "PYTEST_ADDOPTS": os.environ.get("FREECAD_PYTEST_ADDOPTS", ""),
        **variables,
    }
    ended = subprocess.run(
        [*command, str(INSIDE / "run.py")],
        env=environment,
        cwd=tmp_path,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=900,
    )
    log = PROGRESS_BARS.sub("", ended.stdout.decode(errors="replace"))
    print(log)
    assert verdict.is_file(), f"FreeCAD ended before the tests did, with status {ended.returncode}"
    assert verdict.read_text() == "0", "see the captured output"
    assert not [error for error in SWALLOWED_ERRORS if error in log]


@pytest.mark.parametrize("name", HEADLESS_FILES)
def test_headless(name, freecad, tmp_path):
    install(mod_folders()[0])
    run_inside(freecad, name, tmp_path)


@pytest.mark.parametrize("name", GUI_FILES)
def test_gui(name, freecad, display, compiled_search, tmp_path):
    program = shutil.which("freecad") or shutil.which("FreeCAD") or missing("FreeCAD's window")
    variables = {"DISPLAY": display, "LIBGL_ALWAYS_SOFTWARE": "1", "LP_NUM_THREADS": "1", "QT_QPA_PLATFORM": "xcb"}
    mods = mod_folders()[0]
    if name == "test_gui_start.py":  # a clone in Mod, with no engine recorded
        variables["PATH"] = os.pathsep.join([str(Path(sys.base_prefix, "bin")), os.defpath])
        unwanted = shutil.ignore_patterns(".*", "__pycache__", "tests", "docs", "demo", "out")
        shutil.copytree(Path(__file__).parents[2], mods / "clone", ignore=unwanted)
    else:
        install(mods)
    settings = shutil.copy(INSIDE / "user.cfg", mods.parent)
    variables |= {"XDG_RUNTIME_DIR": str(tmp_path), "FLATSAT_TEST_PYTHON": sys.executable}
    run_inside([program, "-u", settings], name, tmp_path, **variables)
