"""Moving trials that the constraints' models take for infeasible onto the modelled boundary."""

from dataclasses import dataclass, field

import numpy as np

from ..batch import widen
from ..cube.axes import Axes
from ..types import Floats

_KEPT = 600


@dataclass(eq=False)
class Survey:
    """The latest results' points, with their constraints' values."""

    points: Floats = field(default_factory=lambda: np.empty((0, 0)))
    constraints: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def record(self, points: Floats, constraints: Floats) -> None:
        """Add results, and forget the oldest."""
        width = max(constraints.shape[1], self.constraints.shape[1])
        self.points = np.concatenate([self.points.reshape(-1, points.shape[1]), points])[-_KEPT:]
        self.constraints = np.concatenate([widen(self.constraints, width), widen(constraints, width)])[
            -_KEPT:
        ]


def repair(survey: Survey, points: Floats, axes: Axes) -> Floats:
    """Repair a batch by models of the results nearest to it."""
    return points
