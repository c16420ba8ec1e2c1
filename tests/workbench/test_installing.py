"""Finding FreeCAD, and installing the workbench into it."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from flatsat_engine import __version__
from flatsat_engine.freecad.locating import installed_programs, mod_folders
from flatsat_engine.resources import bundled


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("FREECAD_USER_HOME", "FREECAD_USER_DATA", "XDG_DATA_HOME", "APPDATA", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("platform", "folder"),
    [("linux", ".local/share"), ("darwin", "Library/Application Support"), ("win32", "AppData/Roaming")],
)
def test_mod_folders(home, platform, folder):
    root = home / folder / "FreeCAD"
    assert mod_folders(platform) == [root / "Mod"]
    (root / "v1-1").mkdir(parents=True)
    assert mod_folders(platform) == [root / "Mod", root / "v1-1" / "Mod"]


def test_flatpak_mod_folder(home):
    root = home / ".var/app/org.freecad.FreeCAD/data/FreeCAD"
    root.mkdir(parents=True)
    assert mod_folders("linux") == [root / "Mod"]


@pytest.mark.parametrize(
    ("platform", "pattern"),
    [("win32", "FreeCAD {}/bin/FreeCADCmd.exe"), ("darwin", "Applications/FreeCAD {}.app/Contents/MacOS/FreeCADCmd")],
)
def test_the_newest_program_is_chosen(home, monkeypatch, platform, pattern):
    monkeypatch.setenv("PROGRAMFILES", str(home))
    programs = [home / pattern.format(version) for version in ("0.21", "26.3", "1.1")]
    for program in programs:
        program.parent.mkdir(parents=True)
        program.touch()
    assert installed_programs(platform)[0] == programs[1]


def test_install_again_and_undo(flatsat, tmp_path):
    addon = tmp_path / "FlatSatLayout"
    assert flatsat("install-workbench", "--mod-dir", tmp_path)[0] == 0
    (addon / "left-by-an-earlier-version.py").touch()
    assert flatsat("install-workbench", "--mod-dir", tmp_path)[0] == 0
    assert sorted(entry.name for entry in addon.iterdir()) == ["engine-python.txt", "freecad_workbench", "package.xml"]
    assert (addon / "engine-python.txt").read_text() == sys.executable
    assert "Removed" in flatsat("uninstall-workbench", "--mod-dir", tmp_path)[1]
    assert not list(tmp_path.iterdir())


def test_a_clone_of_the_users_is_left_alone(flatsat, tmp_path):
    (tmp_path / "FlatSatLayout" / ".git").mkdir(parents=True)
    status, _, errors = flatsat("install-workbench", "--mod-dir", tmp_path)
    assert (status, "was not made by this command" in errors) == (2, True)
    assert "not installed" in flatsat("uninstall-workbench", "--mod-dir", tmp_path)[1]
    assert (tmp_path / "FlatSatLayout" / ".git").is_dir()


def test_package_xml_has_the_engines_version_and_a_real_icon():
    package = ElementTree.parse(bundled("package.xml")).getroot()
    assert package.findtext("{*}version") == __version__
    assert bundled(package.findtext("{*}icon")).is_file()


def test_strings_are_extracted_for_translators():
    script = bundled("freecad_workbench") / "flatsat_workbench/translations/extract.py"
    printed = subprocess.run([sys.executable, script], capture_output=True, check=True).stdout
    assert {"Check again", "Pipe load spread"} <= {
        entry.text for entry in ElementTree.fromstring(printed).iter("source")
    }
