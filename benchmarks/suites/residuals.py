"""Problems that give a vector of residuals, and their meter."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.objective import Finished
from benchmarks.problem import Problem, Variable, box
from benchmarks.store import Outcome

TOLERANCE = 1e-5
WIDE = 1000.0  # The widening of bounds that say next to nothing.
_NEAREST_BOUND, _FARTHEST_BOUND = 2.0, 10.0


@dataclass(frozen=True)
class Fit(Problem):
    """`evaluate` gives one point's residuals, and `optimum` is the least sum of squares that is known.

    Progress counts from the sum of squares `reference`. An optimizer sees `digits` significant digits.
    """

    reference: float = 1.0
    start: np.ndarray | None = None
    digits: int | None = None


def squares(residuals: np.ndarray) -> float:
    """The sum of squares, which is infinite for a failure."""
    with np.errstate(all="ignore"):
        total = float(residuals @ residuals)
    return total if total < np.inf else np.inf


def rounded(values: np.ndarray, digits: int) -> np.ndarray:
    with np.errstate(all="ignore"):
        units = 10.0 ** (np.floor(np.log10(np.abs(values))) + 1 - digits)
        return np.where(units > 0, np.round(values / units) * units, values)


def bounds_around(
    starts: np.ndarray, rng: np.random.Generator, widening: float = 1.0
) -> tuple[Variable, ...]:
    """Bounds that know only the starts: each is 2 to 10 times the larger start's size beyond them."""
    sizes = widening * np.abs(starts).max(axis=0)
    below, above = sizes * rng.uniform(_NEAREST_BOUND, _FARTHEST_BOUND, (2, len(sizes)))
    return box(starts.min(axis=0) - below, starts.max(axis=0) + above)


class FitMeter:
    """A `Fit` under a budget. It keeps the share of the way to the optimum that is left, without rounding.

    A run ends once that share is below the tolerance.
    """

    def __init__(self, problem: Fit, budget: int, checkpoints: Iterable[int] = ()) -> None:
        self.problem = problem
        self.budget = budget
        self._left: list[float] = []

    @property
    def spent(self) -> int:
        return len(self._left)

    def __call__(self, point: Any) -> np.ndarray:
        if self.spent >= self.budget:
            raise Finished
        fit = self.problem
        with np.errstate(all="ignore"):
            residuals = fit.evaluate(np.asarray(point, dtype=float))
        self._left.append((squares(residuals) - fit.optimum) / (fit.reference - fit.optimum))
        if self._left[-1] <= TOLERANCE:
            raise Finished
        return rounded(residuals, fit.digits) if fit.digits else residuals

    def outcome(self, checkpoint: int) -> Outcome:
        return Outcome(min(self._left[:checkpoint]))
