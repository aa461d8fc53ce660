"""Constraints of SciPy's kind, with a lower and an upper limit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.batch import ABSENT
from ..core.types import Bools, Floats
from ..results.coercion import as_constraints
from ..results.outcomes import both_sides, summed_violations


@dataclass(eq=False)
class Limited:
    """A constraint whose values must lie between limits, which may be infinite, instead of at most 0.

    Attributes:
        lower, upper: One limit for all values, or one for each.
        tolerance: How far a value may be from limits that are equal.
        kept: Likewise, whether the objective must not be called where the limits are broken.
        matrix: If the function is linear, its matrix, which may be sparse.
        is_known: Likewise, whether the limits are among the known constraints, which judge them instead.
    """

    function: Callable[[NDArray[Any]], Any]
    lower: Floats
    upper: Floats
    tolerance: float = 0.0
    kept: Bools | bool = False
    matrix: Any = None
    is_known: Bools | bool = False

    def __call__(self, x: NDArray[Any]) -> Any:
        return self.function(x)

    @cached_property
    def limits(self) -> Floats:
        """The lower and the upper limits as two rows, with the tolerance."""
        lower, upper = np.broadcast_arrays(self.lower.ravel(), self.upper.ravel())
        slack = np.where(lower == upper, self.tolerance, 0.0)
        return np.array([lower - slack, upper + slack])

    def judge(self, values: Floats) -> tuple[Floats, Floats]:
        """Give a column for each finite limit of each value, and the violations."""
        sides = self._sides(values)
        if np.any(self.is_known):
            sides[:, np.broadcast_to(self.is_known, sides.shape[1] // 2).repeat(2)] = ABSENT
        finite = np.resize(np.isfinite(self.limits[::-1]).T, sides.shape[1])
        with np.errstate(over="ignore"):
            violations = summed_violations(np.fmax(sides[:, ::2], sides[:, 1::2]))
        return sides.compress(finite, axis=1), violations

    def kept_sides(self, x: NDArray[Any]) -> Floats:
        """Give how far a point is past each finite limit that is to be kept. A NaN is past it."""
        sides = self._sides(as_constraints("A constraint's result", self(x), 1))[0]
        if np.size(self.kept) not in (1, count := len(sides) // 2):
            raise ValueError(f"A constraint has {count} values, and {np.size(self.kept)} keep_feasible.")
        finite = np.resize(np.isfinite(self.limits[::-1]).T, len(sides))
        return sides[finite & np.broadcast_to(self.kept, count).repeat(2)]

    def _sides(self, values: Floats) -> Floats:
        count = self.limits.shape[1]
        if values.shape[1] == 1 and count > 1:
            values = values.repeat(count, axis=1)
        if count not in (1, values.shape[1]):
            raise ValueError(f"A constraint returned {values.shape[1]} values, and has limits for {count}.")
        with np.errstate(invalid="ignore", over="ignore"):  # An infinite value is within an infinite limit.
            return both_sides(values, *self.limits)
