"""The acquisition function: the expected improvement, times the probability of feasibility."""

import numpy as np

from ...cube.axes import Axes
from ...cube.conditions import blank_unused
from ...models.gp import Posterior, conditioned
from ...types import Floats
from .improvement import FrontImprovement, ValueImprovement, log_probability_below
from .surrogate import Surrogate

_DEVIATION_FACTOR = 1.2  # A process's own deviations were fitted to the very results that it explains.
_LEADERS = 3
_OTHER_CATEGORY = 0.05  # What it adds to the squared distance from a leader.
_DISAPPOINTMENT = 0.7  # Deviations by which a running evaluation is taken to miss its forecast.


class Acquisition:
    """A surrogate's judgement of points, which allows for those that are being evaluated.

    `caution` is the penalty on the squared distance from the best results. The deviation peaks in the cube's
    corners, so without it a process that explains little would spend its trials there.
    """

    def __init__(self, surrogate: Surrogate, axes: Axes, caution: float) -> None:
        self._axes, self._rules, self._process = axes, surrogate.rules, surrogate.value
        self._value = Posterior(surrogate.value, axes)
        self._limits = surrogate.limits and Posterior(surrogate.limits, axes)
        self._improvement = _improvement(surrogate)
        self._leaders, self._caution = surrogate.best(_LEADERS), caution

    def of(self, points: Floats) -> Floats:
        """Give the logarithm of each point's acquisition."""
        seen = self._seen(points)
        means, deviations = self._value.at(seen)
        logs = self._improvement.logs(means, _DEVIATION_FACTOR * deviations)
        if self._limits:
            margins, deviations = self._limits.at(seen)
            logs += log_probability_below(-margins / (_DEVIATION_FACTOR * deviations)).sum(axis=1)
        return logs - self._caution * self._remoteness(seen)

    def expect(self, points: Floats) -> None:
        """Take the points for evaluated, a little worse than forecast, so that others become promising."""
        seen = self._seen(points)
        means, deviations = self._value.at(seen)
        self._improvement, believed = self._improvement.believing(means + _DISAPPOINTMENT * deviations)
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


def _improvement(surrogate: Surrogate) -> ValueImprovement | FrontImprovement:
    targets = surrogate.value.targets
    if targets.shape[1] == 1:
        return ValueImprovement(surrogate.record)
    return FrontImprovement(surrogate.front, np.sort(targets, axis=0), np.sort(surrogate.objectives, axis=0))
