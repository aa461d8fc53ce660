"""The improvement to be hoped for: on the best value, or of a front's hypervolume."""

import math
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from ...fronts.dominance import weakly_dominates
from ...fronts.gain import gains
from ...types import Floats

_FARTHEST = 25.0  # Standard deviations.
_SOFT = 0.05  # In the targets' deviations.
_DRAWS = 16  # From each point's posterior.
_HOPELESS = -30.0  # Below the logarithm of any gain that matters.


@dataclass(frozen=True)
class ValueImprovement:
    """How far a confidence bound lies below the least posterior mean, if any result is feasible."""

    record: float | None
    bound: float
    """In standard deviations."""

    def logs(self, means: Floats, deviations: Floats) -> Floats:
        """Give the logarithm of what is expected of each row."""
        if self.record is None:
            return np.log(deviations[:, 0])
        # The gain falls off smoothly, so that the chance of feasibility can always be weighed against it.
        gain = (self.record - means[:, 0] + self.bound * deviations[:, 0]) / _SOFT
        return np.log(np.maximum(gain, 1.0)) + np.minimum(gain - 1.0, 0.0)

    def believing(self, targets: Floats) -> tuple["ValueImprovement", Floats]:
        """Give the measure once pending points have these targets, and what the model is to believe."""
        return self, targets if self.record is None else np.maximum(targets, self.record)


@dataclass(frozen=True)
class FrontImprovement:
    """Of the hypervolume (Emmerich, Giannakoglou and Naujoks, 2006), averaged over fixed draws.

    A volume is in the objectives' own proportions, so each draw goes back from targets to values.
    """

    front: Floats
    targets: Floats
    values: Floats
    """The `targets` and the normalized values of the same results, each column ascending."""

    def logs(self, means: Floats, deviations: Floats) -> Floats:
        """Give the logarithm of what is expected of each row. Those with no hope rank by their lag."""
        if not len(self.front):
            return np.log(deviations).mean(axis=1)
        drawn = means[:, None] + deviations[:, None] * _normal_draws(means.shape[1])
        lengths = gains(self._unwarped(drawn.reshape(-1, means.shape[1])), self.front).reshape(-1, _DRAWS)
        volumes = (np.maximum(lengths, 0.0) ** 2).mean(axis=1)
        return np.log(volumes + np.exp(_HOPELESS + np.clip(lengths.max(axis=1), _HOPELESS, 0.0)))

    def believing(self, targets: Floats) -> tuple["FrontImprovement", Floats]:
        """Give the measure once pending points have these targets, and what the model is to believe."""
        rows = np.concatenate([self.front, self._unwarped(targets)])
        return FrontImprovement(rows[dominators(rows) == 0], self.targets, self.values), targets

    def _unwarped(self, drawn: Floats) -> Floats:
        return unwarped(drawn, self.targets, self.values)


def unwarped(drawn: Floats, targets: Floats, values: Floats) -> Floats:
    """Go back from targets to values, by ascending columns of both. Below the best, go on at their slope."""
    middle = len(targets) // 2
    rises, runs = values[middle] - values[0], targets[middle] - targets[0]
    slopes = np.divide(rises, runs, out=np.zeros(len(runs)), where=runs > 0.0)
    within = [np.interp(*columns) for columns in zip(drawn.T, targets.T, values.T, strict=True)]
    return np.column_stack(within) + slopes * np.minimum(drawn - targets[0], 0.0)


def dominators(values: Floats) -> Floats:
    """Count for each row the others that dominate it."""
    covered = weakly_dominates(values, values)
    return (covered & ~covered.T).sum(axis=0, dtype=float)


def log_probability_below(margins: Floats) -> Floats:
    """Give the logarithm of the standard normal distribution function."""
    return np.interp(margins, *_normal_table())


@cache
def _normal_draws(columns: int) -> Floats:
    """Give a Latin hypercube of normal quantiles. Each column steps through them by another odd stride."""
    quantiles = np.array([NormalDist().inv_cdf((row + 0.5) / _DRAWS) for row in range(_DRAWS)])
    return quantiles[
        (np.arange(_DRAWS)[:, None] * (1 + 6 * np.arange(columns)) + 3 * np.arange(columns)) % _DRAWS
    ]


@cache
def _normal_table() -> tuple[Floats, Floats]:
    """Tabulate the logarithm of P(Z < z) for a standard normal Z. SciPy's is slow to import."""
    grid = np.linspace(-_FARTHEST, _FARTHEST, 1001)
    return grid, np.log([0.5 * math.erfc(-z / math.sqrt(2.0)) for z in grid])
