"""What a search can learn of points that it did not propose, short of their results."""

import numpy as np

from .absorbing import absorb
from .batch import SERIAL, Results, blank_tickets
from .cube.novelty import fingerprints
from .state import State
from .types import Floats


def await_points(state: State, points: Floats) -> Floats:
    """Count points as being evaluated, so that later candidates keep away from them. Give their tickets."""
    tickets = blank_tickets(len(points))
    tickets[:, SERIAL] = np.arange(state.asked, state.asked + len(points))
    state.asked += len(points)
    state.policy.settled += len(points)  # No solver pays for them.
    state.pending.add(points, tickets[:, SERIAL])
    reserve(state, points)
    return tickets


def reserve(state: State, points: Floats) -> None:
    """Have no candidate repeat these points."""
    if state.config.avoid_repeats:
        state.novelty.awaited.update(fingerprints(points, state.axes))


def absorb_nearby(state: State, results: Results) -> None:
    """Learn from results that were measured only near their points, which so remain untried."""
    untried = set(fingerprints(results.points, state.axes)) - state.novelty.told
    awaited = untried & state.novelty.awaited
    absorb(state, results)
    state.novelty.told -= untried
    state.novelty.awaited |= awaited
