"""The nearest point that meets linear inequalities, or comes as close to meeting them as any."""

import numpy as np

from ..types import Floats

HARD = 1e-12  # The softness of a row that must be met. It keeps dependent rows solvable.

_LEAST_PASSES, _PASSES_PER_AXIS = 30, 4


def multipliers(
    normals: Floats, excess: Floats, softness: Floats | float = HARD, guess: Floats | None = None
) -> Floats:
    """Find the multipliers of the shortest move, `-multipliers @ normals`, that removes each row's `excess`.

    The normals have length 1. A row may keep an excess of its softness times its multiplier, so rows that
    contradict each other share it. This is Lawson and Hanson's nonnegative least squares on the dual,
    taking in several rows at a time. It starts from `guess`.
    """
    count, dimension = normals.shape
    softness = softness + np.zeros(count)
    found = np.zeros(count) if guess is None else guess.copy()
    rows, settled = found.nonzero()[0], not found.any()
    negligible = 1e-12 * excess.max(initial=0.0)
    for _ in range(_LEAST_PASSES + _PASSES_PER_AXIS * dimension):
        if settled:
            left = excess - normals @ (found @ normals)
            left[rows] = 0.0
            broken = (left > negligible).nonzero()[0]
            if not len(broken):
                break
            rows = np.concatenate([rows, broken[(-left[broken]).argsort()[: max(1, dimension - len(rows))]]])
        active = normals[rows]
        gram = active @ active.T
        gram.flat[:: len(rows) + 1] += softness[rows]
        present, wanted = found[rows], np.linalg.solve(gram, excess[rows])
        if settled := bool((wanted > 0.0).all()):
            found[rows] = wanted
            continue
        room = np.where(wanted > 0.0, np.inf, present / (present + np.abs(wanted) + 1e-300))
        staying = room > room.min()
        found[rows] = (present + room.min() * (wanted - present)) * staying
        rows = rows[staying]
    return found
