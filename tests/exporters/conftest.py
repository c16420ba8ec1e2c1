import pytest

from flatsat_engine import InputWarning, check, export
from tests.exporters.designs import six
from tests.workbench.conftest import freecad  # noqa: F401


@pytest.fixture(scope="session")
def six_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("six")
    with pytest.warns(InputWarning, match="'HP2' is cut away where it runs into heat pipe 'HP1'"):
        export(check(six()), folder)
    return folder
