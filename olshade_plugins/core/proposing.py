"""Making each phase's next batch. It reads the state, and only counts what it hands out."""

import math

import numpy as np

from . import batch
from .batch import Batch
from .constraints.polytope import confine
from .constraints.repair import repair
from .context import PROPOSING, random_stream
from .cube.novelty import fingerprints, set_apart
from .evolution.breeding import breed_in_neighbourhoods
from .numerics.quiet import quietly
from .portfolio import table
from .state import State
from .types import Floats


@quietly
def solver_batch(state: State) -> Batch:
    """Give the candidates of the solver whose turn it is. In the paper, that is always the population."""
    rng = random_stream(state, PROPOSING, state.asked)
    solver = state.solvers[state.policy.turn or table.POPULATION]
    points, tickets = solver.propose(state, rng)
    if solver.has_runs:
        tickets[:, batch.EPOCH] = solver.epoch
    if state.config.shares_turns and tickets[0, batch.OPERATOR] != batch.ARRAY:
        if solver.repaired and state.constrained and state.config.repair:
            points = repair(state.archive.points, state.archive.constraints, points, state.axes)
        if state.asked > state.told:
            # Workers that race each other each use only the first row of a batch of their own.
            order = rng.permutation(len(points))
            points, tickets = points[order], tickets[order]
        if not np.isfinite(tickets).all():
            tickets = np.nan_to_num(tickets)
    return _numbered(state, points, tickets) if solver.repeats else _hand_out(state, points, tickets, rng)


@quietly
def neighbourhood_batch(state: State) -> Batch:
    """Give a trial for each row of the array, as far as the init phase's share of the budget goes."""
    run, rng = state.run, random_stream(state, PROPOSING, state.asked)
    points, tickets = breed_in_neighbourhoods(run, state.axes, rng)
    room = None if run.budget is None else max(1, math.ceil(state.config.init_share * run.budget) - run.told)
    return _hand_out(state, points[:room], tickets[:room], rng)


def needs_pending(state: State) -> bool:
    """Whether the next batch depends on `state.pending`, which is otherwise not kept."""
    return state.policy.reads_pending


def _hand_out(state: State, points: Floats, tickets: Floats, rng: np.random.Generator) -> Batch:
    if state.polytope is not None:
        points = confine(state.polytope, points, state.axes, rng)
    if state.config.avoid_repeats:
        proposed, keys = points, fingerprints(points, state.axes)
        if (points := state.novelty.renew(points, keys, state.axes, rng)) is not proposed:
            if state.polytope is not None:
                points = confine(state.polytope, points, state.axes, rng)
            keys = fingerprints(points, state.axes)
        tickets[:, batch.FINGERPRINT] = keys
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
