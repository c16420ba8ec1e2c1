"""Compiling the kernels from their annotations, or running them as plain Python when NUMBA_DISABLE_JIT is set."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast, get_args

import numba
import numpy as np
from numba.core import event
from numba.cpython.unsafe import numbers

from flatsat_engine.search.kernel.cache import cache_folder, kernel_modules

Function = TypeVar("Function", bound=Callable[..., Any])
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
_numba: Any = numba  # its type stubs lack the options used here
_INTERPRETED = bool(_numba.config.DISABLE_JIT)
_HELPER = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_helpers: list[Any] = []
_entries: list[Any] = []

trailing_zeros: Any = (
    (lambda bits: (int(bits) & -int(bits)).bit_length() - 1) if _INTERPRETED else numbers.trailing_zeros
)


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    _helpers.append(_numba.njit(**_HELPER)(function))
    return cast(Function, _helpers[-1])


def inline(function: Function) -> Function:
    """A kernel that is called so often that it is inlined into each caller."""
    _helpers.append(_numba.njit(**_HELPER, forceinline=True)(function))
    return cast(Function, _helpers[-1])


def switch(cases: Mapping[int, Callable[..., Any]]) -> Callable[..., Any]:
    """Make a kernel whose first argument selects one of `cases`, which it calls with the other arguments."""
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
    if _INTERPRETED:
        return cast(Function, _interpreted(function))
    _entries.append(_numba.njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function))
    return cast(Function, _entries[-1])


def _interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make plain Python behave as the machine code does: fields are attributes, and arithmetic raises no warning."""

    @wraps(function)
    def call(worlds: Any, *arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(worlds.view(np.recarray), *arguments)

    return call


def _enable_caching(dispatchers: list[Any]) -> None:
    if dispatchers and (folder := cache_folder()):
        usual, _numba.config.CACHE_DIR = _numba.config.CACHE_DIR, str(folder)
        try:
            for dispatcher in dispatchers:
                dispatcher.enable_caching()
        finally:
            _numba.config.CACHE_DIR = usual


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
    """Load the kernels from the cache, or else call `announce` and compile them. Returns whether it compiled."""
    kernel_modules()
    listener = _OnCacheMiss(announce)
    with numba.core.compiler_lock.global_compiler_lock, event.install_listener("numba:compile", listener):
        _enable_caching([dispatcher for dispatcher in _entries if not dispatcher.signatures])
        for dispatcher in _entries:
            # A full disk loses the cache, not the code just compiled.
            with suppress(OSError):
                _compile(dispatcher)
    return listener.missed
