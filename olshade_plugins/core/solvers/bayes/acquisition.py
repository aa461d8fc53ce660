"""The acquisition function: the hope of improvement, times the probability of a feasible result."""

import numpy as np

from ...cube.axes import Axes
from ...cube.conditions import blank_unused
from ...models.gp import Posterior, conditioned
from ...types import Floats
from .improvement import FrontImprovement, ValueImprovement, log_probability_below
from .surrogate import Surrogate

_DEVIATION_FACTOR = 1.2  # A process's own deviations were fitted to the very results that it explains.
_DISAPPOINTMENT = 0.7  # Deviations by which a running evaluation is taken to miss its forecast.


class Acquisition:
    """A surrogate's judgement of points, which allows for those that are being evaluated."""

    def __init__(self, surrogate: Surrogate, axes: Axes) -> None:
        self._axes, self._rules, self._process = axes, surrogate.rules, surrogate.value
        self._value = Posterior(surrogate.value, axes)
        self._limits = surrogate.limits and Posterior(surrogate.limits, axes)
        self._hazard = surrogate.hazard and Posterior(surrogate.hazard, axes)
        self.noise = float(surrogate.value.noise_deviations.min())
        self._improvement = _improvement(surrogate)

    def of(self, points: Floats) -> Floats:
        """Give the logarithm of each point's acquisition."""
        seen = self._seen(points)
        means, deviations = self._value.at(seen)
        logs = self._improvement.logs(means, _DEVIATION_FACTOR * deviations)
        if self._limits:
            margins, deviations = self._limits.at(seen)
            logs += log_probability_below(-margins / (_DEVIATION_FACTOR * deviations)).sum(axis=1)
        if self._hazard:
            risks, deviations = self._hazard.at(seen)
            logs += log_probability_below(-risks[:, 0] / deviations[:, 0])
        return logs

    def means(self, points: Floats) -> Floats:
        """Give the posterior mean of every objective and constraint."""
        seen = self._seen(points)
        return np.hstack([model.at(seen)[0] for model in (self._value, self._limits, self._hazard) if model])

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


def _improvement(surrogate: Surrogate) -> ValueImprovement | FrontImprovement:
    targets = surrogate.value.targets
    if targets.shape[1] == 1:
        return ValueImprovement(surrogate.record)
    return FrontImprovement(surrogate.front, np.sort(targets, axis=0), np.sort(surrogate.objectives, axis=0))
