"""One Optuna distribution as a variable of `Space`, and its values as that variable's numbers."""

import math
from typing import Any

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from ..core.options import limits
from ..variables import Categorical, Float, Integer, Variable

_EXACT = 2**53  # Beyond it, floats skip integers.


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
        if not isinstance(distribution, FloatDistribution | IntDistribution):
            raise TypeError(
                f"The parameter {name!r} has {distribution}: use a float, int or categorical one."
            )
        low, high, log = self._low, self._high, self._log = (
            distribution.low,
            distribution.high,
            distribution.log,
        )
        if not math.isfinite(high - low):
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
                return self.distribution.to_internal_repr(value)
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

    def fit(self, value: Any) -> Any:
        """Bring a value that was proposed for another range of this name into this one.

        It is mirrored at the bounds, since clipping would put many trials on the same point.

        Raises:
            ValueError: The value is of another kind.
        """
        if self._choices:
            return self.value_of(self.distribution.to_internal_repr(value))
        if not self._low <= value <= self._high:
            low, high, value = (math.log(x) if self._log else x for x in (self._low, self._high, value))
            width = high - low
            value = high - abs((value - low) % (2 * width) - width) if width else low
            value = math.exp(value) if self._log else value
        return self.value_of(self.number_of(value))
