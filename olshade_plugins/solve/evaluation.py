"""Calling the user's function and constraints, here or on a worker."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..coercion import as_constraints, as_values
from ..core.types import Floats
from ..outcomes import Outcomes, both_sides, summed_violations

Function = Callable[[NDArray[Any]], Any]


class Limited:
    """A constraint whose values must lie between limits, which may be infinite, instead of at most 0."""

    def __init__(self, function: Function, lower: Floats, upper: Floats) -> None:
        self._function = function
        self._lower, self._upper = np.broadcast_arrays(lower.ravel(), upper.ravel())
        self._finite = np.isfinite([self._upper, self._lower]).T.ravel()

    def __call__(self, x: NDArray[Any]) -> Any:
        return self._function(x)

    def judge(self, values: Floats) -> tuple[Floats, Floats]:
        """Give a column for each finite limit of each value, and the violations."""
        count = len(self._lower)
        if values.shape[1] == 1 and count > 1:
            values = values.repeat(count, axis=1)
        if count not in (1, values.shape[1]):
            raise ValueError(f"A constraint returned {values.shape[1]} values, and has limits for {count}.")
        with np.errstate(invalid="ignore"):  # An infinite value is within an infinite limit.
            sides = both_sides(values, self._lower, self._upper)
        violations = summed_violations(np.fmax(sides[:, ::2], sides[:, 1::2]))
        finite = self._finite if count == values.shape[1] else np.tile(self._finite, values.shape[1])
        return sides.compress(finite, axis=1), violations


@dataclass(frozen=True)
class Objective:
    """A function with its constraints. Each gets its own copy of the points, which it may overwrite."""

    function: Function
    constraints: tuple[Function, ...]
    vectorized: bool

    @classmethod
    def of(
        cls, function: Function, constraints: Function | Iterable[Function] | None, vectorized: bool
    ) -> "Objective":
        """Check that all that should be callable is."""
        if not callable(function):
            raise TypeError(f"fun is {function!r}: it must be a function.")
        listed = (
            ()
            if constraints is None
            else tuple(constraints)
            if isinstance(constraints, Iterable)
            else (constraints,)
        )
        if not all(map(callable, listed)):
            raise TypeError(f"constraints is {constraints!r}: it must be a function or a list of functions.")
        return cls(function, listed, vectorized)

    def __call__(self, rows: NDArray[Any]) -> Outcomes:
        """Evaluate rows of x. Unless it is vectorized, there is one row."""
        x = rows if self.vectorized else rows[0]
        values = as_values("The objective's result", self.function(x.copy()), len(rows))
        if not self.constraints:
            return Outcomes(values)
        blocks, violations = zip(*[_judged(each, x, len(rows)) for each in self.constraints], strict=True)
        # Summed function by function, a violation does not depend on the order in which columns appeared.
        return Outcomes(values, blocks, violations[0] if len(blocks) == 1 else np.sum(violations, axis=0))

    def value(self, x: NDArray[Any]) -> float:
        """Give the value alone of one x, at less cost than a call."""
        value = self.function(x.copy())
        return value if isinstance(value, float) else as_values("The objective's result", value, 1)[0]


def _judged(constraint: Function, x: NDArray[Any], count: int) -> tuple[Floats, Floats]:
    block = as_constraints("A constraint's result", constraint(x.copy()), count)
    return constraint.judge(block) if isinstance(constraint, Limited) else (block, summed_violations(block))
