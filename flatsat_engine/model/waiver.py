"""A violation that the engineer has accepted, and the state of its parts at that time."""

from dataclasses import dataclass

Identity = tuple[str, frozenset[str], str]
"""What makes two violations the same one: their kind, their components and their subject."""
WAIVABLE = (
    *("wall", "support", "obstacle", "clash", "clearance", "access", "collision", "protrusion", "fastener", "misfit"),
    *("angle", "module", "max_height", "capacity", "temperature", "transport"),
    *("insert_pipe", "insert_edge", "insert_hole", "insert_material", "insert_insert"),
)
"""The kinds of violation that can be accepted, besides those of rules. The others say that a layout is incomplete,
or has changed too much."""


@dataclass(frozen=True)
class PartState:
    """The state of one part when a waiver was given.

    `pose` is x, y, the height of the base and the angle. `gap` is how far along Z that base was off its floor. `shape`
    holds lengths that change when the part does.
    """

    pose: tuple[float, ...]
    shape: tuple[float, ...]
    gap: float = 0.0


@dataclass(frozen=True)
class Waiver:
    """An accepted violation. It holds while the violation is no greater than `amount` and its `parts` are unchanged.

    With no `parts`, it holds while its components are at their baseline placements.
    """

    kind: str
    reason: str
    components: tuple[str, ...] = ()
    subject: str = ""
    amount: float | None = None
    parts: tuple[PartState, ...] = ()

    @property
    def identity(self) -> Identity:
        return self.kind, frozenset(self.components), self.subject
