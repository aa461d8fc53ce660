"""The values of a variable with a step."""

import math
from decimal import Decimal
from typing import Any

import numpy as np

_SLACK = 1e-6  # Of a step: what arithmetic, or writing a number as text, may have moved it by.
_EXACT = 2**53  # Floats hold every integer up to it.
_MOST_DECIMALS = 22  # And every power of ten up to this one.


class Grid:
    """`low`, `low + step` and so on, as people write them: three steps of 0.05 give 0.15 exactly."""

    def __init__(self, low: float, high: float, step: float) -> None:
        self._step, self._high = step, high
        whole = isinstance(step, int)
        self._slack = 0.0 if whole else _SLACK
        self.count = 1 + int((high - low) // step if whole else math.floor(high / step - low / step + _SLACK))
        decimals = max(0, *(-int(Decimal(repr(number)).as_tuple().exponent) for number in (low, step)))
        self._scale, self._origin, self._stride = 1.0, float(low), float(step)
        if decimals <= _MOST_DECIMALS and max(abs(low), abs(high), step) * 10**decimals < _EXACT:
            self._scale = 10.0**decimals
            self._origin, self._stride = (float(Decimal(repr(each)).scaleb(decimals)) for each in (low, step))
        self.last = float(self._value(self.count - 1))

    def nearest(self, numbers: Any) -> Any:
        """Give the value that is nearest to a number, or to each."""
        with np.errstate(over="ignore"):
            levels = np.round(numbers / self._step - self._origin / self._stride)
        return self._value(np.minimum(np.maximum(levels, 0), self.count - 1))

    def is_near(self, number: float, value: float) -> bool:
        """Whether a number stands for this value."""
        return abs(number - value) <= self._slack * self._step

    def _value(self, levels: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.minimum((self._origin + levels * self._stride) / self._scale, self._high) + 0.0
