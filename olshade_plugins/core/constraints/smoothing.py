"""Finding the smooth function behind what a user's constraint returns, so that it can be modelled.

Values may be missing, clipped at 0, a yes or a no, or the size of an equality's error without its sign.
Each time, the answer is the function that agrees with them and that the regression finds least surprising.
"""

import numpy as np

from ..models.polynomial import Regression
from ..numerics.least_squares import multipliers
from ..types import Bools, Floats, Ints

_SOFTNESS = 1e-10
_FLAG_ROWS_PER_AXIS = 6
_SPIKE = 20.0
_FILLING_ROWS, _FILLING_ROWS_PER_AXIS = 110, 2  # Each column has its own solve, whose cost is cubic in them.
_MOST_UNCLIPPINGS = 12
_CAUTION = (
    0.8  # How far a boundary stands from the middle of the gap between yes and no, on the feasible side.
)
_FOLDED_BELOW = 0.1  # A folded column has no value further below 0 than this share of its largest.
_ALREADY_FLAT = 0.03  # A column that a plane misses by less than this share is not folded.
_UNFOLDING_GAIN = 0.35  # Signs are believed if they cut the plane's error to this share.
_UNFOLDING_ROWS_PER_AXIS, _SIGN_PASSES = 4, 6


def smooth_columns(regression: Regression, columns: Floats) -> tuple[Floats, Ints, Bools]:
    """Give smooth columns that must be at most 0, the column behind each, and which columns are flags.

    A column that does not vary gives none, and one that has lost its sign gives two.
    """
    known = np.isfinite(columns) & ~spikes(columns - columns[0], regression.offsets)
    low, high = np.where(known, columns, np.inf).min(axis=0), np.where(known, columns, -np.inf).max(axis=0)
    varying, lowest = low < high, columns == low
    flags = varying & (low <= 0.0) & (high > 0.0) & (lowest | (columns == high) | ~known).all(axis=0)
    clipped = (low == 0.0) & (lowest.sum(axis=0) > 1)
    foldable = varying & ~flags & (low >= -_FOLDED_BELOW * high) & (low < high - low)
    smooth, origins, mirrored = columns.copy(), np.flatnonzero(varying), []
    for index in np.flatnonzero(varying & (flags | clipped | foldable | ~known.all(axis=0))):
        column, rows = columns[:, index], known[:, index]
        if flags[index]:
            smooth[:, index] = _behind_flag(regression, column, rows)
        elif (
            foldable[index]
            and (signed := _unfolded(regression, column - min(low[index], 0.0), rows)) is not None
        ):
            smooth[:, index] = filled(regression, signed, rows)
            mirrored.append(index)
        elif clipped[index]:
            smooth[:, index] = _unclipped(regression, column, rows)
        else:
            smooth[:, index] = filled(regression, column, rows)
    if not mirrored:
        return smooth[:, origins], origins, flags
    return np.hstack([smooth[:, origins], -smooth[:, mirrored]]), np.append(origins, mirrored), flags


def spikes(changes: Floats, offsets: Floats) -> Bools:
    """Mark changes from the first row that are far beyond the usual for their distance, as near a pole."""
    sizes, squares = np.where(np.isfinite(changes), np.abs(changes), 0.0), (offsets * offsets).sum(axis=1)
    usual, middle = np.sort(sizes, axis=0)[len(sizes) // 2], squares[len(squares) // 2]
    return (sizes / (_SPIKE * np.maximum(squares / (middle or np.inf), 1.0)[:, None]) > usual) & (usual > 0.0)


def filled(regression: Regression, column: Floats, known: Bools) -> Floats:
    """Put predictions where a column is not known, from the nearest rows where it is."""
    if known.all():
        return column
    rows = np.flatnonzero(known)[: max(_FILLING_ROWS, _FILLING_ROWS_PER_AXIS * regression.offsets.shape[1])]
    kernel, base = regression.kernel[rows], column[rows[0]]
    return np.where(known, column, base + np.linalg.solve(kernel[:, rows], column[rows] - base) @ kernel)


def is_divisible(offsets: Floats, positive: Bools) -> bool:
    """Whether some plane has the `positive` offsets on one side, and the rest on the other."""
    features = np.column_stack([offsets, np.ones(len(offsets))])
    return bool(((features @ _widest_margin(features, positive) > 0.0) == positive).all())


def _widest_margin(features: Floats, positive: Bools) -> Floats:
    lengths = np.sqrt((features * features).sum(axis=1))
    normals = features * (np.where(positive, -1.0, 1.0) / lengths)[:, None]
    return -multipliers(normals, 1.0 / lengths, _SOFTNESS) @ normals


def _behind_flag(regression: Regression, column: Floats, known: Bools) -> Floats:
    features = np.linalg.cholesky(regression.kernel)
    rows = np.flatnonzero(known)[: _FLAG_ROWS_PER_AXIS * (regression.offsets.shape[1] + 1)]
    features = features[:, : rows[-1] + 1]  # The rest are 0 in those rows.
    return features @ _widest_margin(features[rows], column[rows] > 0.0) + _CAUTION


def _unclipped(regression: Regression, column: Floats, known: Bools) -> Floats:
    """Fit the positive values, and then hold to 0 the worst of the clipped ones that the fit puts above."""
    held = known & (column > 0.0)
    for _ in range(min(regression.offsets.shape[1] + 2, _MOST_UNCLIPPINGS)):
        smooth = filled(regression, column, held)
        excess = np.where(known & ~held, smooth, 0.0)
        if excess.max() <= 0.0:
            break
        held |= excess > 0.5 * excess.max()
    return smooth


def _unfolded(regression: Regression, sizes: Floats, known: Bools) -> Floats | None:
    """Give signs to sizes, if that makes the nearest of them far more like a plane."""
    dimension = regression.offsets.shape[1]
    rows = np.flatnonzero(known)[: _UNFOLDING_ROWS_PER_AXIS * (dimension + 1)]
    if len(rows) < 2 * dimension + 3:
        return None
    features = np.column_stack([regression.offsets, np.ones(len(sizes))])
    lengths = np.sqrt((features[rows] ** 2).sum(axis=1))
    near, heights = features[rows] / lengths[:, None], sizes[rows] / lengths / sizes[rows].max(initial=1e-300)
    inverse = np.linalg.pinv(near)
    error = np.linalg.norm(near @ (inverse @ heights) - heights)
    if error <= _ALREADY_FLAT * np.linalg.norm(heights):
        return None
    # A plane's square is a quadratic, whose axes and slope are guesses at its normal. So is each point.
    squared = filled(regression, (sizes / sizes[rows].max()) ** 2, known)
    fit = regression.weights(squared - squared[0])
    steepest = np.linalg.eigh(regression.hessian(fit))[1][:, -1]
    steepest *= np.sign(steepest @ regression.gradient(fit)) or 1.0
    along = near[:, :-1] @ steepest
    guesses = np.column_stack([along, along + heights[0] * near[:, -1], near @ inverse - 0.5 / len(rows)])
    for _ in range(_SIGN_PASSES):
        signed = np.where(guesses < 0.0, -1.0, 1.0) * heights[:, None]
        guesses = near @ (inverse @ signed)
    errors = np.linalg.norm(guesses - signed, axis=0)
    if errors.min() > _UNFOLDING_GAIN * error:
        return None
    signs = np.where(features @ (inverse @ signed[:, errors.argmin()]) < 0.0, -1.0, 1.0)
    trusted = np.isin(np.arange(len(sizes)), rows)
    return np.where(filled(regression, signs * sizes, trusted) < 0.0, -1.0, 1.0) * sizes
