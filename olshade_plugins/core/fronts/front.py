"""The feasible results that no other dominates."""

from dataclasses import dataclass

import numpy as np

from ..options import limits
from ..ordering import bounded
from ..types import Floats
from .crowding import by_worth
from .dominance import ideal_and_range, normalized, weakly_dominates

_ROWS_AT_ONCE = 256
_KEPT_SHARE = 0.8  # Of the capacity, after thinning: it is dear, so it must be rare.
_MOST_NUMBERS, _LEAST_CAPACITY = 2_000_000, 100


@dataclass(eq=False)
class Front:
    """Rows of any numbers, with their objective values. None dominates another or has the same values.

    When it outgrows its capacity, the most crowded rows leave, but never an objective's best. From then on
    a row may enter that only one of those dominates.
    """

    points: Floats
    values: Floats
    capacity: int

    @classmethod
    def empty(cls, width: int, objectives: int, capacity: int = limits.FRONT) -> "Front":
        """Start a front whose points have `width` numbers. Very wide ones lower its capacity."""
        capacity = min(capacity, max(_LEAST_CAPACITY, _MOST_NUMBERS // max(1, width)))
        return cls(np.empty((0, width)), np.empty((0, objectives)), capacity)

    def __len__(self) -> int:
        return len(self.values)

    def add(self, points: Floats, values: Floats, violations: Floats | None = None) -> None:
        """Offer results. Those that failed or are infeasible are passed over. No array changes in place."""
        usable = np.isfinite(values).all(axis=1)
        if violations is not None:
            usable &= violations <= 0.0
        if not usable.all():
            points, values = points[usable], values[usable]
        for first in range(0, len(values), _ROWS_AT_ONCE):
            self._merge(points[first : first + _ROWS_AT_ONCE], values[first : first + _ROWS_AT_ONCE])

    def _merge(self, points: Floats, values: Floats) -> None:
        negated = -values, -self.values  # With the few new rows on the left, the long axis is the inner one.
        entering = ~weakly_dominates(*negated).any(axis=1)
        if not entering.any():
            return
        points, values = points[entering], values[entering]
        if len(values) > 1:
            covered = weakly_dominates(values, values)
            entering = ~((covered & ~covered.T) | np.triu(covered, 1)).any(axis=0)
            points, values = points[entering], values[entering]
        staying = ~weakly_dominates(values, self.values).any(axis=0)
        self.points = np.concatenate([self.points.compress(staying, axis=0), points])
        self.values = np.concatenate([self.values.compress(staying, axis=0), values])
        if len(self) > self.capacity:
            self._thin(int(_KEPT_SHARE * self.capacity))

    def _thin(self, size: int) -> None:
        values = bounded(self.values)
        kept = np.sort(
            by_worth(normalized(values, ideal_and_range(values, values)), size, self.values.argmin(axis=0))[
                :size
            ]
        )
        self.points, self.values = self.points[kept], self.values[kept]
