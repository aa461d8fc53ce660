"""Not evaluating a point twice when candidates are moved after the engine has proposed them."""

from collections.abc import Callable

import numpy as np

from ..core import State
from ..core.answer import is_repeat
from ..core.batch import SERIAL
from ..core.cube.novelty import Novelty, find_untried, fingerprints
from ..core.types import Floats, Ints

Move = Callable[[Ints, Floats], Floats]


def move_to_untried(
    state: State, points: Floats, tickets: Floats, move: Move, given: set[float] | None = None
) -> tuple[Floats, list[int]]:
    """Move candidates as a repair does. Give where they land, and which rows are still on known points.

    Many candidates may land on one point. Any that lands on a known one is tried again from ever further off.

    Args:
        state: The search. It awaits the points that are given.
        points, tickets: The candidates.
        move: Takes some rows' indices and a point for each, and gives where those points go. The last call
            for a row is the one that counts.
        given: The fingerprints of further known points. Those of the new ones are added.
    """
    landed = move(np.arange(len(points)), points).copy()
    if not state.config.avoid_repeats:
        return landed, []
    axes, novelty, given = state.axes, state.novelty, set() if given is None else given
    asked, rows = fingerprints(points, axes), np.flatnonzero(~is_repeat(tickets)).tolist()

    def still_known(rows: list[int], landed: Floats) -> list[int]:
        pairs = zip(rows, fingerprints(landed, axes), strict=True)
        return [row for row, key in pairs if not claim_key(novelty, given, key, asked[row])]

    def claim(rows: list[int], tried: Floats) -> tuple[Floats, list[int]]:
        return (landed := move(np.array(rows), tried)), still_known(rows, landed)

    if not (rows := still_known(rows, landed[rows])):
        return landed, []
    return find_untried(landed, rows, claim, axes, walk_of(state, tickets[rows[0]]))


def claim_key(novelty: Novelty, given: set[float], key: float, asked: float) -> bool:
    """Await a fingerprint and add it to those `given`, unless it is known. Say whether it was untried.

    The one that was `asked` for is awaited already, on behalf of the same candidate.
    """
    if key in given or key in novelty.told or (key in novelty.awaited and key != asked):
        return False
    novelty.awaited.add(key)
    given.add(key)
    return True


def walk_of(state: State, ticket: Floats) -> np.random.Generator:
    """Give the randomness with which a candidate looks for an untried point."""
    return np.random.default_rng([state.seed, int(ticket[SERIAL])])
