"""The step operator: a trust region round a good point, in which a quadratic model is minimised.

Each batch is the model's minimum and a few probes round it, which keep the model informed in every
direction. The region's metric follows the model's Hessian, so a long narrow valley comes to look round.
"""

import math
from dataclasses import dataclass

import numpy as np

from . import batch, quadratic
from .axes import Axes
from .ordering import FAILED
from .types import Floats, Score, Scores

MOST_AXES = 100
_MOST_POINTS = 400  # With MOST_AXES, this bounds the cost of a fit.
_POINTS_PER_TERM = 1.5
_FIRST_RADIUS = 0.16
_PROBE_RADIUS = 0.35
_METRIC_RATE = 0.2
_METRIC_CLIP = math.log(25.0)
_GOOD = 0.35
_GROW = 1.9
_HOLD = 1.5
_SHRINK = 0.84
_SHRINK_GOOD = 0.55
_ACCURACY_RATE = 0.02
_HOPELESS = 30.0
_MISS = 0.5
_OUTLIER = 1e5
_OWN = 0.3
_PROBES = 0.2
_LEAST_PROBES = 1
_LAG = 20.0
_LAG_UP = 100.0
_LAG_ACC = 10.0
_MOVED = 0.5
_RETRY = 0.05


@dataclass(eq=False)
class Region:
    """A trust region over the ordered axes: the points `centre + metric @ step`, for steps within `radius`."""

    epoch: int
    centre: Floats
    score: Score
    radius: float
    metric: Floats
    inverse_metric: Floats
    points: Floats
    values: Floats
    """With `points`, the finite results that the model is fitted to."""
    step: Floats
    gradient: Floats
    hessian: Floats
    """With `step` and `gradient`, the last fit, in the region's coordinates."""
    accuracy: float = 1.0
    """How often the model's recent predictions were close."""
    stale: bool = True
    spent: bool = False


def new_region(epoch: int, centre: Floats, score: Score, axes: Axes) -> Region:
    """Open a wide, round region. The score is FAILED for a centre that has not been evaluated."""
    count = len(axes.ordered)
    return Region(
        epoch=epoch,
        centre=axes.snap(centre),
        score=score,
        radius=_FIRST_RADIUS * math.sqrt(count),
        metric=np.eye(count),
        inverse_metric=np.eye(count),
        points=np.empty((0, axes.dimension)),
        values=np.empty(0),
        step=np.zeros(count),
        gradient=np.zeros(count),
        hessian=np.zeros((count, count)),
    )


def batch_size(axes: Axes) -> int:
    """Count a step and its probes."""
    return 1 + max(_LEAST_PROBES, round(_PROBES * len(axes.ordered)))


def propose(
    region: Region, count: int, with_step: bool, axes: Axes, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Give probes round the model's minimum, with their tickets. The first may be the minimum itself."""
    dimension = len(region.step)
    noise = rng.standard_normal((count, dimension)) * (_PROBE_RADIUS * region.radius / math.sqrt(dimension))
    tickets = batch.blank_tickets(count, batch.PROBE, region.epoch)
    if with_step and region.step.any():
        noise[0] = 0.0
        tickets[0, batch.OPERATOR] = batch.STEP
    points = np.empty((count, axes.dimension))
    points[:] = region.centre
    points[:, axes.ordered] += (region.step + noise) @ region.metric.T
    points = axes.snap(axes.clip(points))
    if region.score != FAILED:
        steps = _steps(region, points, axes)
        tickets[:, batch.BASELINE] = region.score.imag
        tickets[:, batch.PREDICTED] = ((region.gradient + 0.5 * steps @ region.hessian) * steps).sum(axis=1)
    return points, tickets


def remember(region: Region, points: Floats, scores: Scores, axes: Axes) -> None:
    """Offer results from any operator to the model."""
    usable, kept = scores != FAILED, 3 * _sample_size(len(region.step))
    region.points = np.concatenate([region.points, axes.snap(points[usable][-kept:])])[-kept:]
    region.values = np.concatenate([region.values, scores.imag[usable][-kept:]])[-kept:]
    region.stale = True


def learn(region: Region, points: Floats, scores: Scores, tickets: Floats, lag: float, axes: Axes) -> None:
    """Judge the model by its own candidates' results, then resize the region and move it to the best."""
    for point, score, ticket in zip(points, scores, tickets.tolist(), strict=True):
        predicted, change = ticket[batch.PREDICTED], score.imag - ticket[batch.BASELINE]
        if predicted and score != FAILED:
            close = score.real <= region.score.real and abs(change - predicted) < _MISS * abs(change)
            region.accuracy += _ACCURACY_RATE / (1.0 + lag / _LAG_ACC) * (close - region.accuracy)
        if ticket[batch.OPERATOR] == batch.STEP or not predicted:
            step = _steps(region, point, axes)
            length = math.sqrt(step @ step)
            if not (score < region.score or (change < _OWN * predicted < 0 and score.real <= region.score.real)):
                factor = _SHRINK if predicted else 0.97
            elif change < _GOOD * predicted:
                factor = max(_SHRINK_GOOD, _GROW * length / region.radius)
            else:
                factor = max(_SHRINK, _HOLD * length / region.radius)
            # Steps that were under way together share one verdict on the radius.
            if predicted or factor == 0.97:
                region.radius *= factor ** (1.0 / (1.0 + lag / (_LAG if factor < 1 else _LAG_UP)))
    best = scores.argmin()
    if scores[best] < region.score:
        region.centre, region.score = axes.snap(points[best].copy()), scores[best]


def move(region: Region, centre: Floats, score: Score, axes: Axes) -> None:
    """Take up a better point that another operator found."""
    step = _steps(region, centre, axes)
    radius = max(0.3 * region.radius, _MOVED * math.sqrt(step @ step))
    # A landscape that was rough may be smooth at a finer scale.
    region.accuracy += _RETRY * max(0.0, math.log10(region.radius / radius)) * (region.accuracy < 0.2)
    region.radius = radius
    region.centre, region.score, region.spent = axes.snap(centre), score, False


def refit(region: Region, best: Score, axes: Axes) -> None:
    """Fit the model and find its minimum. A fit that fails leaves no step, and the region only probes."""
    region.stale = False
    dimension = len(region.step)
    widest = math.sqrt(dimension) * 0.3 * float((axes.high - axes.low).max())
    region.radius = min(region.radius, widest)
    region.step, region.gradient, region.hessian = np.zeros(dimension), np.zeros(dimension), 0 * region.metric
    steps = _steps(region, region.points, axes)
    distances = (steps * steps).sum(axis=1)
    if len(axes.unordered):  # Under another category the landscape may be another one.
        distances[(region.points[:, axes.unordered] != region.centre[axes.unordered]).any(axis=1)] = np.inf
    size = _sample_size(dimension)
    order = distances.argsort(kind="stable")[: 2 * size]
    region.points, region.values = region.points.take(order, axis=0), region.values.take(order)
    order = order[:size][distances[order[:size]] < np.inf]
    if region.score == FAILED or len(order) < 3:
        region.spent = region.radius < 1e-13
        return
    values = region.values[: len(order)] - region.score.imag
    typical = np.sort(np.abs(values))[len(values) // 2]
    if typical and np.abs(values).max() / _OUTLIER > typical:  # One penalty value would swamp the fit.
        sane = np.abs(values) / _OUTLIER <= typical
        order, values = order[sane], values[sane]
    scale = float(np.abs(values).max())
    with np.errstate(all="ignore"):
        try:
            _solve(region, steps.take(order, axis=0), values / scale, scale, axes)
        except np.linalg.LinAlgError:
            region.accuracy *= 0.8
            region.radius *= 0.5
    near = np.abs(values[: 2 * dimension + 1]).max()
    promise = max(near, -float((region.gradient + 0.5 * region.step @ region.hessian) @ region.step))
    behind = region.score.imag - best.imag if region.score.real == best.real else 0.0
    region.spent = bool(
        region.radius < 1e-13 or promise <= 1e-13 * abs(region.score.imag) or _HOPELESS * promise < behind
    )


def _solve(region: Region, steps: Floats, values: Floats, scale: float, axes: Axes) -> None:
    """Fit values that were divided by `scale`, find the step, and bend the metric towards the Hessian."""
    gradient, hessian = quadratic.fit(steps, values, region.metric)
    if not np.isfinite(scale * (np.abs(hessian).sum() + np.abs(gradient).sum()) * 1e10):
        raise np.linalg.LinAlgError("The fit overflowed.")
    curvatures, directions = np.linalg.eigh(hessian)
    step = quadratic.ball_minimum(gradient, curvatures, directions, region.radius)
    step = _within_bounds(region, step, gradient, hessian, axes)

    logs = np.log(np.abs(curvatures) + 1e-300)
    logs = np.minimum(np.maximum(logs - np.sort(logs)[len(logs) // 2], -_METRIC_CLIP), _METRIC_CLIP)
    rate = _METRIC_RATE if np.abs(region.metric).max() * np.abs(region.inverse_metric).max() < 1e9 else 0.0
    stretch = np.exp(-0.5 * rate * (logs - logs.sum() / len(logs)))
    region.metric = region.metric @ (directions * stretch)
    region.inverse_metric = (directions / stretch).T @ region.inverse_metric
    region.step = step @ directions / stretch
    region.gradient = scale * (gradient @ directions) * stretch
    region.hessian = np.diag(scale * curvatures * stretch**2)


def _within_bounds(region: Region, step: Floats, gradient: Floats, hessian: Floats, axes: Axes) -> Floats:
    """Hold the axes on which the step breaks a bound or misses an integer, and step again on the others."""
    fixed, point = np.zeros(len(step), dtype=bool), region.centre.copy()
    for _ in range(4):
        point[axes.ordered] = region.centre[axes.ordered] + region.metric @ step
        allowed = axes.snap(axes.clip(point))
        broken = (allowed != point)[axes.ordered] & ~fixed
        if not broken.any():
            break
        fixed |= broken
        if fixed.all():
            return _steps(region, allowed, axes)
        moves = (allowed - region.centre)[axes.ordered]
        step = quadratic.minimum_with_fixed(gradient, hessian, region.metric, region.radius, fixed, moves)
    return step


def _steps(region: Region, points: Floats, axes: Axes) -> Floats:
    """Express points in the region's coordinates."""
    offsets = points - region.centre
    return (offsets[..., axes.ordered] if len(axes.unordered) else offsets) @ region.inverse_metric.T


def _sample_size(dimension: int) -> int:
    return min(_MOST_POINTS, int(_POINTS_PER_TERM * (dimension + 1) * (dimension + 2) / 2) + 2)
