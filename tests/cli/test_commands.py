import json
import signal
import subprocess
import sys

import pytest

import flatsat_engine
from flatsat_engine import api


@pytest.fixture
def starter(flatsat, tmp_path):
    assert flatsat("init", tmp_path / "my sat")[0] == 0
    return tmp_path / "my sat" / "problem.toml"


@pytest.mark.parametrize("template", ["starter", "flatsat-32", "engineered-32"])
def test_each_template_starts_legal_with_a_score_of_one(flatsat, tmp_path, template):
    flatsat("init", template, tmp_path)
    status, out, err = flatsat("check", tmp_path / "problem.toml", "--json")
    assert (status, err) == (0, "")
    assert json.loads(out)["score"] == pytest.approx(1)


def test_init_never_overwrites(flatsat, starter):
    starter.write_text("mine")
    status, _, err = flatsat("init", starter.parent)
    assert (status, starter.read_text()) == (2, "mine")
    assert "exists" in err


def test_optimize_saves_what_check_then_confirms(flatsat, starter, tmp_path):
    status, out, err = flatsat(
        "optimize", starter, "--out", tmp_path / "out", "--effort", 0.1, "--max-move", 80, "--seed", 5
    )
    assert status == 0
    assert "Before" in out and "The layout is legal" in out and "100%" in err
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "result.json",
        "placements.csv",
        "layout.png",
        "report.html",
    }
    saved = json.loads((tmp_path / "out" / "result.json").read_text())
    assert (saved["seed"], saved["problem"]["max_move"], saved["version"]) == (5, 80, flatsat_engine.__version__)
    assert json.loads(flatsat("check", tmp_path / "out" / "result.json", "--json")[1]) == saved
    again = json.loads(flatsat("check", starter, "--layout", tmp_path / "out" / "result.json", "--json")[1])
    assert again["objectives"] == saved["objectives"]


def test_check_lists_violations_with_names_as_typed(flatsat, starter):
    starter.write_text(
        starter.read_text().replace("x = 180, y = 180", "x = 130, y = 180").replace("Battery", "[red]电池"), "utf-8"
    )
    status, out, _ = flatsat("check", starter)
    assert status == 1
    assert "[red]电池 is 10 mm from the edge of inside" in out


def test_with_no_legal_layout_optimize_saves_the_least_bad_and_says_why(flatsat, starter, tmp_path):
    starter.write_text(starter.read_text().replace("size = [260, 260, 40]", "size = [260, 260, 140]"))
    status, out, err = flatsat("optimize", starter, "--out", tmp_path, "--effort", 0.1)
    assert status == 1
    assert "No legal layout exists. Antenna" in err and "Why none exists: Antenna" in out
    assert json.loads((tmp_path / "result.json").read_text())["feasible"] is False


@pytest.mark.parametrize(
    "flags",
    [
        ("--max-move", "-1"),
        ("--max-move", "nan"),
        ("--workers", "0"),
        ("--method", "x"),
        ("--penalty", "wall"),
        ("--nope",),
    ],
)
def test_bad_usage_exits_with_2_and_writes_nothing(flatsat, starter, tmp_path, flags):
    status, out, err = flatsat("optimize", starter, "--out", tmp_path / "out", *flags)
    assert (status, out) == (2, "")
    assert "error" in err.lower()
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_saves_the_best_so_far(starter, tmp_path):
    command = [sys.executable, "-m", "flatsat_engine", "optimize", starter, "--out", tmp_path, "--time-limit", "15"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "score" in line)
        process.send_signal(signal.SIGINT)
        assert "Stopped early" in process.stderr.read()
    result = api.load_result(tmp_path / "result.json")
    assert process.returncode == 0
    assert result.run.interrupted and result.score < 1


def test_help_loads_no_heavy_library():
    script = "import sys; from flatsat_engine.cli.main import build_app; build_app(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "shapely", "pydantic", "cadquery", "ezdxf", "matplotlib"}


def test_every_public_name_is_there():
    assert all(getattr(flatsat_engine, name) is getattr(api, name) for name in flatsat_engine.__all__)
