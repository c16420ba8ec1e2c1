"""Where the kernels' machine code is kept between runs.

Numba notices neither a change in a function that a cached one calls nor a change in a constant that it has compiled in.
So the cache folder is named after a digest of both.
"""

import hashlib
import pkgutil
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
from numba.core import config

from flatsat_engine.disk_cache import user_cache_folder
from flatsat_engine.errors import InputError
from flatsat_engine.files import prepare_folder
from flatsat_engine.model import registry

_HERE = Path(__file__).parent


def kernel_modules() -> list[ModuleType]:
    """Import every module of the kernels, in a fixed order."""
    return [import_module(found.name) for found in pkgutil.walk_packages([str(_HERE)], f"{__package__}.")]


def digest() -> str:
    """A hash of the source of the kernels and the registry, and of every constant that a kernel can see."""
    hashed = hashlib.sha256(repr(vars(config)["BOUNDSCHECK"]).encode())
    for module in (registry, *kernel_modules()):
        hashed.update(Path(str(module.__file__)).read_bytes())
        constants = {name: value for name, value in vars(module).items() if name.isupper() and _is_plain(value)}
        hashed.update(repr({name: _exactly(value) for name, value in constants.items()}).encode())
    return hashed.hexdigest()[:16]


def cache_folder() -> Path | None:
    """The first of the usual places that can be written, or None."""
    name = f"kernels-{digest()}"
    for base in (vars(config)["CACHE_DIR"], user_cache_folder(), _HERE / "__pycache__"):
        if base and Path(base).is_absolute():
            with suppress(InputError):
                prepare_folder(folder := Path(base, "flatsat", name))
                return folder
    return None


def _is_plain(value: object) -> bool:
    """Whether Numba can compile the value in as a constant."""
    if isinstance(value, tuple):
        return all(map(_is_plain, value))
    return isinstance(value, int | float | str | np.generic | np.ndarray)


def _exactly(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else value
