"""Breed many trials, and evaluate the few that the model of the ranks finds most promising."""

import numpy as np

from ... import batch
from ...cube.axes import Axes
from ...cube.discrete import stray
from ...evolution.breeding import breed
from ...situation import Situation
from ...types import Floats
from .model import Screen, promise_of

NEARBY = 11

_MOST_AXES, _MOST_RESULTS = 100, 400
_RESULTS_PER_CHOICE = 70  # Each so many make a batch one larger.
_DISCRETE_MOVES = 2.0
_BRED, _VARIED, _UNIFORM = 40, 135, 25
_VARIED_FROM = 5  # How many of the best points are varied.
_SHORTEST, _LONGEST = 0.01, 0.4


def is_screening(situation: Situation) -> bool:
    """Whether evaluations are still few enough for the screen. On free floats it gains nothing."""
    axes = situation.axes
    suited = len(axes.discrete) > 0 and axes.dimension <= _MOST_AXES
    return situation.config.screen and suited and situation.told < _MOST_RESULTS


def screened_trials(situation: Situation, model: Screen, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Choose among the population's trials, variations of the best points and uniform points."""
    axes, run = situation.axes, situation.run
    bred, tickets = breed(run, situation.config, axes, rng.integers(len(run.population), size=_BRED), rng)
    points = np.concatenate([bred, _variations(model, axes, rng), rng.random((_UNIFORM, axes.dimension))])
    tickets = np.concatenate([tickets, batch.blank_tickets(_VARIED + _UNIFORM, NEARBY, run.number)])

    promise = promise_of(model, points, axes)
    promise[situation.novelty.repeats(points, axes)] = np.inf
    # The best of each of several random groups: the best few overall would be near twins.
    count = 1 + situation.told // _RESULTS_PER_CHOICE
    groups = rng.permutation(len(points))[: len(points) // count * count].reshape(count, -1)
    chosen = groups[np.arange(count), promise[groups].argmin(axis=1)]
    return points[chosen], tickets[chosen]


def _variations(model: Screen, axes: Axes, rng: np.random.Generator) -> Floats:
    """Move some of the best points' coordinates, each point by its own distance."""
    top = model.points[model.scores.argsort(kind="stable")[:_VARIED_FROM]]
    points = top[rng.integers(len(top), size=_VARIED)]
    points = np.where(np.isnan(points), rng.random(points.shape), points)
    size, density = rng.random((2, _VARIED, 1))
    moved = (rng.random(points.shape) < np.maximum(density, 1.0 / axes.dimension)) & ~axes.categorical
    steps = _SHORTEST * (_LONGEST / _SHORTEST) ** size * rng.standard_normal(points.shape)
    return stray(axes.clip(points + moved * steps), axes, rng, rate=_DISCRETE_MOVES)
