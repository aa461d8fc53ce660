"""The kinds of variable that `bounds` may hold besides plain (low, high) pairs."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import Any

from .core.options import limits
from .core.options.checks import real_number, whole_number
from .core.plain import stored_as

_LARGEST_INTEGER = 2**53  # Beyond it, floats skip integers.


@stored_as("olshade_plugins")
@dataclass(frozen=True)
class Float:
    """A real variable. Equal bounds fix it.

    >>> Float(1e-5, 1e-1, log=True)
    Float(low=1e-05, high=0.1, log=True)

    Args:
        low: The least value.
        high: The greatest value.
        log: Whether to search evenly in the logarithm. It needs a positive `low`.

    Raises:
        TypeError, ValueError: A bound is no finite number, or they are reversed.
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False

    def __post_init__(self) -> None:
        _set_bounds(self, real_number("The lower bound", self.low), real_number("The upper bound", self.high))


@stored_as("olshade_plugins")
@dataclass(frozen=True)
class Integer:
    """An integer variable, both bounds included. Equal bounds fix it.

    >>> Integer(1, 512, log=True)
    Integer(low=1, high=512, log=True)

    Args:
        low: The least value.
        high: The greatest value.
        log: Whether to search evenly in the logarithm. It needs a positive `low`.

    Raises:
        TypeError, ValueError: A bound is no whole number within ±2**53, or they are reversed.
    """

    low: int
    high: int
    _: KW_ONLY
    log: bool = False

    def __post_init__(self) -> None:
        low = whole_number("The lower bound", self.low, -_LARGEST_INTEGER, _LARGEST_INTEGER)
        _set_bounds(
            self, low, whole_number("The upper bound", self.high, -_LARGEST_INTEGER, _LARGEST_INTEGER)
        )


@stored_as("olshade_plugins")
@dataclass(frozen=True, init=False)
class Categorical:
    """A choice among values that have no order. A single choice fixes it.

    >>> Categorical(["relu", "tanh", None])
    Categorical(choices=('relu', 'tanh', None))

    Args:
        choices: Any objects, in a list or a tuple.

    Raises:
        TypeError: `choices` is a string, or a set, whose order would differ between runs.
        ValueError: There is no choice, or there are more than the limit.
    """

    choices: tuple[Any, ...]

    def __init__(self, choices: Iterable[Any]) -> None:
        if isinstance(choices, str | bytes | set | frozenset) or not isinstance(choices, Iterable):
            raise TypeError(f"Categorical's choices are {choices!r}: they must be in a list or a tuple.")
        listed = tuple(islice(choices, limits.CATEGORIES + 1))
        limits.check_categories("A categorical variable", len(listed))
        if not listed:
            raise ValueError("Categorical has no choices: give at least one.")
        object.__setattr__(self, "choices", listed)


Variable = Float | Integer | Categorical


def _set_bounds(variable: Float | Integer, low: float, high: float) -> None:
    if low > high:
        raise ValueError(f"The lower bound {low!r} must not exceed the upper bound {high!r}.")
    if variable.log and low <= 0:
        raise ValueError(f"The lower bound is {low!r}: on a log scale it must be positive.")
    object.__setattr__(variable, "low", low)
    object.__setattr__(variable, "high", high)
