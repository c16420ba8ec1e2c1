"""Finding the annealing temperature at which a layout's arrangement freezes, by watching one anneal."""

import numpy as np

from flatsat_engine.search.compiling.space import MODULE, Poses, Space, X, Y

MOVES_A_LOOK = 400
"""The moves of each component between two looks at the layout."""
FEWEST_LOOKS = 10
FLUID = 0.35
"""An arrangement is fluid while more than this share of the components change places between two looks."""


class Freezing:
    def __init__(self, space: Space) -> None:
        self._space, self._moves = space, 0
        # Limits on moving also keep components in their places, which would pass for freezing.
        problem = space.problem
        self._is_free = not space.limits_changes and all(problem.max_move_of(c) is None for c in problem.components)
        self._last: Poses | None = None
        self._looks: list[tuple[float, bool]] = []

    def watch(self, poses: Poses, phase: float, moves: int) -> None:
        """Take the layout that an anneal has reached at `phase`, after `moves` more moves."""
        space, self._moves = self._space, self._moves + moves
        if self._moves < MOVES_A_LOOK * len(space.movable):
            return
        if self._last is not None:
            shifts = (poses - self._last)[space.movable]
            changed = (np.hypot(shifts[:, X], shifts[:, Y]) > space.length / 2) | (shifts[:, MODULE] != 0)
            self._looks.append((phase, changed.mean() > FLUID))
        self._last, self._moves = poses, 0

    @property
    def phase(self) -> float | None:
        """The phase that best divides the fluid looks from the others. None if the anneal does not tell.

        It is not simply the last fluid look, because rising penalties stir a frozen layout now and then.
        """
        if not self._is_free or len(self._looks) < FEWEST_LOOKS:
            return None
        lead = np.cumsum([1 if is_fluid else -1 for _, is_fluid in self._looks])
        return self._looks[int(lead.argmax())][0] if lead.max() > 0 else None
