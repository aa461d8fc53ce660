"""One Optuna distribution as a variable of `Space`, and its values as that variable's numbers."""

import json
import math
import sys
from contextlib import suppress
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
    check_distribution_compatibility,
)

from ..core.options import limits
from ..variables import Categorical, Float, Integer, Variable

_EXACT = 2**53  # Beyond it, floats skip integers.
_RANGES = FloatDistribution, IntDistribution


class Parameter:
    """A named distribution. A category's number is its index, and that of a value on a grid its step.

    Raises:
        ValueError: A bound is not finite, or there are more choices than the limit.
    """

    def __init__(self, name: str, distribution: BaseDistribution) -> None:
        self.distribution = distribution
        self._choices: tuple[Any, ...] = ()
        self._step: float | None = None
        self.variable: Variable
        if isinstance(distribution, CategoricalDistribution):
            self._choices = tuple(distribution.choices)
            limits.check_categories(f"The parameter {name!r}", len(self._choices))
            self.variable = Categorical(self._choices)
            return
        if not isinstance(distribution, _RANGES):
            raise TypeError(
                f"The parameter {name!r} has {distribution}: use a float, int or categorical one."
            )
        low, high, log = self._low, self._high, self._log = (
            distribution.low,
            distribution.high,
            distribution.log,
        )
        if not is_searchable(distribution):
            raise ValueError(f"The parameter {name!r} runs from {low} to {high}: its width must be finite.")
        self._whole = isinstance(distribution, IntDistribution)
        if distribution.step is not None and not log:
            self._step = distribution.step
            low, high = 0, round((high - low) / self._step)
        stepped = distribution.step is not None and high <= _EXACT
        self.variable = Integer(int(low), int(high), log=log) if stepped else Float(low, high, log=log)

    def number_of(self, value: Any) -> float:
        """Give a value's number, which may be out of bounds, or NaN if it is of another kind."""
        try:
            if self._choices:
                return self._index_of(value)
            return float(value if self._step is None else round((value - self._low) / self._step))
        except (TypeError, ValueError, OverflowError):
            return math.nan

    def value_of(self, number: float) -> Any:
        """Give the Python number, or the choice itself, that a number within bounds stands for."""
        if self._choices:
            return self._choices[int(number)]
        if self._step is not None:
            number = self._low + round(number) * self._step
        return min(max(round(number) if self._whole else float(number), self._low), self._high)

    def fit(self, value: Any, source: BaseDistribution) -> Any:
        """Bring a value that was proposed for `source`, another distribution of this name, into this one.

        It is mirrored at the bounds, since clipping would put many trials on the same point.

        Raises:
            ValueError: The value has no counterpart here.
        """
        if self._choices:
            return self.value_of(self._index_of(value))
        if isinstance(source, CategoricalDistribution):
            raise ValueError(f"The choice {value!r} has no place in a range.")
        if not self._low <= value <= self._high:
            low, high, value = (math.log(x) if self._log else x for x in (self._low, self._high, value))
            width = high - low
            value = high - abs((value - low) % (2 * width) - width) if width else low
            value = math.exp(value) if self._log else value
        return self.value_of(self.number_of(value))

    def _index_of(self, value: Any) -> float:
        """Find a choice, also one that a storage has changed: JSON gives tuples back as lists."""
        try:
            return self.distribution.to_internal_repr(value)
        except ValueError:
            with suppress(TypeError):
                return [json.dumps(choice) for choice in self._choices].index(json.dumps(value))
            raise


def is_searchable(distribution: BaseDistribution) -> bool:
    """Say whether `Parameter` takes a distribution."""
    if isinstance(distribution, CategoricalDistribution):
        return len(distribution.choices) <= limits.CATEGORIES
    return isinstance(distribution, _RANGES) and distribution.high - distribution.low <= sys.float_info.max


def is_compatible(one: BaseDistribution, other: BaseDistribution) -> bool:
    """Say whether Optuna lets a value that was sampled for one distribution be used for the other."""
    try:
        check_distribution_compatibility(one, other)
    except ValueError:
        return False
    return True
