"""Not evaluating a point twice when candidates are moved after the engine has proposed them."""

from collections.abc import Callable

import numpy as np

from ..core import Axes, State
from ..core.answer import is_repeat
from ..core.batch import SERIAL
from ..core.cube.novelty import fingerprints
from ..core.types import Floats, Ints

_DISTANCES = np.geomspace(0.003, 3.0, 12)  # In the cube, for each further attempt.
_AXES_AT_ONCE = 2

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
    asked, rows, rng = fingerprints(points, axes), np.flatnonzero(~is_repeat(tickets)).tolist(), None
    for distance in (*_DISTANCES, None):
        known = []
        for row, key in zip(rows, fingerprints(landed[rows], axes), strict=True):
            if key in given or key in novelty.told or (key in novelty.awaited and key != asked[row]):
                known.append(row)
            else:
                novelty.awaited.add(key)
                given.add(key)
        if not (rows := known) or distance is None:
            break
        rng = rng or np.random.default_rng([state.seed, int(tickets[rows[0], SERIAL])])
        landed[rows] = move(np.array(rows), _scattered(landed[rows], distance, axes, rng))
    return landed, rows


def _scattered(points: Floats, distance: float, axes: Axes, rng: np.random.Generator) -> Floats:
    chosen = rng.random(points.shape) < _AXES_AT_ONCE / axes.dimension + distance
    lengths = np.maximum(distance, [axes.bin_widths(point) for point in points])
    moved = points + chosen * lengths * rng.standard_normal(points.shape)
    inside = axes.clip(moved)  # One that would leave the bounds stops anywhere on its way there.
    return np.where(inside == moved, moved, points + rng.random(points.shape) * (inside - points))
