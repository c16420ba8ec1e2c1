import os
import shutil
import subprocess

import pytest

from flatsat_engine.errors import InputError
from flatsat_engine.freecad.locating import freecad_command

collect_ignore = ["in_freecad"]  # run by FreeCAD's own Python: see test_in_freecad.py


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is not installed, and CI must run these tests")
    pytest.skip(f"{what} is not installed")


def require_program(name):
    return shutil.which(name) or missing(name)


@pytest.fixture
def freecad(tmp_path, monkeypatch):
    """The freecadcmd command, with a profile of its own."""
    profile = tmp_path / "profile"
    profile.mkdir()
    monkeypatch.setenv("FREECAD_USER_HOME", str(profile))
    try:
        return freecad_command()
    except InputError:
        missing("FreeCAD")


@pytest.fixture
def display(request):
    """A virtual screen. A test with "small" in its name gets the size of a small laptop's screen."""
    screen = "1366x768x24" if "small" in request.node.name else "1500x950x24"
    require_program("xdotool")
    command = [require_program("Xvfb"), "-displayfd", "1", "-screen", "0", screen, "-dpi", "96", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()
