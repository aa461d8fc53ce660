"""A trust region round a good point: its candidates, and what it learns from their results.

Each batch is the models' minimum and a few probes round it, which keep them informed in every direction.
Results are judged by their merit: the value, plus a penalty for each constraint's violation.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...cube.axes import Axes
from ...ordering import FAILED, UNEVALUATED, value_of
from ...types import Floats, Ints, Score, Scores

STEP, PROBE = 8, 9
_PREDICTED, _BASELINE = batch.PAYLOAD + 2, batch.PAYLOAD + 3  # A change of the merit, and from what.
_FIRST_RADIUS = 0.16  # For each axis.

_AXES_PER_PROBE = 5
_PROBE_RADIUS = 0.35  # Of the region's.
_PROBE_ADVANCE = -0.6, 0.5  # The mean and deviation of the logarithm of a probe's share of the step.
_ACCURACY_RATE, _CLOSE = 0.02, 0.5
_HELPFUL, _SUCCESSFUL = 0.1, 0.35  # Shares of the predicted gain.
_SHRINKING, _SHRINKING_ON_SUCCESS, _SHRINKING_WITHOUT_MODEL = 0.84, 0.55, 0.97
_GROWTH, _GROWTH_ON_SUCCESS = 1.5, 1.9  # Times the step's length.
_HALVING_LAG_OF_ACCURACY, _HALVING_LAG_OF_SHRINKING, _HALVING_LAG_OF_GROWTH = 10, 40, 100
_MOST_SHRINKING_ON_MOVE, _RADIUS_PER_MOVE = 0.3, 0.5
_LEAST_RADIUS = 1e-20
_BLIND_SHRINKING = 0.7  # After as many steps as there are axes.


@dataclass(eq=False)
class Region:
    """A trust region over the ordered axes: `centre + metric @ step`, for steps within `radius`."""

    centre: Floats
    score: Score
    radius: float
    metric: Floats
    inverse_metric: Floats
    step: Floats
    gradient: Floats
    hessian: Floats
    """With `step` and `gradient`, the objective's last fit, in the region's coordinates."""
    accuracy: float
    """How often the models' recent predictions were within half of the true change."""
    lag: float = 0.0
    """How many other candidates went out while the last step was away."""
    stale: bool = True
    told: int = 0
    centre_constraints: Floats = field(default_factory=lambda: np.empty(0))
    """The centre's own constraint values."""
    penalties: Floats = field(default_factory=lambda: np.empty(0))
    """What a unit of each constraint's violation adds to the merit."""
    predicted_change: float | None = None
    """The change of merit that the step promises, if it was planned along constraints."""
    found: Score = FAILED
    """The best score that it has held or found. Beside a constraint, the centre may be a worse one."""
    rival: Score = FAILED
    """The best score that the regions before it had reached."""
    span: float = 0.0
    """The most that the merit has varied round the centre."""
    failures_separable: bool = False
    """Whether failures have been seen to depend on the place."""
    since: int = 0
    """The number of the first result that its models may use."""
    rescaled: bool = False
    """Whether it began at a scale that it was given."""
    forecast: float = -math.inf
    """The lowest merit that it may yet reach."""
    idle: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    """The ordered axes that hardly matter at this scale, which are drawn anew for each candidate."""


def new_region(centre: Floats, score: Score, accuracy: float, axes: Axes) -> Region:
    """Open a wide, round region. The score is FAILED for a centre that has not been evaluated."""
    count = len(axes.ordered)
    return Region(
        centre=axes.snap(centre),
        score=score,
        radius=_FIRST_RADIUS * math.sqrt(count),
        metric=np.eye(count),
        inverse_metric=np.eye(count),
        step=np.zeros(count),
        gradient=np.zeros(count),
        hessian=np.zeros((count, count)),
        accuracy=accuracy,
        found=score,
    )


def rescale(region: Region, scale: Floats, axes: Axes) -> None:
    """Give the region a length on each axis."""
    typical = math.exp(np.log(scale[axes.ordered]).mean())
    region.metric, region.inverse_metric = (
        np.diag((scale[axes.ordered] / typical) ** power) for power in (1, -1)
    )
    region.radius, region.rescaled = typical * math.sqrt(len(axes.ordered)), True


def candidates(
    region: Region, with_step: bool, axes: Axes, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Give probes round the models' minimum, with their tickets. The first may be the minimum itself."""
    dimension = len(region.step)
    count = dimension + 2 if region.score == FAILED else batch_size(dimension)
    noise = rng.standard_normal((count, dimension)) * (_PROBE_RADIUS * region.radius / math.sqrt(dimension))
    if not region.centre_constraints.size and region.predicted_change is None:  # The step may overshoot.
        noise += (rng.lognormal(*_PROBE_ADVANCE, (count, 1)) - 1.0) * region.step
    tickets = batch.blank_tickets(count, PROBE)
    if with_step and region.step.any():
        noise[0], tickets[0, batch.OPERATOR] = 0.0, STEP
    points = np.empty((count, axes.dimension))
    points[:] = region.centre
    points[:, axes.ordered] += (region.step + noise) @ region.metric.T
    if len(region.idle):
        points[:, axes.ordered[region.idle]] = rng.random((count, len(region.idle)))
    return axes.snap(axes.clip(points)), tickets


def write_predictions(region: Region, points: Floats, tickets: Floats, axes: Axes) -> None:
    """Note on the tickets what the models expect. Along constraints, they only speak for the step."""
    if region.score != FAILED:
        tickets[:, _BASELINE] = centre_merit(region)
        if region.predicted_change is None:
            tickets[:, _PREDICTED] = predict(region, steps_to(region, points, axes))
        else:
            tickets[:, _PREDICTED] = region.predicted_change * (tickets[:, batch.OPERATOR] == STEP)


def merits(region: Region, scores: Scores, constraints: Floats) -> Floats:
    """Judge results. Violating a constraint that has no penalty yet is as bad as a failure."""
    values = value_of(scores)
    if not constraints.shape[1]:
        return values
    if value_of(region.score) == UNEVALUATED:  # Only feasibility can guide it.
        values = np.where(scores == FAILED, np.inf, 0.0)
    penalties = np.append(region.penalties, np.full(constraints.shape[1], np.inf))[: constraints.shape[1]]
    with np.errstate(all="ignore"):
        return values + np.where(constraints > 0.0, constraints * penalties, 0.0).sum(axis=1)


def centre_merit(region: Region) -> float:
    """Give the centre's merit, at most `UNEVALUATED`."""
    if not region.centre_constraints.size:
        return min(float(value_of(region.score)), UNEVALUATED)
    return min(
        float(merits(region, np.array([region.score]), region.centre_constraints[None])[0]), UNEVALUATED
    )


def learn(
    region: Region,
    points: Floats,
    scores: Scores,
    constraints: Floats,
    tickets: Floats,
    asked: int,
    axes: Axes,
) -> None:
    """Judge the models by their own candidates' results, then resize the region and move it to the best."""
    region.told += len(scores)
    region.lag = max(0.0, asked - float(tickets[:, batch.SERIAL].min()) - batch_size(len(region.step)))
    judged, present = merits(region, scores, constraints), centre_merit(region)
    constrained, penalized = region.predicted_change is not None, present < UNEVALUATED
    rate = (
        _ACCURACY_RATE
        / (1.0 + region.lag / _HALVING_LAG_OF_ACCURACY)
        * (batch_size(len(region.step)) if constrained else 1)
    )
    for point, score, merit, ticket in zip(points, scores, judged.tolist(), tickets.tolist(), strict=True):
        predicted, change = ticket[_PREDICTED], merit - ticket[_BASELINE]
        if predicted and score != FAILED and not (constrained and merit == math.inf):
            close = (
                change < _SUCCESSFUL * predicted
                if constrained
                else abs(change - predicted) < _CLOSE * abs(change)
            )
            region.accuracy += rate * (close - region.accuracy)
        # A late step may have been overtaken, and still have kept its promise.
        helped = (
            merit < present if penalized else score < region.score
        ) or change < _HELPFUL * predicted < 0.0
        if constrained and merit == math.inf:  # A constraint that only says no: this helps to place it.
            _resize(region, _BLIND_SHRINKING ** (bool(predicted) / len(region.step)))
        elif predicted and ticket[batch.OPERATOR] == STEP:
            step = steps_to(region, point, axes)
            reach = math.sqrt(step @ step) / region.radius
            _resize(region, _verdict(helped, change < _SUCCESSFUL * predicted, reach))
        elif not (predicted or helped or (constrained and region.predicted_change)):
            _resize(region, _SHRINKING_WITHOUT_MODEL)

    region.found = min(region.found, scores.min())
    best = judged.argmin() if penalized else scores.argmin()
    if judged[best] < present if penalized else scores[best] < region.score:
        region.centre, region.score = axes.snap(points[best].copy()), scores[best]
        region.centre_constraints = constraints[best].copy()


def move(region: Region, centre: Floats, score: Score, axes: Axes) -> None:
    """Take up a better point that another solver found, at the scale of the way there."""
    way = float(np.linalg.norm(steps_to(region, centre, axes)))
    region.radius = max(_MOST_SHRINKING_ON_MOVE * region.radius, _RADIUS_PER_MOVE * way, _LEAST_RADIUS)
    region.centre, region.score, region.found = axes.snap(centre), score, score


def steps_to(region: Region, points: Floats, axes: Axes) -> Floats:
    """Express points in the region's coordinates."""
    offsets = points - region.centre
    return (offsets[..., axes.ordered] if len(axes.unordered) else offsets) @ region.inverse_metric.T


def predict(region: Region, steps: Floats) -> Floats:
    """Predict the change of the objective."""
    return ((region.gradient + 0.5 * steps @ region.hessian) * steps).sum(axis=-1)


def batch_size(dimension: int) -> int:
    """Count a step and its probes."""
    return 1 + max(1, round(dimension / _AXES_PER_PROBE))


def _verdict(helped: bool, successful: bool, reach: float) -> float:
    """Say by what factor the radius should change, after a step of `reach` radii."""
    if helped and successful:
        return max(_SHRINKING_ON_SUCCESS, _GROWTH_ON_SUCCESS * reach)
    return max(_SHRINKING, _GROWTH * reach) if helped else _SHRINKING


def _resize(region: Region, factor: float) -> None:
    """Steps that were under way together share one verdict on the radius."""
    halving = _HALVING_LAG_OF_SHRINKING if factor < 1 else _HALVING_LAG_OF_GROWTH
    region.radius = max(_LEAST_RADIUS, region.radius * factor ** (1 / (1 + region.lag / halving)))
