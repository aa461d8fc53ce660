"""The acquisition function: the hope of improvement, times the probability of a feasible result."""

import numpy as np

from ...cube.axes import Axes
from ...cube.conditions import blank_unused
from ...models.gp import Posterior, conditioned
from ...types import Floats
from .improvement import FrontImprovement, ValueImprovement, log_probability_below
from .surrogate import Surrogate

_DEVIATION_FACTOR = 1.2  # A process's own deviations were fitted to the very results that it explains.
_MOST_LIMITS = 4  # The least likely to be met. Many constraints tend to repeat each other.
_DISAPPOINTMENT = 0.7  # Deviations by which a running evaluation is taken to miss its forecast.


class Acquisition:
    """A surrogate's judgement of points, which allows for those that are being evaluated."""

    def __init__(self, surrogate: Surrogate, axes: Axes, bound: float) -> None:
        self._axes, self._rules, self._process = axes, surrogate.rules, surrogate.value
        self._value = Posterior(surrogate.value, axes)
        self._limits = surrogate.limits and Posterior(surrogate.limits, axes)
        self._hazard = surrogate.hazard and Posterior(surrogate.hazard, axes)
        self._improvement = _improvement(surrogate, bound)

    def of(self, points: Floats) -> Floats:
        """Give the logarithm of each point's acquisition."""
        seen = self._seen(points)
        means, deviations = self._value.at(seen)
        logs = self._improvement.logs(means, _DEVIATION_FACTOR * deviations)
        if self._limits:
            margins, deviations = self._limits.at(seen)
            chances = log_probability_below(-margins / (_DEVIATION_FACTOR * deviations))
            logs += np.sort(chances, axis=1)[:, :_MOST_LIMITS].sum(axis=1)
        if self._hazard:
            risks, deviations = self._hazard.at(seen)
            logs += log_probability_below(-risks[:, 0] / deviations[:, 0])
        return logs

    def contrasts(self, point: Floats, others: Floats) -> Floats:
        """Say how surely each of the others is worse than a point in some respect, in standard deviations."""
        seen, models = self._seen(np.vstack([point, others])), (self._value, self._limits, self._hazard)
        return np.hstack([model.contrasts(seen[0], seen[1:]) for model in models if model]).max(axis=1)

    def expect(self, points: Floats) -> None:
        """Take the points for evaluated, a little worse than forecast, so that others become promising."""
        seen = self._seen(points)
        means, deviations = self._value.at(seen)
        self._improvement, believed = self._improvement.believing(means + _DISAPPOINTMENT * deviations)
        self._process = conditioned(self._process, seen, believed, self._axes)
        self._value = Posterior(self._process, self._axes)

    def _seen(self, points: Floats) -> Floats:
        unknown = np.isnan(points)
        snapped = self._axes.snap(np.where(unknown, 0.0, points))
        return blank_unused(np.where(unknown, np.nan, snapped), self._rules)


def _improvement(surrogate: Surrogate, bound: float) -> ValueImprovement | FrontImprovement:
    targets = surrogate.value.targets
    if targets.shape[1] == 1:
        return ValueImprovement(surrogate.record, bound)
    return FrontImprovement(surrogate.front, np.sort(targets, axis=0), np.sort(surrogate.objectives, axis=0))
