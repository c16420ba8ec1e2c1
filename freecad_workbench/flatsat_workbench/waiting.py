"""Keeps the window responsive during long work. Without a window, these functions have no effect."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_PAUSE = 0.04  # seconds of work between two rounds of event processing


@dataclass
class _State:
    give_a_turn: Callable[[str, float], object] = lambda title, seconds: None
    finish: Callable[[], object] = lambda: None
    titles: list[str] = field(default_factory=list)
    started: float = 0.0
    last_turn: float = 0.0


_state = _State()


def use_window(give_a_turn: Callable[[str, float], object], finish: Callable[[], object]) -> None:
    """Install the window's callbacks.

    `give_a_turn` gets the work's title and elapsed seconds, and may raise to cancel the work. `finish` is called when
    the work ends.
    """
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
    """Let the window process its events. Call this often within `long_work`."""
    if _state.titles and time.monotonic() - _state.last_turn > _PAUSE:
        _state.give_a_turn(_state.titles[-1], time.monotonic() - _state.started)
        _state.last_turn = time.monotonic()


def is_working() -> bool:
    """Whether long work is running. Timers that would read or change the model must wait until it ends."""
    return bool(_state.titles)
