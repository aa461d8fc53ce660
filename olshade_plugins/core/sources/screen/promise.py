"""How promising a point is: the improvement expected of it, times its chance of being feasible."""

import math
from functools import cache

import numpy as np

from ...cube.axes import Axes
from ...cube.conditions import blank_unused
from ...types import Floats
from .model import Screen
from .process import Forecast, believing

_FARTHEST = 25.0  # Standard deviations.
_DOUBT = 1.2  # Times the processes' own deviations, which were fitted to the very results that they explain.
_LEADERS = 3
_OTHER_CATEGORY = 0.05  # What it adds to the squared distance from a leader.
_DISAPPOINTMENT = 0.7  # Deviations by which a running evaluation is taken to miss its forecast.


class Promise:
    """A screen's judgement of points, which allows for those that are being evaluated.

    `caution` is the penalty on the squared distance from the best results. Doubt is greatest in the cube's
    corners, so without it a process that explains little would spend its trials there.
    """

    def __init__(self, screen: Screen, axes: Axes, caution: float) -> None:
        self._axes, self._rules, self._record, self._process = axes, screen.rules, screen.record, screen.value
        self._value = Forecast(screen.value, axes)
        self._limits = screen.limits and Forecast(screen.limits, axes)
        self._leaders, self._caution = screen.leaders[:_LEADERS], caution

    def of(self, points: Floats) -> Floats:
        """Give the logarithm of each point's promise."""
        seen = self._seen(points)
        grid, improvement, chance = _normal_tables()
        mean, deviation = (column[:, 0] for column in self._value.at(seen))
        deviation = deviation * _DOUBT
        promise = np.log(deviation)  # With nothing feasible yet, any value would do.
        if self._record is not None:
            promise += np.interp((self._record - mean) / deviation, grid, improvement)
        if self._limits:
            margins, deviations = self._limits.at(seen)
            promise += np.interp(-margins / (_DOUBT * deviations), grid, chance).sum(axis=1)
        return promise - self._caution * self._remoteness(seen)

    def expect(self, points: Floats) -> None:
        """Take the points for evaluated, and no better than the record, so that others become promising."""
        seen = self._seen(points)
        mean, deviation = self._value.at(seen)
        believed = np.maximum(
            mean + _DISAPPOINTMENT * deviation, -np.inf if self._record is None else self._record
        )
        self._process = believing(self._process, seen, believed, self._axes)
        self._value = Forecast(self._process, self._axes)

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
