"""Checking the values and constraint values that users hand back."""

from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np

from .core.types import Floats

_PLAIN = frozenset({float, int, np.float64})


def as_numbers(name: str, given: Any) -> Floats:
    """Copy real numbers, of any shape, to an array, with NaN for masked ones.

    Text, None and complex numbers are refused.
    """
    try:
        array = np.array(_unmasked(given))
        if array.dtype.kind in "fiub" or (
            array.dtype.kind == "O" and all(isinstance(entry, Number) for entry in array.flat)
        ):
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError, RecursionError):
        pass
    raise TypeError(f"{name} must be real numbers, not {given!r:.200}. For a failure, give float('nan').")


def as_values(name: str, given: Any, count: int) -> Floats:
    """Check that there is one number for each of `count` points."""
    values = as_numbers(name, given)
    if values.size == count and values.squeeze().ndim <= 1:
        return values.reshape(count)
    several = values.ndim and (count == 1 or (values.ndim > 1 and len(values) == count))
    advice = " OLSHADE-CS has a single objective." if several and values.size else ""
    raise ValueError(f"{name} must be one number per point: got {values.size} for {count}.{advice}")


def as_constraints(name: str, given: Any, count: int) -> Floats:
    """Give a row of constraint values for each of `count` points, from one number or one row per point."""
    values = as_numbers(name, given)
    if count > 1 and (not values.ndim or len(values) != count):
        raise ValueError(
            f"{name} must be one number or row per point: got the shape {values.shape} for {count}."
        )
    return values.reshape(count, values.size // count)


def _unmasked(given: Any) -> Any:
    """Put NaN for masked entries at any depth. NumPy's conversions would read the data under the mask."""
    if type(given) in _PLAIN:
        return given
    if isinstance(given, np.ndarray):
        if isinstance(given, np.ma.MaskedArray):
            given = np.where(np.ma.getmaskarray(given), np.nan, given.data)
        return _unmasked(given.tolist()) if given.dtype.kind == "O" else given
    if isinstance(given, Sequence) and not isinstance(given, str | bytes):
        return given if _PLAIN.issuperset(map(type, given)) else [_unmasked(entry) for entry in given]
    return given
