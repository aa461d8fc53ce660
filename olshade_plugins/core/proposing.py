"""Making each phase's next batch. It reads the state, and only counts what it hands out."""

import math

import numpy as np

from . import batch
from .batch import Batch
from .constraints.polytope import confine
from .constraints.repair import repair
from .cube.novelty import set_apart
from .evolution.breeding import breed_in_neighbourhoods
from .evolution.starts import start_points
from .situation import PROPOSING, STARTING, random_stream
from .sources.population import PopulationSource
from .sources.screen.serving import FIRST_RESULTS, fills_population, is_serving
from .state import State
from .types import Floats

_LEAST_FILLERS, _ROWS_PER_FILLER = 4, 8  # Uniform points, for workers that ask while the whole array is out.


def array_batch(state: State) -> Batch:
    """Give more of the run's first points, or uniform ones if all are out and too few are back."""
    run, dimension = state.run, state.axes.dimension
    source, brief = state.sources[state.schedule.turn], fills_population(state)
    if brief and isinstance(source, PopulationSource) and source.screens(state):
        return generation_batch(state)
    rng = random_stream(state, PROPOSING, state.asked)
    handed = max(0, state.asked - run.first_serial)
    if handed < run.start_size:
        shared = random_stream(state, STARTING, run.first_serial)
        points = start_points(state.config, dimension, run.start_size, shared)[handed:]
        if brief:  # The screen takes over once a few are back.
            points = points[: max(1, FIRST_RESULTS - handed, handed // _ROWS_PER_FILLER)]
    else:
        points = rng.random((max(_LEAST_FILLERS, run.start_size // _ROWS_PER_FILLER), dimension))
    return _hand_out(state, points, batch.blank_tickets(len(points), batch.ARRAY, run.number), rng)


def neighbourhood_batch(state: State) -> Batch:
    """Give a trial for each row of the array, as far as the init phase's share of the budget goes."""
    run, rng = state.run, random_stream(state, PROPOSING, state.asked)
    points, tickets = breed_in_neighbourhoods(run, state.axes, rng)
    room = None if run.budget is None else max(1, math.ceil(state.config.init_share * run.budget) - run.told)
    return _hand_out(state, points[:room], tickets[:room], rng)


def generation_batch(state: State) -> Batch:
    """Give the candidates of the source whose turn it is. In the paper, that is always the population."""
    rng = random_stream(state, PROPOSING, state.asked)
    source = state.sources[state.schedule.turn]
    points, tickets = source.propose(state, rng)
    if source.repaired and state.constrained and state.config.repair:
        points = repair(state.survey, points, state.axes)
    if state.asked > state.told and state.config.shares_turns:
        # Workers that race each other each use only the first row of a batch of their own.
        order = rng.permutation(len(points))
        points, tickets = points[order], tickets[order]
    return _numbered(state, points, tickets) if source.repeats else _hand_out(state, points, tickets, rng)


def needs_pending(state: State) -> bool:
    """Whether the next batch depends on `state.pending`, which is otherwise not kept."""
    return is_serving(state)


def _hand_out(state: State, points: Floats, tickets: Floats, rng: np.random.Generator) -> Batch:
    if state.polytope is not None:
        points = confine(state.polytope, points, state.axes, rng)
    if state.config.avoid_repeats:
        proposed, points = points, state.novelty.renew(points, state.axes, rng)
        if state.polytope is not None and points is not proposed:
            points = confine(state.polytope, points, state.axes, rng)
        if state.asked > state.told:
            points = set_apart(points, state.axes, rng)
    return _numbered(state, points, tickets)


def _numbered(state: State, points: Floats, tickets: Floats) -> Batch:
    tickets[:, batch.SERIAL] = np.arange(state.asked, state.asked + len(points))
    if needs_pending(state):
        state.pending.add(points, tickets[:, batch.SERIAL])
    state.asked += len(points)
    state.informed = False
    return Batch(points, tickets, state.run.phase)
