"""Reading real numbers from whatever users give."""

from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np

from ..core.types import Floats

_PLAIN = frozenset({float, int, np.float64})


def as_numbers(name: str, given: Any, *, complex_too: bool = False) -> Floats:
    """Copy real numbers, of any shape, to an array, with NaN for masked ones.

    Text and None are refused. So are complex numbers, unless `complex_too`: they then give a complex array.
    """
    try:
        array = np.array(_unmasked(given))
        if complex_too and array.dtype.kind == "c":
            return array.astype(np.complex128, copy=False)
        if array.dtype.kind in "fiub" or (
            array.dtype.kind == "O" and all(isinstance(entry, Number) for entry in array.flat)
        ):
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError, RecursionError):
        pass
    raise TypeError(f"{name} must be real numbers, not {given!r:.200}. For a failure, give float('nan').")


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
