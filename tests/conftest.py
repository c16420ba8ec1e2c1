import pytest
from hypothesis import HealthCheck, settings

from flatsat_engine.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest file goes first, or one worker would still be at it long after the others had finished."""
    items.sort(key=lambda item: item.path.name != "test_in_freecad.py")


@pytest.fixture
def flatsat(capsys):
    """Runs the command line in this process; returns exit status, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code or 0, *capsys.readouterr()

    return run
