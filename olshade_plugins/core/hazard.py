"""Whether the place predicts failures.

If it does, a failure ranks last, and the solvers keep away. If not, it says nothing of the value, and the
solvers never hear of it. The test fits the failures among the latest results by kernel ridge regression, and
asks whether that predicts each when it is left out.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from .numerics.distances import squared_distances
from .types import Bools, Floats

_REMEMBERED, _NEAREST = 120, 60  # Results.
_RIDGE = 0.5
_CLEAR = 1.5  # Standard errors of the correlation between prediction and failure.
_INERTIA = 0.5
_MOSTLY = 0.7  # Where more than this share fails, the place is taken to be the cause.
_SAME_PLACE = 1e-6  # In the cube.


@dataclass(eq=False)
class Hazard:
    """The latest results since the first failure, and which of them failed."""

    points: Floats = field(default_factory=lambda: np.empty((0, 0)))
    failed: Bools = field(default_factory=lambda: np.empty(0, bool))
    evidence: float = 0.0
    """For the place, in standard errors."""

    @property
    def is_local(self) -> bool:
        """Whether failures depend on the place."""
        return self.evidence > _CLEAR

    def add(self, points: Floats, failed: Bools) -> None:
        """Remember results."""
        self.points = np.concatenate([self.points.reshape(-1, points.shape[1]), points])[-_REMEMBERED:]
        self.failed = np.append(self.failed, failed)[-_REMEMBERED:]

    def by_chance(self, points: Floats, failed: Bools) -> Bools:
        """Take in results, and mark the failures that their place does not explain."""
        if not failed.any():
            self.add(points, failed)
            return failed
        again = self.failures_at(points[failed]) > 0
        self.add(points, failed)
        nearest = squared_distances(points[failed][-1:], self.points)[0].argsort(kind="stable")[:_NEAREST]
        evidence = _predictability(self.points[nearest], self.failed[nearest])
        self.evidence = max(evidence, _INERTIA * self.evidence + (1.0 - _INERTIA) * evidence)
        chance = failed & (not self.is_local)
        chance[failed] &= ~again
        return chance

    def failures_at(self, points: Floats) -> Floats:
        """Count for each point the remembered failures at that very place."""
        if not self.failed.any():
            return np.zeros(len(points))
        return (squared_distances(points, self.points[self.failed]) < _SAME_PLACE**2).sum(axis=1, dtype=float)


def _predictability(points: Floats, failed: Bools) -> float:
    """Give the correlation of failure with its prediction from the other results, in standard errors."""
    count, rate = len(failed), float(failed.mean())
    if rate > _MOSTLY:
        return 2.0 * _CLEAR
    centred = points - points.mean(axis=0)
    centred /= centred.std(axis=0) + 1e-300
    squares = squared_distances(centred, centred)
    np.fill_diagonal(squares, np.inf)
    reach = float(np.median(squares.min(axis=1))) + 1e-12
    labels = failed - rate
    precision = np.linalg.inv(
        centred @ centred.T / points.shape[1] + np.exp(-squares / reach) + (1.0 + _RIDGE) * np.eye(count)
    )
    predicted = labels - precision @ labels / precision.diagonal()
    return float(
        math.sqrt(count)
        * (predicted @ labels)
        / (np.linalg.norm(predicted) * np.linalg.norm(labels) + 1e-300)
    )
