"""The Gaussian processes of a study, fitted to its most telling results: their cost is cubic in those."""

from dataclasses import dataclass, field

import numpy as np

from ...archive import Archive
from ...batch import ABSENT
from ...cube.axes import Axes
from ...cube.conditions import find_rules
from ...fronts.dominance import normalized
from ...hazard import Hazard
from ...models import curves, warping
from ...models.gp import GaussianProcess, fit
from ...numerics.distances import squared_distances
from ...ordering import FAILED, value_of, violation_of
from ...types import Floats, Ints
from .improvement import dominators, unwarped

_MOST_POINTS, _LATEST_POINTS = 120, 40
_UNRESOLVED, _MOST_ALIKE = 0.01, 3  # A distance in the cube, and how many results are kept within it.
_HAZARD_STEPS = 2
_FIRST_NOISE = 0.1  # In the targets' deviations, until it has been fitted.
_POOR = 0.9  # A quantile of the values.
_MOST_STEPS = 8  # A fit takes one step up the likelihood for each new result, up to these.


@dataclass(eq=False)
class Surrogate:
    """A process for the values, one for the constraints, and one for failures that depend on the place."""

    numbers: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The archive's numbers of the results that they were fitted to, ascending."""
    newest: int = -1
    """The number of the last result that it has seen."""
    value: GaussianProcess = field(default_factory=GaussianProcess)
    limits: GaussianProcess | None = None
    hazard: GaussianProcess | None = None
    rules: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """When variables go unused: see `conditions`."""
    leaders: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """The points of the last fit, best first. There are none while nothing tells the results apart."""
    means: Floats = field(default_factory=lambda: np.empty(0))
    """The posterior mean at each of them."""
    record: float | None = None
    """The posterior mean at the best of them, if it is feasible."""
    objectives: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """With several objectives, the normalized values from which the targets were made."""
    front: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """The feasible rows of those that no other dominates."""

    def best(self, count: int) -> Floats:
        """Give so many of the best points, or the whole front."""
        return self.leaders[: max(count, len(self.front))]


def refit(surrogate: Surrogate, archive: Archive, axes: Axes) -> None:
    """Take in the archive's new results, if it has any, and fit the processes again."""
    telling = (archive.scores != FAILED) | archive.cut_short | (archive.constraints > ABSENT).any(axis=1)
    new = np.flatnonzero((archive.numbers > surrogate.newest) & telling)
    if not len(new):
        return
    surrogate.newest = int(archive.numbers[new[-1]])
    rows = np.flatnonzero(np.isin(archive.numbers, surrogate.numbers))
    for first in range(0, len(new), _MOST_POINTS):  # Ranking curves takes memory for every pair.
        rows = _most_telling(archive, _thinned(archive, np.append(rows, new[first : first + _MOST_POINTS])))
    surrogate.numbers = archive.numbers[rows]
    _fit(surrogate, archive.take(rows), axes, min(len(new), _MOST_STEPS))


def refit_hazard(surrogate: Surrogate, hazard: Hazard, axes: Axes) -> None:
    """Fit where evaluations fail, if the place predicts that."""
    surrogate.hazard = (
        (surrogate.hazard or GaussianProcess()) if hazard.is_local and hazard.failed.any() else None
    )
    if surrogate.hazard:
        labels = np.where(hazard.failed, 1.0, -1.0)[:, None]
        fit(surrogate.hazard, axes.snap(hazard.points), labels, axes, _HAZARD_STEPS)


def _thinned(archive: Archive, rows: Ints) -> Ints:
    """Of results that a model of the whole box cannot tell apart, keep only the first few and the best."""
    points, scores = archive.points[rows], archive.scores[rows]
    alike = squared_distances(points, points) < _UNRESOLVED**2
    best = ~(alike & (scores <= scores[:, None]) & ~np.eye(len(rows), dtype=bool)).any(axis=1)
    return rows[best | (np.tril(alike, -1).sum(axis=1) < _MOST_ALIKE)]


def _most_telling(archive: Archive, rows: Ints) -> Ints:
    """Keep the best results, and the latest, which say where the model was wrong."""
    if len(rows) <= _MOST_POINTS:
        return rows
    data = archive.take(rows)
    order = _order(data, _values(data))
    return np.delete(rows, order[order < len(order) - _LATEST_POINTS][_MOST_POINTS - _LATEST_POINTS :])


def _fit(surrogate: Surrogate, data: Archive, axes: Axes, steps: int) -> None:
    points, values = data.seen(slice(None)), _values(data)
    reached = evaluated = data.scores != FAILED
    if data.curves is not None:  # A result with neither a value nor a report may have stopped while asking.
        reached = evaluated | ~np.isnan(data.curves[:, 0, 0])
    surrogate.rules = find_rules(points[reached], axes)
    process, several = surrogate.value, data.values.shape[1] > 1
    noises = process.noise_deviations if len(process.logs) else np.full(data.values.shape[1], _FIRST_NOISE)
    if data.cut_short.any() and not several:
        targets = warping.of_order(values)[:, None]
    else:
        columns = data.values.T if several else values[None]
        targets = np.column_stack([warping.of_values(*each) for each in zip(columns, noises, strict=True)])
    stated = evaluated | (data.constraints > ABSENT).any(axis=1)
    margins = warping.of_constraints(data.constraints[stated])
    if not (targets != targets[:1]).any() and not (margins != margins[:1]).any():
        surrogate.leaders = points[:0]  # The posterior deviation alone would send every trial to a corner.
        return
    fit(surrogate.value, points, targets, axes, steps)
    means, violations = surrogate.value.denoised(), _violations(data)
    if several:
        surrogate.objectives = _normalized(data.values)
        believed = unwarped(means, np.sort(targets, axis=0), np.sort(surrogate.objectives, axis=0))
        counts = np.full(len(data), np.inf)
        counts[violations == 0.0] = dominators(believed[violations == 0.0])
        surrogate.front = believed[counts == 0.0]
    order = np.lexsort((counts if several else means[:, 0], violations))
    surrogate.leaders, surrogate.means = points[order], means[order, 0]
    surrogate.record = None if violations[order[0]] else float(means[order[0], 0])
    surrogate.limits = (surrogate.limits or GaussianProcess()) if margins.size else None
    if surrogate.limits:
        fit(surrogate.limits, points[stated], margins, axes, steps)


def _values(data: Archive) -> Floats:
    """Give numbers that order the results, feasible or not. On a front it is how many dominate each."""
    if data.values.shape[1] > 1:
        feasible, counts = violation_of(data.scores) == 0.0, np.full(len(data), np.inf)
        counts[feasible] = dominators(data.values[feasible])
        return counts
    # No column explains the violation of a point that was out of range, and its value is not that place's.
    unexplained = (violation_of(data.scores) > 0.0) & ~(data.constraints > 0.0).any(axis=1)
    values = np.where(unexplained, np.inf, value_of(data.scores))
    if data.curves is None or not data.cut_short.any():
        return values
    return curves.standings(values, data.curves, data.cut_short)


def _normalized(values: Floats) -> Floats:
    """Put each objective's best at 0 and its typical poor result at 1. A failure counts as the worst."""
    usable = values[np.isfinite(values).all(axis=1)]
    if not len(usable):
        return np.zeros(values.shape)
    ideal, worst = usable.min(axis=0), usable.max(axis=0)
    ranges = np.quantile(usable, _POOR, axis=0) - ideal
    ranges = np.where(ranges > 0.0, ranges, np.where(worst > ideal, worst - ideal, 1.0))
    return normalized(np.minimum(values, worst), (ideal, ranges))


def _violations(data: Archive) -> Floats:
    """An evaluation that was cut short counts as feasible, unless it has said otherwise."""
    blameless = data.cut_short & ~(data.constraints > 0.0).any(axis=1)
    return np.where(blameless, 0.0, violation_of(data.scores))


def _order(data: Archive, values: Floats) -> Ints:
    return np.lexsort((values, _violations(data)))
