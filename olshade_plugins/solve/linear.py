"""Telling the search of linear constraints beforehand, so that its candidates meet them."""

from collections.abc import Iterable

import numpy as np

from ..core.constraints.polytope import MOST_AXES, ROUNDING, Polytope, analysed, confine, scaled_rows
from ..core.types import Bools, Floats
from ..space import Space
from ..space_driver import Portion, SpaceDriver
from ..variables import Integer
from .limited import Limited

_MOST_ROWS = 2000  # With more, finding an inner point is too slow, and they are constraints like any other.


def give_linear(driver: SpaceDriver, constraints: Iterable[Limited], preset: str) -> None:
    """Hand over those of the constraints that are linear, and bring a start that breaks them within them.

    Raises:
        ValueError: No point meets them.
    """
    space, state = driver.space, driver.state
    linear = [each for each in constraints if each.matrix is not None]
    rows = sum(each.matrix.shape[0] for each in linear)
    if not 0 < rows <= _MOST_ROWS or len(space.free) > MOST_AXES or space.has_categories:
        return
    matrix = np.vstack(
        [each.matrix.toarray() if hasattr(each.matrix, "toarray") else each.matrix for each in linear]
    )
    matrix = np.asarray(matrix, dtype=float)
    exact = np.hstack([_per_row(np.broadcast_arrays(each.lower, each.upper), each) for each in linear])
    tolerant = np.hstack([_per_row(each.limits, each) for each in linear])
    try:
        polytope, tight = _analysed(space, matrix, exact)
    except ValueError:  # Equalities may agree only within their tolerance.
        polytope, tight = _analysed(space, matrix, tolerant)
    state.polytope = polytope if preset == "auto" else None
    rounding = tight * (np.abs(matrix) @ (ROUNDING * np.maximum(-space.low, space.high)))
    for each in linear:
        each.rounding, rounding = np.split(rounding, [each.matrix.shape[0]])
    if state.polytope is None or driver.told or not driver.queue:
        return
    start = driver.queue[0]
    values = start.numbers @ matrix.T
    if ((values < tolerant[0]) | (values > tolerant[1])).any():
        points = confine(state.polytope, start.points, space.axes, np.random.default_rng(state.seed))
        driver.queue[0] = Portion(space.to_numbers(points), points, start.tickets, start.phase)


def _per_row(limits: Iterable[Floats], constraint: Limited) -> Floats:
    return np.broadcast_to(np.reshape(list(limits), (2, -1)), (2, constraint.matrix.shape[0]))


def _analysed(space: Space, matrix: Floats, limits: Floats) -> tuple[Polytope, Bools]:
    """Give the polytope of the rows that are linear in the cube, and which of all rows are equalities."""
    matrix, lower, upper = scaled_rows(matrix, *limits)
    slopes, offsets = space.linear_in_cube(matrix)
    whole = np.array([isinstance(variable, Integer) for variable in space.variables])
    varies = space.low < space.high
    # Beside integers, a row's floats need room to make up for the rounding.
    room = np.abs(matrix[:, whole & varies]).sum(axis=1) / 2 * matrix[:, ~whole & varies].any(axis=1)
    kept = np.isfinite(offsets) & np.isfinite(slopes).all(axis=1)
    lower, upper = (lower - offsets - room)[kept], (upper - offsets + room)[kept]
    polytope, kept[kept.copy()] = analysed(slopes[kept], lower, upper, space.axes)
    return polytope, kept
