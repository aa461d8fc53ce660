"""Under noise: what the results together say of each one's true outcome.

A Gaussian process pools neighbouring results. It is fitted afresh and to the values as they are, so that what
it says depends on the results alone, and is in their units. Results that are worse than others by far more
than the noise would drown the differences among the best. So they are left out, and the rest are pooled
again. If that finds far more noise, the rest are too few to show the shape, and the wider fit stands.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .archive import Archive
from .cube.axes import Axes
from .fronts.dominance import weakly_dominates
from .models.gp import GaussianProcess, fit, posterior_over_noise
from .ordering import FAILED, violation_of
from .types import Bools, Floats, Ints

_LEAST_RESULTS, _MOST_RESULTS = 5, 200  # The latest. The cost is cubic in them.
_STEPS = 25
_USUAL_NOISE = 0.1  # Against the variance of the values. The user has said that there is some.
_REFIT = 1.2  # The results grow by this factor before the hyperparameters are fitted again.
_HOPELESS = 20.0  # Deviations of the noise.
_WORTH_REFITTING = 0.7  # The share of an objective's range that is left, at most.
_MISFIT = 4.0  # How many times the noise of the wider fit a narrower one may find.
_MARGIN = 1.0  # Standard errors by which a point should meet its constraints.


class Pooled(NamedTuple):
    """The most surely feasible rows of an archive, with the posterior means of their outcomes."""

    rows: Ints
    values: Floats
    errors: Floats
    """The standard errors of the values."""
    constraints: Floats
    violation: float


def pool(archive: Archive, axes: Axes, lucky: Ints | None = None) -> Pooled | None:
    """Pool the latest results and the `lucky` rows, by default the best, unless too few have not failed."""
    usable = np.flatnonzero(archive.scores != FAILED)
    if len(usable) < _LEAST_RESULTS:
        return None
    usable = usable[min(_before_last_variable(archive.unused[usable]), len(usable) - _LEAST_RESULTS) :]
    lucky = usable[[archive.scores[usable].argmin()]] if lucky is None else lucky[lucky >= usable[0]]
    rows = np.union1d(usable[-_MOST_RESULTS:], lucky)
    data = archive.take(rows)
    constraints, risks = _pooled_constraints(data.seen(slice(None)), data.constraints, axes)
    violations = violation_of(data.scores)
    eligible = violations == violations.min()
    eligible &= risks == risks[eligible].min()
    places = np.arange(len(rows))
    values, errors = np.empty((2, *data.values.shape))
    noises = np.full(data.values.shape[1], np.inf)
    while True:
        points, told = data.seen(places), data.values[places]
        for objective, column in enumerate(told.T):
            if (smoothed := _smoothed(points, column, axes))[2] <= _MISFIT * noises[objective]:
                values[places, objective], errors[places, objective], noises[objective] = smoothed
        covered = weakly_dominates(data.values[eligible] + _HOPELESS * noises, told)
        hopeful = ~(covered & ~weakly_dominates(told, data.values[eligible]).T).any(axis=0)
        narrower = np.ptp(told[hopeful], axis=0) < _WORTH_REFITTING * np.ptp(told, axis=0)
        if hopeful.sum() < _LEAST_RESULTS or not narrower.any():
            break
        places = places[hopeful]
    # A result that met its constraints is never reported to have broken them, nor the other way round.
    constraints = np.where((constraints > 0.0) == (data.constraints > 0.0), constraints, data.constraints)
    places = places[eligible[places] & hopeful]
    return Pooled(rows[places], values[places], errors[places], constraints[places], float(violations.min()))


def _before_last_variable(unused: Bools) -> int:
    """Count the results from before a variable that all have had since. Theirs was another objective."""
    firsts = unused.argmin(axis=0)
    return int(firsts[unused.sum(axis=0) == firsts].max(initial=0))


def _pooled_constraints(points: Floats, constraints: Floats, axes: Axes) -> tuple[Floats, Floats]:
    """Give their means, and how far they are broken if worse by a margin. One with ties has no noise."""
    means, risks = constraints.copy(), np.zeros(len(points))
    for place, column in enumerate(constraints.T):
        if column.max() > 0.0 and np.isfinite(column).all() and len(np.unique(column)) == len(column):
            means[:, place], errors, _ = _smoothed(points, column, axes)
            risks += np.maximum(means[:, place] + _MARGIN * errors, 0.0) / np.ptp(column)
    return means, risks


def _smoothed(points: Floats, column: Floats, axes: Axes) -> tuple[Floats, Floats, float]:
    """Give the posterior mean and standard deviation at each point, and the deviation of the noise."""
    if not 0.0 < (unit := np.ptp(column)) < np.inf:
        return column, np.zeros(len(column)), 0.0
    # Hosts ask after every result. So the hyperparameters, which are dear, are those of a few results ago.
    count = min(len(column), math.ceil(_REFIT ** math.floor(math.log(len(column), _REFIT))))
    low, high = np.fmin.reduce(points[:count]), np.fmax.reduce(points[:count])
    spread = (high > low) & (axes.levels == 0)
    points = np.where(spread, (points - low) / np.where(spread, high - low, 1.0), points)
    logs = _hyperparameters(points[:count].tobytes(), column[:count].tobytes(), axes)
    fit(process := GaussianProcess(logs, usual_noise=_USUAL_NOISE), points, _targets(column), axes, steps=0)
    means, deviations, noise = posterior_over_noise(process, axes)
    return column.mean() + unit * means, unit * deviations, unit * noise


@lru_cache(maxsize=64)
def _hyperparameters(points: bytes, column: bytes, axes: Axes) -> Floats:
    process, rows = (
        GaussianProcess(usual_noise=_USUAL_NOISE),
        np.frombuffer(points).reshape(-1, axes.dimension),
    )
    fit(process, rows, _targets(np.frombuffer(column)), axes, _STEPS)
    return process.logs


def _targets(column: Floats) -> Floats:
    return (column[:, None] - column.mean()) / (np.ptp(column) or 1.0)
