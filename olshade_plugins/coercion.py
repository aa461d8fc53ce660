"""Checking the values and constraint values that users hand back."""

from numbers import Number
from typing import Any

import numpy as np

from .core.types import Floats


def as_numbers(name: str, given: Any) -> Floats:
    """Copy real numbers, of any shape, to an array. Text, None and complex numbers are refused."""
    try:
        array = np.array(given)
        if array.dtype.kind in "fiub" or (
            array.dtype.kind == "O" and all(isinstance(entry, Number) for entry in array.flat)
        ):
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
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


def as_violations(name: str, given: Any, count: int) -> Floats:
    """Sum each point's positive constraint values, from one number or one row per point."""
    values = as_numbers(name, given)
    if count > 1 and (not values.ndim or len(values) != count):
        raise ValueError(
            f"{name} must be one number or row per point: got the shape {values.shape} for {count}."
        )
    return np.maximum(values.reshape(count, values.size // count), 0.0).sum(axis=1)
