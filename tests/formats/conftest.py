import warnings

import pytest

from flatsat_engine.errors import InputWarning


@pytest.fixture(autouse=True)
def _unexpected_warnings_fail():
    """An ordinary file must be read without a warning, so each test declares the warnings it expects."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        warnings.filterwarnings("ignore", "These components have no holes", InputWarning)
        yield


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "equipment.csv").write_bytes(text.encode(encoding))
        return path

    return save
