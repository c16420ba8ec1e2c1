"""Long work, during which a window must stay live. Without a window, none of this does anything."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_PAUSE = 0.04  # seconds of work between two turns of the window


@dataclass
class _State:
    give_a_turn: Callable[[str, float], object] = lambda title, seconds: None
    finish: Callable[[], object] = lambda: None
    titles: list[str] = field(default_factory=list)
    started: float = 0.0
    last_turn: float = 0.0


_state = _State()


def use_window(give_a_turn: Callable[[str, float], object], finish: Callable[[], object]) -> None:
    """`give_a_turn` is told what is being done and for how long. It may raise, to cancel that."""
    _state.give_a_turn, _state.finish = give_a_turn, finish


@contextmanager
def long_work(title: str) -> Iterator[None]:
    if not _state.titles:
        _state.started = _state.last_turn = time.monotonic()
    _state.titles.append(title)
    try:
        yield
    finally:
        _state.titles.pop()
        if not _state.titles:
            _state.finish()


def keep_alive() -> None:
    """Call this often within `long_work`."""
    if _state.titles and time.monotonic() - _state.last_turn > _PAUSE:
        _state.give_a_turn(_state.titles[-1], time.monotonic() - _state.started)
        _state.last_turn = time.monotonic()


def is_working() -> bool:
    """Timers that would read or change the model must wait while this holds."""
    return bool(_state.titles)
