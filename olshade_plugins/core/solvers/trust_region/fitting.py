"""Fitting a region's models, and choosing its step.

The region's metric follows the fitted Hessian, so a long narrow valley comes to look round.
"""

import math

import numpy as np

from ...constraints.smoothing import filled
from ...context import Context
from ...cube.axes import Axes
from ...models.polynomial import Regression
from ...numerics.subproblems import minimum_in_ball, minimum_on_planes
from ...options.limits import RESOLUTION
from ...ordering import FAILED
from ...types import Floats
from . import constrained
from .convergence import is_promising
from .region import Region, steps_to
from .sample import Sample, nearest

_LARGEST_RADIUS = 0.3  # For each axis.
_METRIC_RATE, _LAGGING_METRIC_RATE = 0.2, 0.13
_METRIC_CLIP = math.log(25.0)  # How far from the median one fit's curvatures are believed.
_NARROWEST_METRIC = 1e9
_MOST_PER_AXIS = 1000  # Results. A region that needs more is crawling, and keeps the others waiting.
_RETREAT = 0.4  # Of the way from the best point.
_SHRINKING_ON_FAILED_FIT, _DISTRUST_ON_FAILED_FIT = 0.5, 0.8
_HEADROOM = 1e10  # A fit this close to overflowing is of no use.
_BOUND_PASSES = 4
_IDLE, _IDLE_REACH = 0.03, 2.0  # A share of the sample's largest change, and widths of the box.


def refit(region: Region, context: Context) -> bool:
    """Fit the models and find their minimum. Return whether the region still promises anything.

    A fit that fails leaves no step, and the region only probes.
    """
    axes, dimension = context.axes, len(region.step)
    if region.told > _MOST_PER_AXIS * dimension:
        return False
    region.stale, region.predicted_change, region.idle = False, None, region.idle[:0]
    widest = _LARGEST_RADIUS * math.sqrt(dimension) * float((axes.high - axes.low).max())
    region.radius = min(region.radius, widest)
    region.step, region.gradient, region.hessian = np.zeros(dimension), np.zeros(dimension), 0 * region.metric
    if region.told > dimension and region.score == FAILED:  # Every probe has failed.
        region.centre = axes.snap(
            context.incumbent.point + _RETREAT * (region.centre - context.incumbent.point)
        )
        region.radius, region.told = region.radius * _RETREAT, 0
    if (sample := nearest(region, context)) is None:
        return region.radius > RESOLUTION
    with np.errstate(all="ignore"):
        try:
            _solve(region, sample, context)
        except np.linalg.LinAlgError:
            region.predicted_change = None
            region.accuracy *= _DISTRUST_ON_FAILED_FIT
            region.radius *= _SHRINKING_ON_FAILED_FIT
    return region.radius > RESOLUTION and is_promising(region, sample, context)


def fit_objective(region: Region, sample: Sample) -> tuple[float, Floats, Floats]:
    """Give the objective's largest change, and in that unit its gradient and Hessian."""
    scale, whole = float(np.abs(sample.changes).max(where=sample.known, initial=0.0)), sample.known.all()
    regression, changes = Regression(sample.steps, region.metric), sample.changes / (scale or np.inf)
    weights = regression.weights(changes if whole or not scale else filled(regression, changes, sample.known))
    return scale, regression.gradient(weights), regression.hessian(weights)


def _solve(region: Region, sample: Sample, context: Context) -> None:
    """Fit the objective, find the step, and bend the metric."""
    scale, gradient, hessian = fit_objective(region, sample)
    limited = sample.constraints.size or not sample.known.all() or context.polytope is not None
    size = scale * float(np.vdot(hessian, hessian) + gradient @ gradient) ** 0.5
    if not (math.isfinite(size * _HEADROOM) and (scale or limited)):
        raise np.linalg.LinAlgError("The values are flat, or the fit overflowed.")
    curvatures, directions = np.linalg.eigh(hessian)
    step = minimum_in_ball(gradient, curvatures, directions, region.radius)
    step = _within_bounds(region, step, gradient, hessian, context.axes)

    if limited:
        problem = constrained.subproblem(region, sample, gradient, hessian, context)
        if plan := constrained.plan_if_blocked(region, problem, step, scale or 1.0, context.axes):
            step, (curvatures, directions) = plan.step, np.linalg.eigh(plan.hessian)
    if not math.isfinite(step @ step):
        raise np.linalg.LinAlgError("No step meets the limits.")

    stretch = _bend_metric(region, directions, np.abs(curvatures))
    region.step = step @ directions / stretch
    if region.predicted_change is None:
        region.gradient = scale * (gradient @ directions) * stretch
        region.hessian.flat[:: len(step) + 1] = scale * curvatures * stretch**2
    if not limited:
        _release_idle_axes(region, scale, context.axes)


def _release_idle_axes(region: Region, variation: float, axes: Axes) -> None:
    """Stretch the region past the box along axes whose whole range matters little beside the `variation`.

    Left to the model, they would drift to a bound, and look as if they had been tuned.
    """
    inverse = region.inverse_metric * (axes.high - axes.low)[axes.ordered]
    effects = np.abs(region.gradient @ inverse) + 0.5 * np.abs(region.hessian.diagonal()) @ inverse**2
    region.idle = idle = np.flatnonzero(effects < _IDLE * variation)
    if len(idle):
        stretch = np.maximum(1.0, _IDLE_REACH / (region.radius * np.linalg.norm(region.metric[idle], axis=1)))
        region.metric[idle] *= stretch[:, None]
        region.inverse_metric[:, idle] /= stretch


def _bend_metric(region: Region, directions: Floats, curvatures: Floats) -> Floats:
    """Turn the metric to the `directions`, and give the factors by which it is stretched along them."""
    rate, logs = _LAGGING_METRIC_RATE if region.lag else _METRIC_RATE, np.log(curvatures + 1e-300)
    logs = np.minimum(np.maximum(logs - sorted(logs.tolist())[len(logs) // 2], -_METRIC_CLIP), _METRIC_CLIP)
    if np.abs(region.metric).max() * np.abs(region.inverse_metric).max() > _NARROWEST_METRIC:
        rate = 0.0
    stretch = np.exp(-0.5 * rate * (logs - logs.sum() / len(logs)))
    region.metric = region.metric @ (directions * stretch)
    region.inverse_metric = (directions / stretch).T @ region.inverse_metric
    return stretch


def _within_bounds(region: Region, step: Floats, gradient: Floats, hessian: Floats, axes: Axes) -> Floats:
    """Hold to each bound or integer that the free `step` breaks, and step again on the rest."""
    fixed, point = np.zeros(len(step), dtype=bool), region.centre.copy()
    for _ in range(_BOUND_PASSES):
        point[axes.ordered] = region.centre[axes.ordered] + region.metric @ step
        allowed = axes.snap(axes.clip(point))
        broken = (allowed != point)[axes.ordered] & ~fixed
        if not broken.any():
            break
        fixed |= broken
        if fixed.all():
            return steps_to(region, allowed, axes)
        levels = (allowed - region.centre)[axes.ordered][fixed]
        step = minimum_on_planes(gradient, hessian, region.radius, region.metric[fixed], levels)
    return step
