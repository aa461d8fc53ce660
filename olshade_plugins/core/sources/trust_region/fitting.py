"""Fitting a region's models, choosing its step, and seeing when it promises nothing more.

The region's metric follows the fitted Hessian, so a long narrow valley comes to look round.
"""

import math
from typing import NamedTuple

import numpy as np

from ...constraints.model import STRAIGHTNESS, UNEVALUATED
from ...constraints.smoothing import filled, spikes
from ...models.regression import Regression
from ...options.limits import RESOLUTION
from ...ordering import FAILED, value_of, violation_of
from ...situation import Situation
from ...types import Floats, Scores
from . import quadratic, walls
from .region import Region, centre_merit, merits, predict, sample_size, steps_to

_LARGEST_RADIUS = 0.3  # For each axis.
_OUTLIER = 1e5  # A value this many times the typical one would swamp the fit.
_METRIC_RATE, _LAGGING_METRIC_RATE, _WALLED_METRIC_RATE = 0.2, 0.13, 0.3
_METRIC_CLIP = math.log(25.0)  # How far from the median one fit's curvatures are believed.
_NARROWEST_METRIC = 1e9
_FLAT = 0.03  # Along walls, a curvature that changes the slope by less within the radius counts as none.
_MOST_PER_AXIS = 1000  # Results. A region that needs more is crawling, and keeps the others waiting.
_HOPELESS = 30.0  # Give up when this many times the promised gain would not reach the best score.
_STUCK = 1000.0  # Likewise, when it would not reach feasibility.
_WALLED_RESOLUTION = 1e-8  # Of the value, or of its range if that is less.
_NO_NEWS = 1e-5  # Likewise. A region that only matches an earlier one is not worth polishing.
_FURTHEST = 100.0  # Radii.
_RETREAT = 0.4  # Of the way from the best point.
_SHRINKING_ON_FAILED_FIT, _DISTRUST_ON_FAILED_FIT = 0.5, 0.8


class _Sample(NamedTuple):
    steps: Floats
    scores: Scores
    constraints: Floats


def refit(region: Region, situation: Situation) -> bool:
    """Fit the models and find their minimum. Return whether the region still promises anything.

    A fit that fails leaves no step, and the region only probes.
    """
    axes, dimension = situation.axes, len(region.step)
    if region.told > _MOST_PER_AXIS * dimension:
        return False
    region.stale, region.promised = False, None
    region.radius = min(
        region.radius, _LARGEST_RADIUS * math.sqrt(dimension) * float((axes.high - axes.low).max())
    )
    region.step, region.gradient, region.hessian = np.zeros(dimension), np.zeros(dimension), 0 * region.metric
    sample = _nearest(region, situation)
    if region.score == FAILED and region.told > dimension:  # Every probe has failed.
        region.centre = axes.snap(situation.best_point + _RETREAT * (region.centre - situation.best_point))
        region.radius, region.told = region.radius * _RETREAT, 0
    if len(sample.scores) < max(3, (dimension + 1) * _is_choosy(situation)):
        return region.radius > RESOLUTION
    with np.errstate(all="ignore"):
        try:
            _solve(region, sample, situation)
        except np.linalg.LinAlgError:
            region.accuracy *= _DISTRUST_ON_FAILED_FIT
            region.radius *= _SHRINKING_ON_FAILED_FIT
    return region.radius > RESOLUTION and _is_promising(region, sample, situation)


def _is_choosy(situation: Situation) -> bool:
    """Whether the scale can fall so fast that most results are too far off to say anything."""
    return situation.constrained or situation.guess is not None


def _nearest(region: Region, situation: Situation) -> _Sample:
    """Give the results nearest the centre, in order, and forget distant ones."""
    axes = situation.axes
    steps, size = steps_to(region, region.points, axes), sample_size(len(region.step))
    distances = (steps * steps).sum(axis=1)
    if len(axes.unordered):  # Under another category the landscape may be another one.
        distances[(region.points[:, axes.unordered] != region.centre[axes.unordered]).any(axis=1)] = np.inf
    order = distances.argsort(kind="stable")[: 2 * size]
    if _is_choosy(situation):
        distances[distances > (_FURTHEST * region.radius) ** 2] = np.inf
    region.points, region.scores = region.points.take(order, axis=0), region.scores.take(order)
    region.constraints = region.constraints.take(order, axis=0)
    count = 0 if region.score == FAILED else int((distances[order[:size]] < np.inf).sum())
    sample = _Sample(steps.take(order[:count], axis=0), region.scores[:count], region.constraints[:count])
    known = value_of(sample.scores) < UNEVALUATED
    if not known.any() or value_of(region.score) == UNEVALUATED:
        return sample
    sizes = np.abs(value_of(sample.scores) - value_of(region.score))
    sane = ~known | (sizes / _OUTLIER <= (np.sort(sizes[known])[known.sum() // 2] or np.inf))
    return sample if sane.all() else _Sample(*(column[sane] for column in sample))


def _solve(region: Region, sample: _Sample, situation: Situation) -> None:
    """Fit the objective, find the step, and bend the metric towards the Hessian."""
    values = value_of(sample.scores) - value_of(region.score)
    known = (value_of(sample.scores) < UNEVALUATED) & (value_of(region.score) < UNEVALUATED)
    if situation.constrained and known[0]:
        known &= ~spikes(np.where(known, values, 0.0)[:, None], sample.steps)[:, 0]
    scale = float(np.abs(values[known]).max(initial=0.0))
    limited = sample.constraints.size or not known.all() or situation.polytope is not None
    regression = Regression(sample.steps, region.metric)
    weights = regression.weights(
        filled(regression, values / scale, known) if scale else np.zeros(len(values))
    )
    gradient, hessian = regression.gradient(weights), regression.hessian(weights)
    if not (
        np.isfinite(scale * (np.abs(hessian).sum() + np.abs(gradient).sum()) * 1e10) and (scale or limited)
    ):
        raise np.linalg.LinAlgError("The values are flat, or the fit overflowed.")
    curvatures, directions = np.linalg.eigh(hessian)
    step = quadratic.ball_minimum(gradient, curvatures, directions, region.radius)
    step = _within_bounds(region, step, gradient, hessian, situation)
    rate, sizes = _LAGGING_METRIC_RATE if region.lag else _METRIC_RATE, np.abs(curvatures)

    if limited:
        straight = Regression(sample.steps, region.metric, STRAIGHTNESS)
        problem = walls.subproblem(
            region, straight, sample.scores, sample.constraints, gradient, hessian, situation
        )
        plan = walls.plan_if_blocked(region, problem, step, scale or 1.0, situation.axes)
        if plan is not None:
            step, (curvatures, directions) = plan.step, np.linalg.eigh(plan.hessian)
            sizes = np.abs(curvatures) + _FLAT * np.linalg.norm(gradient) / region.radius
            rate *= _WALLED_METRIC_RATE / _METRIC_RATE
    if not np.isfinite(step).all():
        region.promised = None
        raise np.linalg.LinAlgError("No step meets the limits.")

    logs = np.log(sizes + 1e-300)
    logs = np.minimum(np.maximum(logs - np.sort(logs)[len(logs) // 2], -_METRIC_CLIP), _METRIC_CLIP)
    if np.abs(region.metric).max() * np.abs(region.inverse_metric).max() > _NARROWEST_METRIC:
        rate = 0.0
    stretch = np.exp(-0.5 * rate * (logs - logs.sum() / len(logs)))
    region.metric = region.metric @ (directions * stretch)
    region.inverse_metric = (directions / stretch).T @ region.inverse_metric
    region.step = step @ directions / stretch
    if region.promised is None:
        region.gradient = scale * (gradient @ directions) * stretch
        region.hessian = np.diag(scale * curvatures * stretch**2)


def _within_bounds(
    region: Region, step: Floats, gradient: Floats, hessian: Floats, situation: Situation
) -> Floats:
    """Hold to each bound or integer that the free `step` breaks, and step again on the rest."""
    axes, fixed, point = situation.axes, np.zeros(len(step), dtype=bool), region.centre.copy()
    for _ in range(4):
        point[axes.ordered] = region.centre[axes.ordered] + region.metric @ step
        allowed = axes.snap(axes.clip(point))
        broken = (allowed != point)[axes.ordered] & ~fixed
        if not broken.any():
            break
        fixed |= broken
        if fixed.all():
            return steps_to(region, allowed, axes)
        levels = (allowed - region.centre)[axes.ordered][fixed]
        step = quadratic.minimum_on_planes(gradient, hessian, region.radius, region.metric[fixed], levels)
    return step


def _is_promising(region: Region, sample: _Sample, situation: Situation) -> bool:
    """Whether the merit still varies enough nearby to matter, and to catch up with the best score."""
    near, present, best = slice(2 * len(region.step) + 1), centre_merit(region), situation.best_score
    if present == UNEVALUATED:
        return True
    changes = np.abs(merits(region, sample.scores[near], sample.constraints[near]) - present)
    variation, value = float(changes[changes < UNEVALUATED].max(initial=0.0)), value_of(region.score)
    if region.promised is None:
        promise = max(variation, -float(predict(region, region.step)))
    else:
        promise = max(variation / _HOPELESS, -region.promised)
    if value == UNEVALUATED:
        return promise > present / _STUCK
    behind = 0.0 if violation_of(best) or region.found == best else present - value_of(best)
    least = max(RESOLUTION * abs(value), behind / _HOPELESS)
    if not situation.constrained:
        return promise > least

    region.span = max(region.span, variation)
    size = min(abs(value), region.span)
    if not violation_of(region.rival) and present > value_of(region.rival) - _NO_NEWS * size:
        least = max(least, _NO_NEWS * size)
    if violation_of(region.score) and (
        violation_of(best) or region.found == best
    ):  # However little, mend it.
        return promise > (present - value) / _STUCK
    values = value_of(sample.scores[near])
    if not violation_of(region.found) and 2 * len(np.unique(values)) < len(values):  # They are rounded.
        return False
    return promise > max(least, (present - value) / _STUCK, _WALLED_RESOLUTION * size)
