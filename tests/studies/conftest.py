import pytest

from flatsat_engine import Settings
from flatsat_engine.formats.problem import write_problem
from flatsat_engine.model import Connection, HeatPipe
from tests.builders import component_at, plate_problem

QUICK = Settings(effort=0.02, workers=2)


def small_problem(**options):
    """Six scattered components whose objectives pull against each other: the harness draws one to the corner."""
    components = (
        component_at("Port", 80, 60, fixed=True),
        component_at("Battery", 880, 520, mass=6.0, power=10),
        component_at("Radio", 880, 80, mass=2.0, power=60),
        component_at("Computer", 720, 80, power=30),
        component_at("Wheel", 120, 520, mass=3.0, power=15),
        component_at("Camera", 880, 300, module="rear", power=5),
    )
    defaults = {
        "clearance": 10.0,
        "weights": {"inertia": 2.0, "pipe_spread": 1.0, "harness": 1.0},
        "heat_pipes": tuple(HeatPipe(f"HP{y}", "main", (0, y), (1000, y), 20.0) for y in (80, 300, 520)),
        "connections": (Connection("Port", "Battery"), Connection("Radio", "Computer")),
    }
    return plate_problem(*components, **defaults | options)


def outputs(folder):
    """Everything a study wrote for the user."""
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def problem_file(tmp_path):
    write_problem(small_problem(), tmp_path / "small.toml")
    return tmp_path / "small.toml"
