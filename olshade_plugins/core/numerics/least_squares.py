"""The nearest point that meets linear inequalities, or comes as close to meeting them as any."""

from contextlib import suppress

import numpy as np

from ..types import Floats

HARD = 1e-12  # The softness of a row that must be met. It keeps dependent rows solvable.

_FEW_ROWS = 48  # Of more, only those take part that turn out to be broken.
_FAR = 1e6  # Nor does a row that is met by this many times the largest excess.
_MANY_ROWS, _STEPS_PER_ROW = 100, 30
_NEGLIGIBLE = 1e-12  # Of the largest excess.


def multipliers(
    normals: Floats, excess: Floats, softness: Floats | float = HARD, guess: Floats | None = None
) -> Floats:
    """Find the multipliers of the shortest move, `-multipliers @ normals`, that removes each row's `excess`.

    The normals have length 1. A row may keep an excess of its softness times its multiplier, so rows that
    contradict each other share it. The rows with a positive `guess` are expected to bind. The multipliers
    are NaN if a row is not finite.
    """
    found, largest = np.zeros(len(excess)), excess.max(initial=0.0)
    if largest <= 0.0:
        return found
    excess, roots = excess / largest, np.sqrt(softness) + found
    if len(excess) <= _FEW_ROWS and excess.min() > -_FAR:
        return largest * _least_distance(normals, excess, roots)
    taken, left = np.zeros(len(excess), bool) if guess is None else guess > 0.0, excess
    for _ in excess:
        if not len(broken := np.flatnonzero(~(left <= _NEGLIGIBLE))):
            break
        taken[broken[(-left[broken]).argsort()[: max(_FEW_ROWS, 2 * normals.shape[1])]]] = True
        found[taken] = _least_distance(normals[taken], excess[taken], roots[taken])
        left = np.where(taken, 0.0, excess - normals @ (found @ normals))
    return largest * found


def _least_distance(normals: Floats, excess: Floats, roots: Floats) -> Floats:
    """Reduce the problem to nonnegative least squares, as Lawson and Hanson do (1974, chapter 23)."""
    from scipy.optimize import nnls

    count, dimension = normals.shape
    if _MANY_ROWS < count <= dimension:  # Often all of them bind, which takes a tenth of the time to find.
        with suppress(np.linalg.LinAlgError):
            if (found := np.linalg.solve(normals @ normals.T + np.diag(roots**2), excess)).min() > 0.0:
                return found
    system, goal = np.zeros((count + dimension + 1, count)), np.zeros(count + dimension + 1)
    system[:dimension], system[-1], goal[-1] = normals.T, excess, 1.0
    system[dimension:-1].flat[:: count + 1] = roots
    try:
        weights, residual = nnls(system, goal, maxiter=_STEPS_PER_ROW * count)
    except (ValueError, RuntimeError):  # An entry is not finite, or rounding has made the method cycle.
        return np.full(count, np.nan)
    return weights / residual**2
