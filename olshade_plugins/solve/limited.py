"""Constraints of SciPy's kind, with a lower and an upper limit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.types import Bools, Floats
from ..outcomes import both_sides, summed_violations


@dataclass(eq=False)
class Limited:
    """A constraint whose values must lie between limits, which may be infinite, instead of at most 0.

    Attributes:
        lower, upper: One limit for all values, or one for each.
        tolerance: How far a value may be from limits that are equal.
        kept: Likewise, whether the objective must not be called where the limits are broken.
        matrix: If the function is linear, its matrix, which may be sparse.
        rounding: How far each value may be past its limits. It is for rows that can only be met exactly.
    """

    function: Callable[[NDArray[Any]], Any]
    lower: Floats
    upper: Floats
    tolerance: float = 0.0
    kept: Bools | bool = False
    matrix: Any = None
    rounding: Floats | float = 0.0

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
        finite = np.resize(np.isfinite(self.limits[::-1]).T, sides.shape[1])
        with np.errstate(over="ignore"):
            violations = summed_violations(np.fmax(sides[:, ::2], sides[:, 1::2]))
        return sides.compress(finite, axis=1), violations

    def forbids(self, values: Floats) -> bool:
        """Whether a value that is to be kept within its limits is outside them, or is NaN."""
        sides = self._sides(values)
        met = np.fmax(sides[:, ::2], sides[:, 1::2]) <= 0.0
        if np.size(self.kept) not in (1, met.shape[1]):
            raise ValueError(
                f"A constraint has {met.shape[1]} values, and {np.size(self.kept)} keep_feasible."
            )
        return bool((self.kept & ~met).any())

    def _sides(self, values: Floats) -> Floats:
        count = self.limits.shape[1]
        if values.shape[1] == 1 and count > 1:
            values = values.repeat(count, axis=1)
        if count not in (1, values.shape[1]):
            raise ValueError(f"A constraint returned {values.shape[1]} values, and has limits for {count}.")
        with np.errstate(invalid="ignore", over="ignore"):  # An infinite value is within an infinite limit.
            return both_sides(values, self.limits[0] - self.rounding, self.limits[1] + self.rounding)
