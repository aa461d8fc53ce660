"""Making each phase's next batch. It reads the state, and only counts what it hands out."""

import math

import numpy as np

from . import batch, gaussian, lines, ranker, region, schedule
from .batch import Batch
from .breeding import breed, breed_in_neighbourhoods
from .companions import take_part
from .discrete import stray
from .novelty import set_apart
from .ordering import FAILED
from .starts import start_points
from .state import PROPOSING, STARTING, State, random_stream
from .types import Floats

_BRED_PER_SCREENING = 40
_NEARBY = 160
_UNIFORM = 25
_STRAY = 2.0
_SCREENED_BATCH = 70
_NEAR_LOW = 0.01
_NEAR_HIGH = 0.4
_NEAR_TOP = 5


def array_batch(state: State) -> Batch:
    """Give the rest of the run's first points, or uniform ones if all are out and too few are back."""
    run, dimension = state.run, state.axes.dimension
    rng = random_stream(state, PROPOSING, state.asked)
    handed = max(0, state.asked - run.first_serial)
    if handed < run.start_size:
        shared = random_stream(state, STARTING, run.first_serial)
        points = start_points(state.config, dimension, run.start_size, shared)[handed:]
    else:
        points = rng.random((max(4, run.start_size // 8), dimension))
    return _hand_out(state, points, batch.blank_tickets(len(points), batch.ARRAY, run.number), rng)


def neighbourhood_batch(state: State) -> Batch:
    """Give a trial for each row of the array, as far as the init phase's share of the budget goes."""
    run, rng = state.run, random_stream(state, PROPOSING, state.asked)
    points, tickets = breed_in_neighbourhoods(run, state.axes, rng)
    room = None if run.budget is None else max(1, math.ceil(state.config.init_share * run.budget) - run.told)
    return _hand_out(state, points[:room], tickets[:room], rng)


def generation_batch(state: State) -> Batch:
    """Give the population's trials or, when it is their turn, a companion's candidates."""
    rng = random_stream(state, PROPOSING, state.asked)
    axes, turn = state.axes, state.schedule.turn
    if turn == schedule.STEP and state.region is not None:
        unexplored = state.region.score == FAILED
        count = axes.dimension + 2 if unexplored else region.batch_size(axes)
        points, tickets = region.propose(state.region, count, state.informed, axes, rng)
    elif turn == schedule.SHAPE and state.gaussian is not None:
        points = gaussian.sample(state.gaussian, state.gaussian.size, axes, rng)
        tickets = batch.blank_tickets(len(points), batch.GAUSSIAN, state.gaussian.epoch)
    elif turn == schedule.AXIS and state.lines is not None:
        points, tickets = lines.propose(state.lines, 10 + state.told // 50, axes, rng)
    elif state.ranker is not None and len(state.ranker.fitted):
        points, tickets = _screened_trials(state, state.ranker, rng)
    else:
        size = len(state.run.population)
        # A whole generation would keep the companions waiting for most of a short study.
        count = min(size, 8 + state.told // 20) if take_part(state) else size
        parents = np.arange(size) if count == size else rng.permutation(size)[:count]
        points, tickets = breed(state.run, state.config, axes, parents, rng)
    if state.asked > state.told and take_part(state):
        # Workers that race each other each use only the first row of a batch of their own.
        order = rng.permutation(len(points))
        points, tickets = points[order], tickets[order]
    return _hand_out(state, points, tickets, rng)


def _screened_trials(state: State, model: ranker.Ranker, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Breed many trials, add variations of the best points, and keep the few that promise most."""
    axes, run = state.axes, state.run
    parents = rng.integers(len(run.population), size=_BRED_PER_SCREENING)
    bred, tickets = breed(run, state.config, axes, parents, rng)
    top = model.points[model.scores.argsort(kind="stable")[:_NEAR_TOP]]
    nearby = top[rng.integers(len(top), size=_NEARBY)]
    nearby = np.where(np.isnan(nearby), rng.random(nearby.shape), nearby)
    size, density = rng.random((2, _NEARBY, 1))
    moved = rng.random(nearby.shape) < np.maximum(density, 1.0 / axes.dimension)
    steps = _NEAR_LOW * (_NEAR_HIGH / _NEAR_LOW) ** size * rng.standard_normal(nearby.shape)
    nearby = axes.clip(nearby + moved * np.where(axes.categorical, 0.0, steps))
    nearby = stray(nearby, axes, rng, rate=_STRAY)
    nearby[: _UNIFORM] = rng.random((_UNIFORM, axes.dimension))
    points = np.concatenate([bred, nearby])
    tickets = np.concatenate([tickets, batch.blank_tickets(_NEARBY, batch.NEARBY, run.number)])

    promise = ranker.promise(model, points, axes)
    promise[state.novelty.repeats(points, axes)] = np.inf
    # The best of each of several random groups: the best few overall would be near twins.
    count = 1 + state.told // _SCREENED_BATCH
    groups = rng.permutation(len(points))[: len(points) // count * count].reshape(count, -1)
    chosen = groups[np.arange(count), promise[groups].argmin(axis=1)]
    return points[chosen], tickets[chosen]


def _hand_out(state: State, points: Floats, tickets: Floats, rng: np.random.Generator) -> Batch:
    if state.config.avoid_repeats:
        points = state.novelty.renew(points, state.axes, rng)
        if state.asked > state.told:
            points = set_apart(points, state.axes, rng)
    tickets[:, batch.SERIAL] = np.arange(state.asked, state.asked + len(points))
    state.asked += len(points)
    state.informed = False
    return Batch(points, tickets, state.run.phase)
