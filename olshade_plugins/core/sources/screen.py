"""The screen: breed many trials, and evaluate the few that the model of the ranks finds most promising."""

import numpy as np

from .. import batch
from ..cube.axes import Axes
from ..cube.discrete import stray
from ..evolution.breeding import breed
from ..state import State
from ..types import Floats
from . import ranker

_BRED, _VARIED, _UNIFORM = 40, 135, 25
_VARIED_FROM = 5  # How many of the best points are varied.
_SHORTEST, _LONGEST = 0.01, 0.4


def screened_trials(state: State, model: ranker.Ranker, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Choose among the population's trials, variations of the best points and uniform points."""
    axes, run = state.axes, state.run
    bred, tickets = breed(run, state.config, axes, rng.integers(len(run.population), size=_BRED), rng)
    points = np.concatenate([bred, _variations(model, axes, rng), rng.random((_UNIFORM, axes.dimension))])
    tickets = np.concatenate([tickets, batch.blank_tickets(_VARIED + _UNIFORM, batch.NEARBY, run.number)])

    promise = ranker.promise(model, points, axes)
    promise[state.novelty.repeats(points, axes)] = np.inf
    # The best of each of several random groups: the best few overall would be near twins.
    count = 1 + state.told // 70
    groups = rng.permutation(len(points))[: len(points) // count * count].reshape(count, -1)
    chosen = groups[np.arange(count), promise[groups].argmin(axis=1)]
    return points[chosen], tickets[chosen]


def _variations(model: ranker.Ranker, axes: Axes, rng: np.random.Generator) -> Floats:
    """Move some of the best points' coordinates, each point by its own distance."""
    top = model.points[model.scores.argsort(kind="stable")[:_VARIED_FROM]]
    points = top[rng.integers(len(top), size=_VARIED)]
    points = np.where(np.isnan(points), rng.random(points.shape), points)
    size, density = rng.random((2, _VARIED, 1))
    moved = (rng.random(points.shape) < np.maximum(density, 1.0 / axes.dimension)) & ~axes.categorical
    steps = _SHORTEST * (_LONGEST / _SHORTEST) ** size * rng.standard_normal(points.shape)
    return stray(axes.clip(points + moved * steps), axes, rng, rate=2.0)
