"""Maximizing the acquisition function, by rounds of random variations."""

import numpy as np

from ... import batch
from ...constraints.polytope import confine
from ...context import Context
from ...cube.axes import Axes
from ...cube.discrete import stray
from ...types import Floats
from .acquisition import Acquisition
from .rivals import Rival, draw_rival
from .surrogate import Surrogate

ACQUIRED = 11

_RESULTS_PER_CHOICE, _AWAITED_PER_CHOICE, _MOST_CHOICES = 100, 16, 6  # Each so many make a batch one larger.
_VARIED, _UNIFORM, _VARIED_FROM = 120, 60, 5  # The last is how many of the best points are varied.
_ROUNDS, _REFINED, _REFINED_FROM = 4, 40, 3
_SHORTEST, _LONGEST, _DISCRETE_MOVES = 0.01, 0.4, 1.5
_RUNNERS_UP = 100
_WIDEST_BOUND = 3.2  # Standard deviations. Each choice draws its own, so some exploit and some explore.
_WIDEST_RIVAL_BOUND = 1.0  # Another category is exploring enough.
_SURE = 1.0  # Standard deviations by which a bound of the box must be the better place.
_SURE_FROM = 9  # Results per variable. With fewer, even a variable that matters may not show it.


def acquire(context: Context, surrogate: Surrogate, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Choose among variations of the best points and uniform points."""
    if rival := draw_rival(context, surrogate, rng):
        surrogate = rival.view(surrogate)
    axes, bound = context.axes, (_WIDEST_RIVAL_BOUND if rival else _WIDEST_BOUND) * rng.random()
    acquisition = Acquisition(surrogate, axes, bound)
    if len(context.pending.points):
        acquisition.expect(context.pending.points)
    varied = _variations(surrogate.best(_VARIED_FROM), _VARIED, axes, rng)
    points, merits = _judged(
        np.vstack([varied, rng.random((_UNIFORM, axes.dimension))]), rival, acquisition, context, rng
    )
    for _ in range(_ROUNDS):
        refined = _variations(points[np.argsort(-merits, kind="stable")[:_REFINED_FROM]], _REFINED, axes, rng)
        refined, their_merits = _judged(refined, rival, acquisition, context, rng)
        points, merits = np.concatenate([points, refined]), np.concatenate([merits, their_merits])

    count = 1 + context.told // _RESULTS_PER_CHOICE + (context.asked - context.told) // _AWAITED_PER_CHOICE
    chosen = points[_apart(points, merits, acquisition, min(count, _MOST_CHOICES))]
    if context.polytope is None:
        chosen = np.array([_off_bounds(point, acquisition, context, rng) for point in chosen])
    return chosen, batch.blank_tickets(len(chosen), ACQUIRED, context.run.number)


def _judged(
    points: Floats, rival: Rival | None, acquisition: Acquisition, context: Context, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Give the points as they would go out, and their acquisition. A known point has none."""
    if rival:
        points = rival.imposed_on(points)
    if context.polytope is not None:
        points = confine(context.polytope, points, context.axes, rng)
    return points, np.where(context.novelty.repeats(points, context.axes), -np.inf, acquisition.of(points))


def _apart(points: Floats, merits: Floats, acquisition: Acquisition, count: int) -> list[int]:
    """Choose one point after another, each time as if those before it were being evaluated."""
    rows = np.argsort(-merits, kind="stable")
    chosen, rows = [int(rows[0])], rows[1:_RUNNERS_UP]
    while len(chosen) < count:
        acquisition.expect(points[chosen[-1:]])
        best = np.minimum(merits[rows], acquisition.of(points[rows])).argmax()
        chosen, rows = [*chosen, int(rows[best])], np.delete(rows, best)
    return chosen


def _off_bounds(
    point: Floats, acquisition: Acquisition, context: Context, rng: np.random.Generator
) -> Floats:
    """Draw anew the variables that lie on a bound for no sure gain. The deviation alone peaks there."""
    axes = context.axes
    if not len(edges := np.flatnonzero(((point <= axes.low) | (point >= axes.high)) & ~axes.categorical)):
        return point
    drawn, moved = rng.random(axes.dimension), point.copy()
    singly = np.where(edges[:, None] == np.arange(axes.dimension), drawn, point)
    sure = _SURE * min(1.0, (context.told - context.cut_short) / (_SURE_FROM * axes.dimension)) ** 2
    idle = edges[acquisition.contrasts(point, singly) < sure]
    moved[idle] = drawn[idle]
    return point if context.novelty.repeats(moved[None], axes)[0] else moved


def _variations(origins: Floats, count: int, axes: Axes, rng: np.random.Generator) -> Floats:
    """Move some coordinates of the origins, each variation by its own distance."""
    points = origins[rng.integers(len(origins), size=count)]
    points = np.where(np.isnan(points), rng.random(points.shape), points)
    size, density = rng.random((2, count, 1))
    moved = (rng.random(points.shape) < np.maximum(density, 1.0 / axes.dimension)) & ~axes.categorical
    steps = _SHORTEST * (_LONGEST / _SHORTEST) ** size * rng.standard_normal(points.shape)
    return stray(axes.clip(points + moved * steps), axes, rng, rate=_DISCRETE_MOVES)
