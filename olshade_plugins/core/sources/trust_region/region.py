"""A trust region round a good point, in which a quadratic model is minimised.

Each batch is the model's minimum and a few probes round it, which keep the model informed in every
direction. The region's metric follows the model's Hessian, so a long narrow valley comes to look round.
"""

import math
from dataclasses import dataclass

import numpy as np

from ... import batch
from ...cube.axes import Axes
from ...ordering import FAILED, no_scores, value_of, violation_of
from ...types import Floats, Score, Scores
from . import quadratic

STEP, PROBE = 8, 9

_MOST_POINTS = 400  # This bounds the cost of a fit.
_POINTS_PER_TERM = 1.5
_OUTLIER = 1e5  # A value this many times the typical one would swamp the fit.
_FIRST_RADIUS = 0.16  # For each axis.
_PROBE_RADIUS = 0.35  # Of the region's.
_METRIC_RATE, _LAGGING_METRIC_RATE = 0.2, 0.13
_METRIC_CLIP = math.log(25.0)  # How far from the median one fit's curvatures are believed.
_MOST_PER_AXIS = 1000  # Results. A region that needs more is crawling, and keeps the others waiting.
_ACCURACY_RATE = 0.02
_HOPELESS = 30.0  # Give up when this many times the promised gain would not reach the best score.

_Wall = tuple[Floats, float] | None


@dataclass(eq=False)
class Region:
    """A trust region over the ordered axes: `centre + metric @ step`, for steps within `radius`."""

    epoch: int
    centre: Floats
    score: Score
    radius: float
    metric: Floats
    inverse_metric: Floats
    points: Floats
    scores: Scores
    """With `points`, the finite results that the model is fitted to."""
    step: Floats
    gradient: Floats
    hessian: Floats
    """With `step` and `gradient`, the last fit, in the region's coordinates."""
    accuracy: float
    """How often the model's recent predictions were within half of the true change."""
    lag: float = 0.0
    """How many other candidates went out while the last step was away."""
    stale: bool = True
    told: int = 0


def new_region(epoch: int, centre: Floats, score: Score, accuracy: float, axes: Axes) -> Region:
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
        scores=no_scores(),
        step=np.zeros(count),
        gradient=np.zeros(count),
        hessian=np.zeros((count, count)),
        accuracy=accuracy,
    )


def propose(region: Region, with_step: bool, axes: Axes, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Give probes round the model's minimum, with their tickets. The first may be the minimum itself."""
    dimension = len(region.step)
    count = dimension + 2 if region.score == FAILED else _batch_size(dimension)
    noise = rng.standard_normal((count, dimension)) * (_PROBE_RADIUS * region.radius / math.sqrt(dimension))
    tickets = batch.blank_tickets(count, PROBE, region.epoch)
    if with_step and region.step.any():
        noise[0], tickets[0, batch.OPERATOR] = 0.0, STEP
    points = np.empty((count, axes.dimension))
    points[:] = region.centre
    points[:, axes.ordered] += (region.step + noise) @ region.metric.T
    points = axes.snap(axes.clip(points))
    if region.score != FAILED:
        tickets[:, batch.BASELINE] = value_of(region.score)
        tickets[:, batch.PREDICTED] = _predict(region, _steps(region, points, axes))
    return points, tickets


def remember(region: Region, points: Floats, scores: Scores, axes: Axes) -> None:
    """Offer results from any operator to the model."""
    usable, kept = scores != FAILED, 3 * _sample_size(len(region.step))
    region.points = np.concatenate([region.points, axes.snap(points[usable][-kept:])])[-kept:]
    region.scores = np.concatenate([region.scores, scores[usable][-kept:]])[-kept:]
    region.stale = True


def learn(region: Region, points: Floats, scores: Scores, tickets: Floats, asked: int, axes: Axes) -> None:
    """Judge the model by its own candidates' results, then resize the region and move it to the best."""
    region.told += len(scores)
    region.lag = max(0.0, asked - float(tickets[:, batch.SERIAL].min()) - _batch_size(len(region.step)))
    for point, score, ticket in zip(points, scores, tickets.tolist(), strict=True):
        predicted, change = ticket[batch.PREDICTED], value_of(score) - ticket[batch.BASELINE]
        comparable = score != FAILED and violation_of(score) <= violation_of(region.score)
        if predicted and score != FAILED:
            close = comparable and abs(change - predicted) < 0.5 * abs(change)
            region.accuracy += _ACCURACY_RATE / (1.0 + region.lag / 10) * (close - region.accuracy)
        # A late step may have been overtaken, and still have kept its promise.
        helped = score < region.score or (comparable and change < 0.1 * predicted < 0.0)
        if predicted and ticket[batch.OPERATOR] == STEP:
            step = _steps(region, point, axes)
            reach = math.sqrt(step @ step) / region.radius
            if not helped:
                _resize(region, 0.84)
            else:
                _resize(
                    region, max(0.55, 1.9 * reach) if change < 0.35 * predicted else max(0.84, 1.5 * reach)
                )
        elif not predicted and not helped:  # There was no model to step on.
            _resize(region, 0.97)
    best = scores.argmin()
    if scores[best] < region.score:
        region.centre, region.score = axes.snap(points[best].copy()), scores[best]


def move(region: Region, centre: Floats, score: Score, axes: Axes) -> None:
    """Take up a better point that another source found, at the scale of the way there."""
    step = _steps(region, centre, axes)
    radius = max(0.3 * region.radius, 0.5 * math.sqrt(step @ step), 1e-20)
    if region.accuracy < 0.2 and radius < region.radius:  # What was rough may be smooth at a finer scale.
        region.accuracy += 0.05 * math.log10(region.radius / radius)
    region.centre, region.score, region.radius = axes.snap(centre), score, radius


def refit(region: Region, best: Score, axes: Axes) -> bool:
    """Fit the model and find its minimum. Return whether the region still promises anything.

    A fit that fails leaves no step, and the region only probes.
    """
    dimension = len(region.step)
    if region.told > _MOST_PER_AXIS * dimension:
        return False
    region.stale = False
    region.radius = min(region.radius, 0.3 * math.sqrt(dimension) * float((axes.high - axes.low).max()))
    region.step, region.gradient, region.hessian = np.zeros(dimension), np.zeros(dimension), 0 * region.metric
    steps, scores = _nearest(region, axes)
    values = value_of(scores) - value_of(region.score)
    if len(values) < 3:
        return region.radius > 1e-13
    scale = float(np.abs(values).max())
    with np.errstate(all="ignore"):
        try:
            wall = quadratic.fit_wall(steps, violation_of(scores), region.radius)
            _solve(region, steps, values / scale, scale, wall, axes)
        except np.linalg.LinAlgError:
            region.accuracy *= 0.8
            region.radius *= 0.5
    promise = max(float(np.abs(values[: 2 * dimension + 1]).max()), -float(_predict(region, region.step)))
    behind = (
        value_of(region.score) - value_of(best) if violation_of(region.score) == violation_of(best) else 0.0
    )
    return region.radius > 1e-13 and promise > max(1e-13 * abs(value_of(region.score)), behind / _HOPELESS)


def _resize(region: Region, factor: float) -> None:
    """Steps that were under way together share one verdict on the radius."""
    region.radius = max(1e-20, region.radius * factor ** (1 / (1 + region.lag / (20 if factor < 1 else 100))))


def _nearest(region: Region, axes: Axes) -> tuple[Floats, Scores]:
    """Give the steps to the results nearest the centre, in order, and their scores. Forget distant ones."""
    steps, size = _steps(region, region.points, axes), _sample_size(len(region.step))
    distances = (steps * steps).sum(axis=1)
    if len(axes.unordered):  # Under another category the landscape may be another one.
        distances[(region.points[:, axes.unordered] != region.centre[axes.unordered]).any(axis=1)] = np.inf
    order = distances.argsort(kind="stable")[: 2 * size]
    region.points, region.scores = region.points.take(order, axis=0), region.scores.take(order)
    order = order[:size][distances[order[:size]] < np.inf]
    if region.score == FAILED or not len(order):
        return steps[:0], region.scores[:0]
    scores = region.scores[: len(order)]
    sizes = np.abs(value_of(scores) - value_of(region.score))
    sane = sizes / _OUTLIER <= (np.sort(sizes)[len(sizes) // 2] or np.inf)
    return steps.take(order[sane], axis=0), scores[sane]


def _solve(region: Region, steps: Floats, values: Floats, scale: float, wall: _Wall, axes: Axes) -> None:
    """Fit values that were divided by `scale`, find the step, and bend the metric towards the Hessian."""
    gradient, hessian = quadratic.fit(steps, values, region.metric)
    if not np.isfinite(scale * (np.abs(hessian).sum() + np.abs(gradient).sum()) * 1e10):
        raise np.linalg.LinAlgError("The fit overflowed.")
    curvatures, directions = np.linalg.eigh(hessian)
    step = quadratic.ball_minimum(gradient, curvatures, directions, region.radius)
    step = _step(region, step, (gradient, hessian), wall, axes)

    logs = np.log(np.abs(curvatures) + 1e-300)
    logs = np.minimum(np.maximum(logs - np.sort(logs)[len(logs) // 2], -_METRIC_CLIP), _METRIC_CLIP)
    rate = _LAGGING_METRIC_RATE if region.lag else _METRIC_RATE
    if np.abs(region.metric).max() * np.abs(region.inverse_metric).max() > 1e9:  # As narrow as floats allow.
        rate = 0.0
    stretch = np.exp(-0.5 * rate * (logs - logs.sum() / len(logs)))
    region.metric = region.metric @ (directions * stretch)
    region.inverse_metric = (directions / stretch).T @ region.inverse_metric
    region.step = step @ directions / stretch
    region.gradient = scale * (gradient @ directions) * stretch
    region.hessian = np.diag(scale * curvatures * stretch**2)


def _step(region: Region, step: Floats, model: tuple[Floats, Floats], wall: _Wall, axes: Axes) -> Floats:
    """Hold to each bound, integer or wall that the free `step` breaks, and step again on the rest."""
    fixed, walled, point = np.zeros(len(step), dtype=bool), False, region.centre.copy()
    for _ in range(4):
        point[axes.ordered] = region.centre[axes.ordered] + region.metric @ step
        allowed = axes.snap(axes.clip(point))
        broken = (allowed != point)[axes.ordered] & ~fixed
        crossed = wall is not None and not walled and float(wall[0] @ step) > wall[1]
        if not (crossed or broken.any()):
            break
        fixed, walled = fixed | broken, walled or crossed
        if fixed.all():
            step = _steps(region, allowed, axes)
            break
        normals, levels = region.metric[fixed], (allowed - region.centre)[axes.ordered][fixed]
        if wall is not None and walled:
            normals, levels = np.vstack([normals, wall[0]]), np.append(levels, wall[1])
        step = quadratic.minimum_on_planes(*model, region.radius, normals, levels)
    if not np.isfinite(step).all():
        raise np.linalg.LinAlgError("The wall lies along a bound.")
    return step


def _steps(region: Region, points: Floats, axes: Axes) -> Floats:
    """Express points in the region's coordinates."""
    offsets = points - region.centre
    return (offsets[..., axes.ordered] if len(axes.unordered) else offsets) @ region.inverse_metric.T


def _predict(region: Region, steps: Floats) -> Floats:
    return ((region.gradient + 0.5 * steps @ region.hessian) * steps).sum(axis=-1)


def _batch_size(dimension: int) -> int:
    """Count a step and its probes."""
    return 1 + max(1, round(dimension / 5))


def _sample_size(dimension: int) -> int:
    return min(_MOST_POINTS, int(_POINTS_PER_TERM * (dimension + 1) * (dimension + 2) / 2) + 2)
