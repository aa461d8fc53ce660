"""One Optuna distribution as a variable of `Space`, and its values as that variable's numbers."""

import copy
import json
import math
import sys
from contextlib import suppress
from typing import Any, cast

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
    check_distribution_compatibility,
)

from ..core.options import limits
from ..space.variables import Categorical, Float, Integer, Variable

_SLACK = 1e-9  # Of a bin. A share on the edge between two belongs to the upper, in spite of rounding.
_EXACT = 2**53  # Beyond it, floats skip integers.
RANGES = FloatDistribution, IntDistribution


class Parameter:
    """A named distribution. A category's number is its index, and that of a value on a grid its step.

    Raises:
        ValueError: A bound is not finite, or there are more choices than the limit.
    """

    def __init__(self, name: str, distribution: BaseDistribution) -> None:
        self.distribution = distribution
        self._choices: tuple[Any, ...] = ()
        self._step: float | None = None
        self.is_plain = False
        """Whether its values are their own numbers."""
        if isinstance(distribution, CategoricalDistribution):
            self._choices = tuple(distribution.choices)
            limits.check_categories(f"The parameter {name!r}", len(self._choices))
            return
        if not isinstance(distribution, RANGES):
            raise TypeError(
                f"The parameter {name!r} has {distribution}: use a float, int or categorical one."
            )
        low, high, log = distribution.low, distribution.high, distribution.log
        self._low, self._high, self._log = low, high, log
        if not is_searchable(distribution):
            raise ValueError(f"The parameter {name!r} runs from {low} to {high}: its width must be finite.")
        self._whole = isinstance(distribution, IntDistribution)
        if distribution.step is not None and not log:
            self._step = distribution.step
            low, high = 0, round((high - low) / self._step)
        self._least, self._greatest = low, high
        self._stepped = distribution.step is not None and high <= _EXACT
        self.is_plain = distribution.step is None

    @property
    def variable(self) -> Variable:
        """The variable of its numbers. It is made on demand, since a dependent range is new in each trial."""
        if self._choices:
            return Categorical(self._choices)
        if self._stepped:
            return Integer(int(self._least), int(self._greatest), log=self._log)
        return Float(self._least, self._greatest, log=self._log)

    def number_of(self, value: Any) -> float:
        """Give a value's number, which may be out of bounds, or NaN if it is of another kind."""
        try:
            if self._choices:
                return self._index_of(value)
            return float(value if self._step is None else round((value - self._low) / self._step))
        except (TypeError, ValueError, OverflowError):
            return math.nan

    def contains(self, value: Any) -> bool:
        """Say whether a value is one of the choices, or rounds to a number within the bounds."""
        number = self.number_of(value)
        return not math.isnan(number) if self._choices else self._least <= number <= self._greatest

    def value_of(self, number: float) -> Any:
        """Give the Python number, or the choice itself, that a number within bounds stands for."""
        if self._choices:
            return self._choices[int(number)]
        if self._step is not None:
            number = self._low + round(number) * self._step
        return min(max(round(number) if self._whole else float(number), self._low), self._high)

    def narrowed_to(self, value: Any) -> BaseDistribution:
        """Give a distribution of this kind that has only one value, which must have a number here."""
        single: Any = copy.copy(self.distribution)  # The constructor would warn again of a tuple as a choice.
        if self._choices:
            single.choices = (self.value_of(self.number_of(value)),)
        else:
            single.low = single.high = int(value) if self._whole else float(value)
        return cast(BaseDistribution, single)

    def nearest(self, value: Any, source: BaseDistribution) -> Any:
        """Clip and round a value that was proposed for `source`, another distribution of this name.

        Raises:
            ValueError: The value has no counterpart here.
        """
        if self._choices:
            return self.value_of(self._index_of(value))
        if isinstance(source, CategoricalDistribution):
            raise ValueError(f"The choice {value!r} has no place in a range.")
        return self.value_of(self.number_of(min(max(value, self._low), self._high)))

    def value_at(self, share: float) -> Any:
        """Give the value that lies a share of the way through the range, or through the choices."""
        if self._choices:
            return self._choices[min(int(share * len(self._choices)), len(self._choices) - 1)]
        if not 0.0 < share < 1.0:
            return self._high if share > 0.0 else self._low
        start, end = self._edges()
        scaled = start + share * (end - start)
        number = math.exp(scaled) if self._log else scaled
        return self.value_of(math.floor(number + 0.5 + _SLACK) if self._stepped else number)

    def shares_of(self, value: Any) -> tuple[float, float]:
        """Give the least and the greatest share at which `value_at` gives a value. NaN if it never does."""
        if self._choices or math.isnan(number := self.number_of(value)):
            return math.nan, math.nan
        start, end = self._edges()
        if not self._least <= number <= self._greatest:
            return math.nan, math.nan
        if start == end:
            return 0.0, 1.0
        below, above = (0.5 + _SLACK, 0.5 - 2 * _SLACK) if self._stepped else (0.0, 0.0)
        first, last = (
            (self._scaled(edge) - start) / (end - start) for edge in (number - below, number + above)
        )
        return 0.0 if number == self._least else first, 1.0 if number == self._greatest else last

    def levels(self) -> float:
        """Count the evenly spaced shares that it takes to reach every value of a range."""
        if self._least == self._greatest:
            return 1
        if not self._stepped:
            return math.inf
        start, end = self._edges()
        return math.ceil((end - start) * (self._high + 0.5)) + 1 if self._log else self._greatest + 1

    def _edges(self) -> tuple[float, float]:
        half = 0.5 * self._stepped
        return self._scaled(self._least - half), self._scaled(self._greatest + half)

    def _scaled(self, number: float) -> float:
        return math.log(number) if self._log else number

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
    return isinstance(distribution, RANGES) and distribution.high - distribution.low <= sys.float_info.max


def is_compatible(one: BaseDistribution, other: BaseDistribution) -> bool:
    """Say whether Optuna lets a value that was sampled for one distribution be used for the other."""
    try:
        check_distribution_compatibility(one, other)
    except ValueError:
        return False
    return True
