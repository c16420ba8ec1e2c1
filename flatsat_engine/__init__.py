"""FlatSat Layout's engine. The names in `__all__` are the public API; everything else may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from flatsat_engine.version import __version__ as __version__

if TYPE_CHECKING:
    from flatsat_engine.api import (
        InputError,
        InputWarning,
        Placement,
        Problem,
        Progress,
        Result,
        Settings,
        as_drilled,
        check,
        export,
        load,
        load_result,
        optimize,
        save_result,
    )

__all__ = [
    "InputError",
    "InputWarning",
    "Placement",
    "Problem",
    "Progress",
    "Result",
    "Settings",
    "as_drilled",
    "check",
    "export",
    "load",
    "load_result",
    "optimize",
    "save_result",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `flatsat --help` does not wait for NumPy.
    if name in __all__:
        return getattr(import_module("flatsat_engine.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
