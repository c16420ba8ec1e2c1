"""Blocking requests to the engine. Requests within one `session` share an engine, which takes seconds to start."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from flatsat_workbench.common import Data
from flatsat_workbench.engine.client import Engine
from flatsat_workbench.waiting import long_work


@dataclass
class _State:
    engine: Engine | None = None
    users: int = 0
    python: str = ""


_state = _State()


@contextmanager
def session(python: str = "") -> Iterator[None]:
    """Share one engine among the requests in this block. The engine is started only when it is first needed."""
    _state.users, _state.python = _state.users + 1, python or _state.python
    try:
        yield
    finally:
        _state.users -= 1
        if not _state.users:
            _end()


def ask(title: str, operation: str, **arguments: Any) -> Data:
    with session(), long_work(title):
        _state.engine = _state.engine or Engine(_state.python)
        try:
            return _state.engine.call(operation, **arguments)
        except BaseException:
            _end()  # it may still be at work on this request
            raise


def _end() -> None:
    if _state.engine:
        _state.engine.close()
        _state.engine = None
