"""Floats, logs, integers and categories, to and from the unit cube."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .coercion import as_numbers
from .core import Axes
from .core.options import limits
from .core.options.checks import real_number, whole_number
from .core.types import Floats
from .variables import Categorical, Float, Integer, Variable

Bounds = Iterable[Variable | Sequence[float] | Floats]

_MOST_LEVELS = 2**40  # A wider integer is searched as a float, and rounded.


class Space:
    """A list of variables. Those that are fixed take no axis of the cube.

    A point in the space has two forms. Its *numbers* are floats, with a category as its index. Its *x* is
    what users see: the same floats, or, if there are categories, Python objects.
    """

    def __init__(self, bounds: Bounds) -> None:
        if isinstance(bounds, Mapping | str) or not isinstance(bounds, Iterable):
            raise TypeError(f"bounds is {bounds!r}: it must be a list with one entry for each variable.")
        entries = list(islice(bounds, limits.VARIABLES + 1))
        if not entries:
            raise ValueError("bounds is empty: give at least one variable.")
        limits.check_variables(len(entries))
        self.variables = [_variable(index, entry) for index, entry in enumerate(entries)]

        categorical = np.array([isinstance(variable, Categorical) for variable in self.variables])
        self.has_categories = bool(categorical.any())
        self.low, self.high = np.array([_range(variable) for variable in self.variables], dtype=float).T
        self._whole = np.array([not isinstance(variable, Float) for variable in self.variables])
        self._log = np.array([getattr(variable, "log", False) for variable in self.variables], dtype=bool)
        self._plain = not (self._whole.any() or self._log.any())
        self.free = np.flatnonzero(self.low < self.high)
        """Indices of the variables that have an axis."""

        # The cube's faces, after logarithms. An integer's bin reaches half a unit to each side.
        self._start, self._end = (
            self._scaled(edge) for edge in (self.low - self._whole / 2, self.high + self._whole / 2)
        )
        with np.errstate(over="ignore"):
            self._span = self._end - self._start
        if np.isinf(self._span).any():
            raise ValueError(f"bounds[{np.isinf(self._span).argmax()}] is wider than the largest float.")
        counts = np.where(self._whole, self.high - self.low + 1, 0)
        self.axes = (
            Axes.of(
                len(self.free),
                levels=np.where(counts <= _MOST_LEVELS, counts, 0)[self.free],
                categorical=categorical[self.free],
                log_start=np.where(self._whole & self._log, self.low, 0.0)[self.free],
            )
            if len(self.free)
            else Axes.of(1, levels=1)
        )

    def __len__(self) -> int:
        return len(self.variables)

    def to_numbers(self, points: Floats) -> Floats:
        """Map rows of the cube to the variables' numbers, always within their bounds."""
        points = self.axes.snap(points)
        if len(self.free) < len(self):
            free, points = points, np.zeros((len(points), len(self)))
            points[:, self.free] = free[:, : len(self.free)]
        numbers = points * self._span
        numbers += self._start
        if not self._plain:
            numbers[:, self._log] = np.exp(numbers[:, self._log])
            numbers[:, self._whole] = numbers[:, self._whole].round() + 0.0
            numbers = np.where(points <= 0.0, self.low, np.where(points >= 1.0, self.high, numbers))
            np.maximum(numbers, self.low, out=numbers)
        return np.minimum(numbers, self.high, out=numbers)

    def to_cube(self, numbers: Floats) -> Floats:
        """Map rows of numbers to the cube. Those out of bounds go to the bounds, and NaN stays NaN."""
        if not len(self.free):
            return np.full((len(numbers), 1), 0.5)
        scaled = self._scaled(np.minimum(np.maximum(numbers, self.low), self.high))
        return (scaled - self._start)[:, self.free] / np.maximum(self._span[self.free], 5e-324)

    def lengths_in_cube(self, sigma0: Any, start: Floats) -> Floats:
        """Check a user's scale round the numbers `start`, and give its length on each axis."""
        lengths = as_numbers("sigma0", sigma0)
        if lengths.shape not in ((), (len(self),)):
            raise ValueError(f"sigma0 has the shape {lengths.shape}: give a number, or {len(self)} of them.")
        if not len(self.free):
            return np.ones(1)
        lengths = np.where(self.axes.categorical, 1.0, np.broadcast_to(lengths, len(self))[self.free])
        if not ((lengths > 0.0) & (lengths < np.inf)).all():
            raise ValueError(f"sigma0 is {sigma0!r:.200}: it must be positive and finite.")
        log = self._log[self.free]
        with np.errstate(over="ignore"):
            lengths[log] = np.log1p(lengths[log] / start[self.free][log])
            return np.where(self.axes.categorical, 1.0, np.minimum(lengths / self._span[self.free], 1.0))

    def linear_in_cube(self, matrix: Floats) -> tuple[Floats, Floats]:
        """Write `matrix @ numbers` as slopes along the axes and offsets, before integers are rounded.

        The offset is NaN for a row that is not linear in the cube, since it has a log variable.
        """
        slopes = np.zeros((len(matrix), self.axes.dimension))
        slopes[:, : len(self.free)] = (matrix * self._span)[:, self.free]
        varies = self.low < self.high
        offsets = matrix @ np.where(varies, self._start, self.low)
        return slopes, np.where(matrix[:, self._log & varies].any(axis=1), np.nan, offsets)

    def decode(self, points: Floats) -> NDArray[Any]:
        """Map rows of the cube to rows of x."""
        return self.x_of(self.to_numbers(points))

    def x_of(self, numbers: Floats) -> NDArray[Any]:
        """Turn rows of numbers into rows of x."""
        if not self.has_categories:
            return numbers
        rows = numbers.astype(object)
        for index in np.flatnonzero(self._whole):
            variable = self.variables[index]
            for row, number in enumerate(numbers[:, index].astype(np.int64).tolist()):
                rows[row, index] = variable.choices[number] if isinstance(variable, Categorical) else number
        return rows

    def numbers_of(self, x: Any, name: str) -> Floats:
        """Check one x that a user gave, which is called `name` in errors, and give its numbers."""
        if not isinstance(x, Sequence | np.ndarray) or getattr(x, "ndim", 1) == 0 or len(x) != len(self):
            raise ValueError(f"{name} is {x!r}: it must hold one value for each of {len(self)} variables.")
        pairs = enumerate(zip(self.variables, x, strict=True))
        return np.array([_number(f"{name}[{index}]", *pair) for index, pair in pairs], dtype=float)

    def _scaled(self, numbers: Floats) -> Floats:
        return numbers if self._plain else np.log(numbers, out=numbers.copy(), where=self._log)


def _variable(index: int, entry: Any) -> Variable:
    if isinstance(entry, Float | Integer | Categorical):
        return entry
    if isinstance(entry, str) or not isinstance(entry, Sequence | np.ndarray) or len(entry) != 2:
        raise TypeError(
            f"bounds[{index}] is {entry!r}: it must be a (low, high) pair, Float, Integer or Categorical."
        )
    try:
        return Float(*entry)
    except (TypeError, ValueError) as error:
        raise type(error)(f"bounds[{index}] is ({entry[0]}, {entry[1]}). {error}") from None


def _range(variable: Variable) -> tuple[float, float]:
    return (
        (0, len(variable.choices) - 1) if isinstance(variable, Categorical) else (variable.low, variable.high)
    )


def _number(name: str, variable: Variable, value: Any) -> float:
    if isinstance(variable, Categorical):
        # 1, 1.0 and True are equal, and may all be choices: prefer the one of the same type.
        equal = [i for i, choice in enumerate(variable.choices) if choice is value or _equal(choice, value)]
        if not equal:
            raise ValueError(f"{name} is {value!r}: it is not among the variable's choices.")
        return min(equal, key=lambda i: type(variable.choices[i]) is not type(value))
    check = whole_number if isinstance(variable, Integer) else real_number
    return check(name, value, variable.low, variable.high)


def _equal(left: Any, right: Any) -> bool:
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        return bool(np.array_equal(left, right))
    return bool(left == right)
