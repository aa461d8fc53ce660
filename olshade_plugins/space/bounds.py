"""The forms that `bounds` may take: an entry for each variable, or one of SciPy's."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, Protocol

import numpy as np

from ..core.options import limits
from ..core.types import Floats
from .numbers import as_numbers
from .variables import Float, Variable


class _Ends(Protocol):
    """A `scipy.optimize.Bounds`."""

    lb: Any
    ub: Any


_Entry = Variable | Sequence[float | None] | Floats
Bounds = Iterable[_Entry] | Mapping[str, _Entry] | _Ends | tuple[Any, Any]


def variables_of(bounds: Any) -> tuple[list[str] | None, list[Variable]]:
    """Check a list or a dictionary with an entry for each variable, and give any names and the variables."""
    if isinstance(bounds, str) or not isinstance(bounds, Iterable):
        raise TypeError(
            f"bounds is {bounds!r}: it must be a list or a dictionary, with one entry for each variable."
        )
    entries: list[Any] = list(islice(bounds, limits.VARIABLES + 1))
    if not entries:
        raise ValueError("bounds is empty: give at least one variable.")
    limits.check_variables(len(entries))
    if not isinstance(bounds, Mapping):
        return None, [_variable(*pair) for pair in enumerate(entries)]
    if wrong := [name for name in entries if not isinstance(name, str)]:
        raise TypeError(f"bounds has the key {wrong[0]!r}: the names of variables must be strings.")
    return entries, [_variable(*pair) for pair in bounds.items()]


def by_variable(bounds: Any, x0: Any, stacklevel: int) -> Any:
    """Turn a `scipy.optimize.Bounds`, or SciPy's (lows, highs), into pairs. Leave any other form as it is.

    Where SciPy's way and ours both give a box, it is ours. A number serves for all the variables of `x0`.
    """
    count = 0
    with suppress(TypeError):
        count = len(x0)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub") and not isinstance(bounds, Iterable):
        return paired(bounds.lb, bounds.ub, count)
    if not (isinstance(bounds, tuple | list) and len(bounds) == 2):
        return bounds
    try:
        pairs = paired(bounds[0], bounds[1], count)
        variables_of(pairs)
    except (TypeError, ValueError):
        return bounds
    as_in_scipy = isinstance(bounds, tuple) and all(isinstance(end, list | np.ndarray) for end in bounds)
    if list(map(np.shape, bounds)) != [(2,), (2,)]:
        return pairs if as_in_scipy or len(pairs) == count else bounds
    try:
        variables_of(bounds)
    except ValueError:
        return pairs if as_in_scipy or (isinstance(bounds, tuple) and count == 2) else bounds
    ours = np.array(bounds, float).tolist()
    if as_in_scipy and ours != pairs and all(low < high for low, high in pairs):
        warnings.warn(
            f"bounds is read as a (low, high) pair for each variable: x[0] within {ours[0]} and x[1] within "
            f"{ours[1]}. If you mean SciPy's (lows, highs), pass scipy.optimize.Bounds(lows, highs). "
            "If not, pass a list of the pairs.",
            stacklevel=stacklevel + 1,
        )
    return bounds


def paired(lows: Any, highs: Any, count: int) -> list[list[float]]:
    """Pair the lower and upper bounds. A single pair serves for all of `count` variables."""
    ends = np.broadcast_arrays(as_numbers("The lower bounds", lows), as_numbers("The upper bounds", highs))
    pairs: list[list[float]] = np.column_stack(ends).tolist()
    return pairs * max(1, count) if len(pairs) == 1 else pairs


def _variable(key: object, entry: Any) -> Variable:
    if isinstance(entry, Variable):
        return entry
    if isinstance(entry, str) or not isinstance(entry, Sequence | np.ndarray) or len(entry) != 2:
        raise TypeError(
            f"bounds[{key!r}] is {entry!r}: it must be a (low, high) pair, "
            "Float, Integer, Categorical or Permutation."
        )
    low, high = entry
    try:
        return Float(-math.inf if low is None else low, math.inf if high is None else high)
    except (TypeError, ValueError) as error:
        raise type(error)(f"bounds[{key!r}] is ({low}, {high}). {error}") from None
