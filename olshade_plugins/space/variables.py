"""The kinds of variable that `bounds` may hold besides plain (low, high) pairs."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields
from itertools import islice
from numbers import Real
from typing import Any

from ..core.options import limits
from ..core.options.checks import real_number, whole_number
from ..core.plain import stored_as

_LARGEST_INTEGER = 2**53  # Beyond it, floats skip integers.


class _Variable:
    """`step` and `ordered` are shown only if they are set. Their defaults serve pickles that lack them."""

    def __repr__(self: Any) -> str:
        shown = {each.name: getattr(self, each.name) for each in fields(self)}
        if shown.get("step") is None and not shown.get("ordered"):
            shown.popitem()
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in shown.items())})"


@stored_as("olshade_plugins")
@dataclass(frozen=True, repr=False)
class Float(_Variable):
    """A real variable. Equal bounds fix it.

    >>> Float(1e-5, 1e-1, log=True)
    Float(low=1e-05, high=0.1, log=True)

    Args:
        low: The least value. Either bound may be infinite, if the search has a start and there is no `step`.
        high: The greatest value.
        log: Whether to search evenly in the logarithm. It needs a positive `low`.
        step: Allows only `low`, `low + step` and so on, as far as `high`. It cannot go with `log`.

    Raises:
        TypeError, ValueError: A bound is no number, they are reversed, or the step is not positive.
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None

    def __post_init__(self) -> None:
        low, high = (
            endless if _is(endless, end) and self.step is None else real_number(f"The {name} bound", end)
            for name, end, endless in (("lower", self.low, -math.inf), ("upper", self.high, math.inf))
        )
        _set_bounds(self, low, high)
        if self.step is not None:
            _set_step(self, real_number("step", self.step))


@stored_as("olshade_plugins")
@dataclass(frozen=True, repr=False)
class Integer(_Variable):
    """An integer variable, both bounds included. Equal bounds fix it.

    >>> Integer(1, 512, log=True)
    Integer(low=1, high=512, log=True)

    Args:
        low: The least value.
        high: The greatest value.
        log: Whether to search evenly in the logarithm. It needs a positive `low`.
        step: Allows only `low`, `low + step` and so on, as far as `high`. It cannot go with `log`.

    Raises:
        TypeError, ValueError: A bound is no whole number within ±2**53, they are reversed, or the step is
            no positive whole number.
    """

    low: int
    high: int
    _: KW_ONLY
    log: bool = False
    step: int | None = None

    def __post_init__(self) -> None:
        low = whole_number("The lower bound", self.low, -_LARGEST_INTEGER, _LARGEST_INTEGER)
        _set_bounds(
            self, low, whole_number("The upper bound", self.high, -_LARGEST_INTEGER, _LARGEST_INTEGER)
        )
        if self.step is not None:
            step = whole_number("step", self.step, 1)
            _set_step(self, None if step == 1 else step)


@stored_as("olshade_plugins")
@dataclass(frozen=True, init=False, repr=False)
class Categorical(_Variable):
    """A choice among values. A single choice fixes it.

    >>> Categorical(["relu", "tanh", None])
    Categorical(choices=('relu', 'tanh', None))

    Args:
        choices: Any objects, in a list or a tuple.
        ordered: Whether neighbours in the list are alike, as sizes are. The search then uses their order.

    Raises:
        TypeError: `choices` is a string, or a set, whose order would differ between runs.
        ValueError: There is no choice, or there are more than the limit.
    """

    choices: tuple[Any, ...]
    ordered: bool = False

    def __init__(self, choices: Iterable[Any], *, ordered: bool = False) -> None:
        if isinstance(choices, str | bytes | set | frozenset) or not isinstance(choices, Iterable):
            raise TypeError(f"Categorical's choices are {choices!r}: they must be in a list or a tuple.")
        listed = tuple(islice(choices, limits.CATEGORIES + 1))
        limits.check_categories("A categorical variable", len(listed))
        if not listed:
            raise ValueError("Categorical has no choices: give at least one.")
        object.__setattr__(self, "choices", listed)
        object.__setattr__(self, "ordered", bool(ordered))


@stored_as("olshade_plugins")
@dataclass(frozen=True)
class Permutation:
    """An order of n items. Its value is an array of integers that holds each of 0 to n - 1 once.

    >>> Permutation(20)
    Permutation(n=20)

    Args:
        n: The number of items, at most 1,000. Each counts as one variable towards budgets and limits.

    Raises:
        TypeError, ValueError: `n` is no whole number from 1 to the limit.
    """

    n: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number("Permutation's n", self.n, 1, limits.PERMUTATION_ITEMS))


Variable = Float | Integer | Categorical | Permutation


def _is(infinity: float, end: Any) -> bool:
    return isinstance(end, Real) and bool(end == infinity)


def _set_bounds(variable: Float | Integer, low: float, high: float) -> None:
    if low > high:
        raise ValueError(f"The lower bound {low!r} must not exceed the upper bound {high!r}.")
    if variable.log and low <= 0:
        raise ValueError(f"The lower bound is {low!r}: on a log scale it must be positive.")
    object.__setattr__(variable, "low", low)
    object.__setattr__(variable, "high", high)


def _set_step(variable: Float | Integer, step: float | None) -> None:
    if step is not None:
        if step <= 0:
            raise ValueError(f"step is {step!r}: it must be positive.")
        if variable.log:
            raise ValueError(
                "A step cannot go with log=True. List the values in Categorical(..., ordered=True)."
            )
        if max(abs(variable.low), abs(variable.high)) / step > _LARGEST_INTEGER:
            raise ValueError(f"step is {step!r}: floats as large as the bounds are further apart than that.")
    object.__setattr__(variable, "step", step)
