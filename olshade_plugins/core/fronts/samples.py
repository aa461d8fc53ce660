"""The results that models of several objectives are fitted to."""

from dataclasses import dataclass

import numpy as np

from ..batch import widen
from ..types import Floats
from .front import Front

_MOST, _KEPT_SHARE = 1200, 0.75
_MOST_NUMBERS, _LEAST = 1_000_000, 200


@dataclass(eq=False)
class Samples:
    """The latest results, oldest first, and earlier ones that are on the front."""

    points: Floats
    """As the objective saw them: snapped, with NaN where a variable went unused."""
    values: Floats
    """Infinite for a failure."""
    violations: Floats
    constraints: Floats

    @classmethod
    def empty(cls, dimension: int, objectives: int) -> "Samples":
        """Start with no result."""
        return cls(np.empty((0, dimension)), np.empty((0, objectives)), np.empty(0), np.empty((0, 0)))

    def __len__(self) -> int:
        return len(self.values)

    def record(
        self, points: Floats, values: Floats, violations: Floats, constraints: Floats, front: Front
    ) -> None:
        """Make room, and add results as the last rows."""
        kept: slice | Floats = slice(None)
        room = max(_LEAST, _MOST_NUMBERS // (points.shape[1] + constraints.shape[1]))
        if len(self) > (most := min(_MOST, room)):
            on_front = np.isin(self.values.sum(axis=1), front.values.sum(axis=1))
            kept = np.sort(on_front.argsort(kind="stable")[-int(_KEPT_SHARE * most) :])
        width = max(constraints.shape[1], self.constraints.shape[1])
        self.points = np.concatenate([self.points[kept], points])
        self.values = np.concatenate([self.values[kept], values])
        self.violations = np.concatenate([self.violations[kept], violations])
        self.constraints = np.concatenate([widen(self.constraints[kept], width), widen(constraints, width)])
