"""Making each phase's next batch. It reads the state, and only counts what it hands out."""

import math

import numpy as np

from . import batch
from .batch import Batch
from .cube.novelty import set_apart
from .evolution.breeding import breed, breed_in_neighbourhoods
from .evolution.starts import start_points
from .sources import gaussian, lines, schedule
from .sources.companions import take_part
from .sources.screen import screened_trials
from .sources.trust_region import region
from .state import PROPOSING, STARTING, State, random_stream
from .types import Floats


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
        points, tickets = region.propose(state.region, state.informed, axes, rng)
    elif turn == schedule.SHAPE and state.gaussian is not None:
        points = gaussian.sample(state.gaussian, state.gaussian.size, axes, rng)
        tickets = batch.blank_tickets(len(points), batch.GAUSSIAN, state.gaussian.epoch)
    elif turn == schedule.AXIS and state.lines is not None:
        points, tickets = lines.propose(state.lines, 10 + state.told // 50, axes, rng)
    elif state.ranker is not None and len(state.ranker.fitted):
        points, tickets = screened_trials(state, state.ranker, rng)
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


def _hand_out(state: State, points: Floats, tickets: Floats, rng: np.random.Generator) -> Batch:
    if state.config.avoid_repeats:
        points = state.novelty.renew(points, state.axes, rng)
        if state.asked > state.told:
            points = set_apart(points, state.axes, rng)
    tickets[:, batch.SERIAL] = np.arange(state.asked, state.asked + len(points))
    state.asked += len(points)
    state.informed = False
    return Batch(points, tickets, state.run.phase)
