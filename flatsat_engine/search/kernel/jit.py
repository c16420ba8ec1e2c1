"""Compiling the kernels from their annotations, and keeping the machine code between runs."""

import hashlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast, get_args

import numba
from numba.core import event

from flatsat_engine.disk_cache import user_cache_folder
from flatsat_engine.errors import InputError
from flatsat_engine.files import prepare_folder
from flatsat_engine.model import registry

Function = TypeVar("Function", bound=Callable[..., Any])
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
_numba: Any = numba  # its type stubs lack the options used here
_HELPER = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_helpers: list[Any] = []
_entries: list[Any] = []


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    _helpers.append(_numba.njit(**_HELPER)(function))
    return cast(Function, _helpers[-1])


def inline(function: Function) -> Function:
    """A kernel on the hottest path, copied into each caller."""
    _helpers.append(_numba.njit(**_HELPER, forceinline=True)(function))
    return cast(Function, _helpers[-1])


def switch(cases: Mapping[int, Callable[..., Any]]) -> Callable[..., Any]:
    """A kernel that takes the number of a case, and passes its other arguments on to that."""
    (number, case), *rest = cases.items()
    otherwise: Any = switch(dict(rest)) if rest else None

    def last(_: int, *arguments: Any) -> Any:
        return case(*arguments)

    def this_or_later(which: int, *arguments: Any) -> Any:
        return case(*arguments) if which == number else otherwise(which, *arguments)

    step = this_or_later if rest else last
    step.__qualname__ = f"from_{case.__name__}"  # Cached machine code is linked by name.
    return _numba.njit(**_HELPER, forceinline=True)(step)  # type: ignore[no-any-return]


def entry(function: Function) -> Function:
    """A function that Python calls, from any thread."""
    dispatcher = _numba.njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function)
    if folder := _cache_folder():
        usual, _numba.config.CACHE_DIR = _numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            _numba.config.CACHE_DIR = usual
    _entries.append(dispatcher)
    return cast(Function, dispatcher)


def _cache_folder() -> Path | None:
    """Named after all the kernels' text, because Numba misses a change in a file that a cached function calls."""
    sources = b"".join(
        path.read_bytes() for path in (Path(registry.__file__), *sorted(Path(__file__).parent.rglob("*.py")))
    )
    name = f"kernels-{hashlib.sha256(sources).hexdigest()[:16]}"
    for base in (_numba.config.CACHE_DIR, user_cache_folder(), Path(__file__).parent / "__pycache__"):
        if base and Path(base).is_absolute():
            with suppress(InputError):
                prepare_folder(folder := Path(base, "flatsat", name))
                return folder
    return None


def _compile(dispatcher: Any) -> None:
    if not dispatcher.signatures:
        kinds = [kind for name, kind in dispatcher.py_func.__annotations__.items() if name != "return"]
        # Left to itself, Numba would compile a function again for every constant it is called with.
        dispatcher.compile(tuple(_SCALARS.get(kind) or get_args(kind)[1] for kind in kinds))
        dispatcher.disable_compile()


class _OnCacheMiss(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self.announce = announce
        self.missed = False

    def on_start(self, _: Any) -> None:
        if not self.missed:
            self.missed = True
            self.announce()
            for helper in _helpers:
                _compile(helper)

    def on_end(self, _: Any) -> None:
        pass


def make_ready(announce: Callable[[], None] = lambda: None) -> bool:
    """Load the kernels, or else call `announce` and compile them. Returns whether it compiled."""
    listener = _OnCacheMiss(announce)
    with numba.core.compiler_lock.global_compiler_lock, event.install_listener("numba:compile", listener):
        for dispatcher in _entries:
            # A full disk loses the cache, not the code just compiled.
            with suppress(OSError):
                _compile(dispatcher)
    return listener.missed
