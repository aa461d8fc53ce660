"""`Linear`, and its coefficients laid out over a space."""

import copy
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.plain import stored_as
from ..core.types import Floats
from ..space.encoding import Space
from ..space.numbers import as_numbers
from ..space.variables import Float, Integer


@stored_as("olshade_plugins")
class Linear:
    """The constraint `lower <= A @ x <= upper`, for `known_constraints`. Equal limits make an equality.

    >>> from olshade_plugins import minimize
    >>> mixture = Linear([1, 1, 1], 1, 1)
    >>> result = minimize(lambda x: x**2 @ [1, 2, 2], [(0, 1)] * 3, 100, seed=1, known_constraints=mixture)
    >>> result.x.round(2).tolist()
    [0.5, 0.25, 0.25]

    Args:
        A: A row with a coefficient for each variable, or a matrix of such rows, which may be sparse. If the
            variables have names, a row may be a dictionary of the coefficients that are not 0.
        lower: The least value: one for all rows, or one for each.
        upper: The greatest value, likewise.

    Raises:
        TypeError, ValueError: An entry is no finite number, or the limits do not fit the rows or each other.
    """

    def __init__(self, A: Any, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        rows = [A] if isinstance(A, Mapping) else A
        self._names: list[Any] | None = None
        if isinstance(rows, Sequence) and rows and all(isinstance(row, Mapping) for row in rows):
            self._names = list(dict.fromkeys(name for row in rows for name in row))
            rows = [[row.get(name, 0.0) for name in self._names] for row in rows]
        self.A = np.atleast_2d(as_numbers("A", rows.toarray() if hasattr(rows, "toarray") else rows))
        if self.A.ndim > 2 or not self.A.size or not np.isfinite(self.A).all():
            raise ValueError(f"A is {A!r:.200}: it must be a row or a matrix of finite numbers.")
        if lower is None and upper is None:
            raise ValueError("Linear has no limit: give lower, upper or both.")
        self.lower = _limits("lower", -math.inf if lower is None else lower, len(self.A))
        self.upper = _limits("upper", math.inf if upper is None else upper, len(self.A))
        if not (self.lower <= self.upper).all():
            raise ValueError(f"Linear has the limits {lower!r:.200} and {upper!r:.200}: lower exceeds upper.")

    def __repr__(self) -> str:
        rows = self.A.tolist()
        shown = [dict(zip(self._names, row, strict=True)) for row in rows] if self._names else rows
        return f"Linear({shown}, {self.lower.tolist()}, {self.upper.tolist()})"


def with_names(linear: Linear, names: Sequence[Any]) -> Linear:
    """Give a constraint whose columns have names. If they have none, they stand for these in order."""
    if linear._names is not None:
        return linear
    if linear.A.shape[1] != len(names):
        raise ValueError(f"A Linear has {linear.A.shape[1]} columns, and there are {len(names)} variables.")
    named = copy.copy(linear)
    named._names = list(names)
    return named


def matrix_over(linear: Linear, space: Space, keys: Sequence[Any]) -> Floats:
    """Give a column for each of the space's numbers. `keys` names its variables, in its order."""
    linear = with_names(linear, keys)
    indices = {key: index for index, key in enumerate(keys)}
    matrix = np.zeros((len(linear.A), len(space.low)))
    for key, column in zip(linear._names or (), linear.A.T, strict=True):
        if key not in indices:
            raise ValueError(f"A Linear has a coefficient for {key!r}, which is not among the variables.")
        if isinstance(space.variables[indices[key]], Float | Integer):
            matrix[:, space.places[indices[key]].start] = column
        elif column.any():
            raise ValueError(
                f"A Linear has a coefficient for the variable {key!r}, which is no float or integer. "
                "Make it 0, or write this constraint as a function."
            )
    return matrix


def _limits(name: str, given: Any, rows: int) -> Floats:
    limits = as_numbers(name, given)
    if limits.shape not in ((), (1,), (rows,)) or np.isnan(limits).any():
        raise ValueError(f"{name} is {given!r:.200}: it must be a number, or one for each of {rows} rows.")
    return limits + np.zeros(rows)
