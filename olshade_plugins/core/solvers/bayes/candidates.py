"""Maximising the acquisition function, by rounds of random variations."""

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

# Each so many make a batch one larger. A large budget means cheap evaluations, so choosing must be cheap too.
_RESULTS_PER_CHOICE, _CHEAP_RESULTS_PER_CHOICE = 100, 25
_DISCRETE_MOVES = 2.0
_VARIED, _UNIFORM = 120, 30
_VARIED_FROM = 5  # How many of the best points are varied.
_SHORTEST, _LONGEST = 0.02, 0.5
_ROUNDS, _REFINED, _REFINED_FROM = 3, 50, 4
_AWAITED_PER_CHOICE, _MOST_CHOICES = 16, 6
_MOST_CAUTION = 10.0  # Each batch draws its own, most often far less.
_RUNNERS_UP = 100


def acquire(
    context: Context, surrogate: Surrogate, short: bool, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Choose among variations of the best points and uniform points. A `short` study takes fewer at once."""
    axes = context.axes
    if rival := draw_rival(context, surrogate, rng):
        surrogate = rival.view(surrogate)
    acquisition = Acquisition(surrogate, axes, _MOST_CAUTION * rng.random() ** 2)
    if len(context.pending.points):
        acquisition.expect(context.pending.points)
    varied = _variations(surrogate.best(_VARIED_FROM), _VARIED, axes, rng)
    points = np.concatenate([varied, rng.random((_UNIFORM, axes.dimension))])
    points, merits = _judged(points, rival, acquisition, context, rng)
    for _ in range(_ROUNDS):
        refined = _variations(points[np.argsort(-merits, kind="stable")[:_REFINED_FROM]], _REFINED, axes, rng)
        refined, their_merits = _judged(refined, rival, acquisition, context, rng)
        points, merits = np.concatenate([points, refined]), np.concatenate([merits, their_merits])

    awaited = context.asked - context.told
    pace = _RESULTS_PER_CHOICE if short else _CHEAP_RESULTS_PER_CHOICE
    count = 1 + context.told // pace + awaited // _AWAITED_PER_CHOICE
    chosen = _apart(points, merits, acquisition, min(count, _MOST_CHOICES))
    return points[chosen], batch.blank_tickets(len(chosen), ACQUIRED, context.run.number)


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


def _variations(origins: Floats, count: int, axes: Axes, rng: np.random.Generator) -> Floats:
    """Move some coordinates of the origins, each variation by its own distance."""
    points = origins[rng.integers(len(origins), size=count)]
    points = np.where(np.isnan(points), rng.random(points.shape), points)
    size, density = rng.random((2, count, 1))
    moved = (rng.random(points.shape) < np.maximum(density, 1.0 / axes.dimension)) & ~axes.categorical
    steps = _SHORTEST * (_LONGEST / _SHORTEST) ** size * rng.standard_normal(points.shape)
    return stray(axes.clip(points + moved * steps), axes, rng, rate=_DISCRETE_MOVES)
