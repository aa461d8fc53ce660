"""Make many trials, and evaluate the few that the screen's model finds most promising."""

import numpy as np

from ... import batch
from ...constraints.polytope import confine
from ...cube.axes import Axes
from ...cube.discrete import stray
from ...evolution.breeding import breed
from ...evolution.run import ARRAY
from ...situation import Situation
from ...types import Floats
from .model import Screen
from .promise import Promise
from .serving import may_be_short

NEARBY = 11

# Each so many make a batch one larger. A large budget means cheap evaluations, so choosing must be cheap too.
_RESULTS_PER_CHOICE, _CHEAP_RESULTS_PER_CHOICE = 100, 25
_DISCRETE_MOVES = 2.0
_BRED, _VARIED, _UNIFORM = 20, 100, 30
_VARIED_FROM = 5  # How many of the best points are varied.
_SHORTEST, _LONGEST = 0.02, 0.5
_ROUNDS, _REFINED, _REFINED_FROM = 3, 50, 4
_AWAITED_PER_CHOICE, _MOST_CHOICES = 16, 6
_MOST_CAUTION = 6.0  # Each batch draws its own, most often far less.
_RUNNERS_UP = 100


def screened_trials(situation: Situation, screen: Screen, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Choose among the population's trials, variations of the best points and uniform points."""
    axes, run = situation.axes, situation.run
    promise = Promise(screen, axes, _MOST_CAUTION * rng.random() ** 2)
    if len(situation.pending.points):
        promise.expect(situation.pending.points)
    varied = _variations(screen.leaders[:_VARIED_FROM], _VARIED, axes, rng)
    points = np.concatenate([varied, rng.random((_UNIFORM, axes.dimension))])
    tickets = batch.blank_tickets(len(points), NEARBY, run.number)
    if run.stage != ARRAY:
        bred, parentage = breed(
            run, situation.config, axes, rng.integers(len(run.population), size=_BRED), rng
        )
        points, tickets = np.concatenate([points, bred]), np.concatenate([tickets, parentage])

    points, merits = _judged(points, promise, situation, rng)
    for _ in range(_ROUNDS):
        refined = _variations(points[np.argsort(-merits, kind="stable")[:_REFINED_FROM]], _REFINED, axes, rng)
        refined, their_merits = _judged(refined, promise, situation, rng)
        points, merits = np.concatenate([points, refined]), np.concatenate([merits, their_merits])
    tickets = np.concatenate([tickets, batch.blank_tickets(_ROUNDS * _REFINED, NEARBY, run.number)])

    awaited = situation.asked - situation.told
    pace = _RESULTS_PER_CHOICE if may_be_short(situation) else _CHEAP_RESULTS_PER_CHOICE
    count = 1 + situation.told // pace + awaited // _AWAITED_PER_CHOICE
    chosen = _apart(points, merits, promise, min(count, _MOST_CHOICES))
    return points[chosen], tickets[chosen]


def _judged(
    points: Floats, promise: Promise, situation: Situation, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Give the points as they would go out, and their promise. A known point has none."""
    if situation.polytope is not None:
        points = confine(situation.polytope, points, situation.axes, rng)
    return points, np.where(situation.novelty.repeats(points, situation.axes), -np.inf, promise.of(points))


def _apart(points: Floats, merits: Floats, promise: Promise, count: int) -> list[int]:
    """Choose one point after another, each time as if those before it were being evaluated."""
    rows = np.argsort(-merits, kind="stable")
    chosen, rows = [int(rows[0])], rows[1:_RUNNERS_UP]
    while len(chosen) < count:
        promise.expect(points[chosen[-1:]])
        best = np.minimum(merits[rows], promise.of(points[rows])).argmax()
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
