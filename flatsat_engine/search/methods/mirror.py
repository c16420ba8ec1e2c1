"""A layout's image in the satellite's centre line along X, which on most satellites is about as good."""

import numpy as np

from flatsat_engine.search.compiling.space import ANGLE, MODULE, Poses, Space, Y


class Mirror:
    def __init__(self, space: Space) -> None:
        self.space, problem, boxes = space, space.problem, space.boxes
        self._roams = np.array([not c.fixed and problem.max_move_of(c) is None for c in problem.components])
        self._turns_freely = np.array([not c.angles for c in problem.components])
        self._twice_centre = boxes[:, 1].min() + boxes[:, 3].max()
        images = boxes[:, [0, 3, 2, 1]]
        images[:, 1::2] = self._twice_centre - images[:, 1::2]
        faces = np.array([f"{module.side} {module.panel}" for module in problem.modules])
        unlike = np.array([np.abs(boxes - image).sum(axis=1) for image in images])
        self._twins = np.where(faces[:, None] == faces, unlike, np.inf).argmin(axis=1)
        """For each module, the one on its face that is most like its image."""

    def __call__(self, layouts: Poses) -> Poses:
        """Of one layout or many. A component that may not go to its image stays."""
        images, modules = layouts.copy(), self._twins[layouts[..., MODULE].astype(int)]
        images[..., MODULE], images[..., Y] = modules, self.space.on_grid(self._twice_centre - layouts[..., Y])
        images[..., ANGLE] = np.where(self._turns_freely, -layouts[..., ANGLE] % 360, layouts[..., ANGLE])
        goes = self._roams & self.space.permitted[np.arange(len(self._roams)), modules]
        return np.where(goes[..., None], images, layouts)
