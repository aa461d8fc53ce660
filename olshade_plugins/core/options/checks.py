"""Checks of single arguments, with errors that name the argument, what was expected and what came."""

import math
import sys
from numbers import Rational, Real
from typing import Any


def whole_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    """Return `value` as an int in [low, high]. A float such as 1e4 is accepted if it is whole."""
    number = real_number(name, value, low, high)
    if not number.is_integer():
        raise ValueError(f"{name} is {value!r}: it must be a whole number.")
    return int(value)


def real_number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float in [low, high]."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} is {value!r}: it must be a number.")
    if not isinstance(value, Rational) and not math.isfinite(value):
        raise ValueError(f"{name} is {value!r}: it must be finite.")
    huge = (
        isinstance(value, Rational)
        and abs(int(value.numerator) // int(value.denominator)) > sys.float_info.max
    )
    if huge or not low <= float(value) <= high:
        found = "beyond the largest float" if huge else repr(value)
        ends = [
            f"{word} {end:,}" for word, end in (("at least", low), ("at most", high)) if math.isfinite(end)
        ]
        raise ValueError(f"{name} is {found}: it must be {' and '.join(ends) or 'finite'}.")
    return float(value)


def one_of(name: str, value: Any, options: tuple[Any, ...]) -> None:
    """Refuse a `value` that is not among `options`."""
    if value not in options:
        raise ValueError(f"{name} is {value!r}: it must be one of {', '.join(map(repr, options))}.")
