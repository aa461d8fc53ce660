"""The acquisition function: the expected improvement, times the probability of feasibility."""

import math
from functools import cache

import numpy as np

from ...cube.axes import Axes
from ...cube.conditions import blank_unused
from ...models.gp import Posterior, conditioned
from ...types import Floats
from .surrogate import Surrogate

_FARTHEST = 25.0  # Standard deviations.
_DEVIATION_FACTOR = (
    1.2  # Times the processes' own deviations, which were fitted to the very results that they explain.
)
_LEADERS = 3
_OTHER_CATEGORY = 0.05  # What it adds to the squared distance from a leader.
_DISAPPOINTMENT = 0.7  # Deviations by which a running evaluation is taken to miss its forecast.


class Acquisition:
    """A surrogate's judgement of points, which allows for those that are being evaluated.

    `caution` is the penalty on the squared distance from the best results. The deviation peaks in the cube's
    corners, so without it a process that explains little would spend its trials there.
    """

    def __init__(self, surrogate: Surrogate, axes: Axes, caution: float) -> None:
        self._axes, self._rules, self._record, self._process = (
            axes,
            surrogate.rules,
            surrogate.record,
            surrogate.value,
        )
        self._value = Posterior(surrogate.value, axes)
        self._limits = surrogate.limits and Posterior(surrogate.limits, axes)
        self._leaders, self._caution = surrogate.leaders[:_LEADERS], caution

    def of(self, points: Floats) -> Floats:
        """Give the logarithm of each point's acquisition."""
        seen = self._seen(points)
        grid, improvement, chance = _normal_tables()
        mean, deviation = (column[:, 0] for column in self._value.at(seen))
        deviation = deviation * _DEVIATION_FACTOR
        logs = np.log(deviation)  # With nothing feasible yet, any value would do.
        if self._record is not None:
            logs += np.interp((self._record - mean) / deviation, grid, improvement)
        if self._limits:
            margins, deviations = self._limits.at(seen)
            logs += np.interp(-margins / (_DEVIATION_FACTOR * deviations), grid, chance).sum(axis=1)
        return logs - self._caution * self._remoteness(seen)

    def expect(self, points: Floats) -> None:
        """Take the points for evaluated, and no better than the record, so that others become promising."""
        seen = self._seen(points)
        mean, deviation = self._value.at(seen)
        believed = np.maximum(
            mean + _DISAPPOINTMENT * deviation, -np.inf if self._record is None else self._record
        )
        self._process = conditioned(self._process, seen, believed, self._axes)
        self._value = Posterior(self._process, self._axes)

    def _remoteness(self, seen: Floats) -> Floats:
        """Give each point's squared distance from the nearest leader, over the variables that both use."""
        gaps = np.fmax((seen[:, None] - self._leaders) ** 2, 0.0)
        gaps[..., self._axes.unordered] = _OTHER_CATEGORY * (gaps[..., self._axes.unordered] > 0.0)
        return gaps.sum(axis=2).min(axis=1)

    def _seen(self, points: Floats) -> Floats:
        unknown = np.isnan(points)
        snapped = self._axes.snap(np.where(unknown, 0.0, points))
        return blank_unused(np.where(unknown, np.nan, snapped), self._rules)


@cache
def _normal_tables() -> tuple[Floats, Floats, Floats]:
    """Tabulate the logarithms of E[max(z - Z, 0)] and P(Z < z) for a standard normal Z. NumPy has no erf."""
    grid = np.linspace(-_FARTHEST, _FARTHEST, 1001)
    chance = np.array([0.5 * math.erfc(-z / math.sqrt(2.0)) for z in grid])
    density = np.exp(-0.5 * grid**2) / math.sqrt(2.0 * math.pi)
    return grid, np.log(density + grid * chance), np.log(chance)
