"""Floats, logs, integers, categories and permutations, to and from the unit cube."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import Axes
from ..core.options import limits
from ..core.options.checks import real_number, whole_number
from ..core.types import Floats
from .grid import Grid
from .numbers import as_numbers
from .variables import Categorical, Float, Integer, Permutation, Variable

_Entry = Variable | Sequence[float] | Floats
Bounds = Iterable[_Entry] | Mapping[str, _Entry]

_MOST_LEVELS = 2**40  # A wider integer is searched as a float, and rounded.


class Space:
    """A list of variables. Those that are fixed take no axis of the cube.

    A point in the space has two forms. Its *numbers* are floats, with a category as its index and a
    permutation as all its items. Its *x* is what users see: the same floats; or, if there are categories or
    permutations, Python objects; or, if the variables have names, a dictionary of Python objects.
    """

    def __init__(self, bounds: Bounds) -> None:
        if isinstance(bounds, str) or not isinstance(bounds, Iterable):
            raise TypeError(
                f"bounds is {bounds!r}: it must be a list or a dictionary, with one entry for each variable."
            )
        entries: list[Any] = list(islice(bounds, limits.VARIABLES + 1))
        if not entries:
            raise ValueError("bounds is empty: give at least one variable.")
        limits.check_variables(len(entries))
        self.names: list[str] | None = None
        if isinstance(bounds, Mapping):
            if wrong := [name for name in entries if not isinstance(name, str)]:
                raise TypeError(f"bounds has the key {wrong[0]!r}: the names of variables must be strings.")
            self.names, entries = entries, list(bounds.values())
        self.keys: Sequence[Any] = self.names or range(len(entries))
        """What each variable is found by in x."""
        self.variables = [_variable(*pair) for pair in zip(self.keys, entries, strict=True)]
        self._widths = [each.n if isinstance(each, Permutation) else 1 for each in self.variables]
        limits.check_variables(sum(self._widths))
        self.places = [slice(*ends) for ends in pairwise(accumulate(self._widths, initial=0))]
        """Where each variable's numbers are."""
        owners = [index for index, width in enumerate(self._widths) for _ in range(width)]
        by_number = [self.variables[index] for index in owners]

        self._listed = np.array([isinstance(variable, Categorical | Permutation) for variable in by_number])
        self.has_categories = bool(self._listed.any())
        self.low, self.high = np.array([_range(variable) for variable in by_number], dtype=float).T
        self._whole = np.array([not isinstance(variable, Float) for variable in by_number])
        self.logarithmic = np.array([getattr(variable, "log", False) for variable in by_number], dtype=bool)
        self.steps = self._whole.astype(float)
        """How far apart each number's values are, or 0 if it is continuous."""
        counts = self.steps * self.high - self.steps * self.low + self.steps
        self._grids: dict[int, Grid] = {}
        for index, variable in enumerate(by_number):
            if isinstance(variable, Float | Integer) and variable.step is not None:
                grid = self._grids[index] = Grid(variable.low, variable.high, variable.step)
                self.steps[index], self.high[index], counts[index] = variable.step, grid.last, grid.count
        self._plain = not (self.steps.any() or self.logarithmic.any())
        self.free = np.flatnonzero(self.low < self.high)
        """Indices of the numbers that have an axis."""

        # The cube's faces, after logarithms. A level's bin reaches half a step to each side.
        with np.errstate(over="ignore"):
            self._start, self._end = (
                self._scaled(edge) for edge in (self.low - self.steps / 2, self.high + self.steps / 2)
            )
            self._span = self._end - self._start
        self._divisors = np.maximum(self._span, 5e-324)
        if np.isinf(self._span).any():
            key = self.keys[owners[np.isinf(self._span).argmax()]]
            raise ValueError(f"bounds[{key!r}] is wider than the largest float.")
        unordered = self._listed & [not getattr(variable, "ordered", False) for variable in by_number]
        firsts = [at.start for at in self.places if at.stop > at.start + 1]
        self.axes = (
            Axes.of(
                len(self.free),
                levels=np.where(counts <= _MOST_LEVELS, counts, 0)[self.free],
                categorical=unordered[self.free],
                log_start=np.where(self._whole & self.logarithmic, self.low, 0.0)[self.free],
                permutations=self.free.searchsorted(firsts),
                logarithmic=bool(self.logarithmic[self.free].any()),
            )
            if len(self.free)
            else Axes.of(1, levels=1)
        )

    def __len__(self) -> int:
        return len(self.variables)

    @property
    def size(self) -> float:
        """How many points there are, which may be infinite."""
        return math.prod(count or math.inf for count in self.axes.radices.astype(float).tolist())

    @property
    def headings(self) -> list[str]:
        """The names of the variables' columns in a table."""
        return self.names or [f"x{index}" for index in self.keys]

    def to_numbers(self, points: Floats) -> Floats:
        """Map rows of the cube to the variables' numbers, always within their bounds."""
        points = self.axes.snap(points)
        if len(self.free) < len(self.low):
            free, points = points, np.zeros((len(points), len(self.low)))
            points[:, self.free] = free[:, : len(self.free)]
        with np.errstate(over="ignore"):  # A bound may be the largest float.
            numbers = points * self._span
            numbers += self._start
            if not self._plain:
                numbers[:, self.logarithmic] = np.exp(numbers[:, self.logarithmic])
        if not self._plain:
            for index, grid in self._grids.items():
                numbers[:, index] = grid.nearest(numbers[:, index])
            numbers[:, self._whole] = numbers[:, self._whole].round() + 0.0
            numbers = np.where(points <= 0.0, self.low, np.where(points >= 1.0, self.high, numbers))
            np.maximum(numbers, self.low, out=numbers)
        return np.minimum(numbers, self.high, out=numbers)

    def on_grid(self, numbers: Floats) -> Floats:
        """Round rows of numbers to values that their variables can take."""
        numbers = np.minimum(np.maximum(numbers, self.low), self.high)
        for index, grid in self._grids.items():
            numbers[:, index] = grid.nearest(numbers[:, index])
        return np.where(self._whole, numbers.round() + 0.0, numbers)

    def to_cube(self, numbers: Floats) -> Floats:
        """Map rows of numbers to the cube. Those out of bounds go to the bounds, and NaN stays NaN."""
        if not len(self.free):
            return np.full((len(numbers), 1), 0.5)
        scaled = self._scaled(np.minimum(np.maximum(numbers, self.low), self.high))
        points = (scaled - self._start) / self._divisors
        return points if len(self.free) == len(self.low) else points[:, self.free]

    def lengths_in_cube(self, sigma0: Any, start: Floats) -> Floats:
        """Check a user's scale round the numbers `start`, and give its length on each axis."""
        given = sigma0
        if self.names and isinstance(sigma0, Mapping):  # A category needs none.
            unused = {
                name: 1.0 for name, at in zip(self.names, self.places, strict=True) if self._listed[at.start]
            }
            given = self._in_order({**unused, **sigma0}, "sigma0")
        lengths, listed = as_numbers("sigma0", given), self._listed[self.free]
        if lengths.shape not in ((), (len(self),)):
            raise ValueError(f"sigma0 has the shape {lengths.shape}: give a number, or {len(self)} of them.")
        if not len(self.free):
            return np.ones(1)
        lengths = np.where(listed, 1.0, np.broadcast_to(lengths, len(self)).repeat(self._widths)[self.free])
        if not ((lengths > 0.0) & (lengths < np.inf)).all():
            raise ValueError(f"sigma0 is {sigma0!r:.200}: it must be positive and finite.")
        log = self.logarithmic[self.free]
        with np.errstate(over="ignore"):
            lengths[log] = np.log1p(lengths[log] / start[self.free][log])
            return np.where(listed, 1.0, np.minimum(lengths / self._span[self.free], 1.0))

    def slopes_at(self, numbers: Floats) -> Floats:
        """Say how fast each continuous variable's number changes along its axis of the cube."""
        return self._span * np.where(self.logarithmic, numbers, 1.0)

    def linear_in_cube(self, matrix: Floats) -> tuple[Floats, Floats]:
        """Write `matrix @ numbers` as slopes along the axes and offsets, before integers are rounded.

        The offset is NaN for a row that is not linear in the cube, since it has a log variable.
        """
        slopes = np.zeros((len(matrix), self.axes.dimension))
        varies = self.low < self.high
        with np.errstate(over="ignore", invalid="ignore"):
            slopes[:, : len(self.free)] = (matrix * self._span)[:, self.free]
            offsets = matrix @ np.where(varies, self._start, self.low)
        return slopes, np.where(matrix[:, self.logarithmic & varies].any(axis=1), np.nan, offsets)

    def decode(self, points: Floats) -> Any:
        """Map rows of the cube to rows of x."""
        return self.x_of(self.to_numbers(points))

    def x_of(self, numbers: Floats) -> Any:
        """Turn rows of numbers into rows of x: an array, or a list of dictionaries."""
        if not (self.has_categories or self.names):
            return numbers
        firsts = numbers[:, [at.start for at in self.places]]
        rows = firsts.astype(object)
        for index, variable in enumerate(self.variables):
            if isinstance(variable, Permutation):
                rows[:, index] = _column(variable, numbers[:, self.places[index]])
            elif not isinstance(variable, Float):
                for row, number in enumerate(map(int, firsts[:, index].tolist())):
                    rows[row, index] = number if isinstance(variable, Integer) else variable.choices[number]
        return [dict(zip(self.names, row, strict=True)) for row in rows.tolist()] if self.names else rows

    def columns_of(self, numbers: Floats) -> dict[str, NDArray[Any]]:
        """Turn rows of numbers into a new array for each variable, under its heading."""
        parts = (numbers[:, at] for at in self.places)
        return dict(zip(self.headings, map(_column, self.variables, parts), strict=True))

    def arrays_of(self, numbers: Floats) -> dict[str, NDArray[Any]]:
        """Give `columns_of` for a vectorized function, to which a permutation's column is a matrix."""
        columns = self.columns_of(numbers)
        for heading, variable, at in zip(self.headings, self.variables, self.places, strict=True):
            if isinstance(variable, Permutation):
                columns[heading] = numbers[:, at].astype(np.int64)
        return columns

    def numbers_of(self, x: Any, name: str) -> Floats:
        """Check one x that a user gave, which is called `name` in errors, and give its numbers."""
        if self.names and hasattr(x, "keys"):  # A row of a DataFrame is no `Mapping`.
            x = self._in_order(dict(x), name)
        elif not isinstance(x, Sequence) and hasattr(x, "__array__"):
            x = np.asarray(x)
        if not isinstance(x, Sequence | np.ndarray) or getattr(x, "ndim", 1) == 0 or len(x) != len(self):
            raise ValueError(f"{name} is {x!r}: it must hold one value for each of {len(self)} variables.")
        pairs = enumerate(zip(self.keys, x, strict=True))
        numbers = np.empty(len(self.low))
        for index, (key, value) in pairs:
            numbers[self.places[index]] = self.number_of(index, value, f"{name}[{key!r}]")
        return numbers

    def number_of(self, index: int, value: Any, name: str) -> Any:
        """Check a value of one variable, which is called `name` in errors, and give its number or numbers."""
        variable = self.variables[index]
        if isinstance(variable, Permutation):
            return _items(variable.n, value, name)
        if isinstance(variable, Categorical):
            return _place_among(variable.choices, value, name)
        check = whole_number if isinstance(variable, Integer) else real_number
        if (grid := self._grids.get(self.places[index].start)) is None:
            return check(name, value, variable.low, variable.high)
        number = float(grid.nearest(given := check(name, value)))
        if not grid.is_near(given, number):
            raise ValueError(
                f"{name} is {value!r}: it must be from {variable.low!r} to {variable.high!r}, "
                f"in steps of {variable.step!r}."
            )
        return number

    def _in_order(self, given: Mapping[Any, Any], name: str) -> list[Any]:
        missing, unknown = [key for key in self.keys if key not in given], given.keys() - self.keys
        if missing:
            raise ValueError(f"{name} has no value for the variable {missing[0]!r}.")
        if unknown:
            raise ValueError(f"{name} has a value for {min(unknown, key=str)!r}, which is not in bounds.")
        return [given[key] for key in self.keys]

    def _scaled(self, numbers: Floats) -> Floats:
        return numbers if self._plain else np.log(numbers, out=numbers.copy(), where=self.logarithmic)


def _variable(key: object, entry: Any) -> Variable:
    if isinstance(entry, Variable):
        return entry
    if isinstance(entry, str) or not isinstance(entry, Sequence | np.ndarray) or len(entry) != 2:
        raise TypeError(
            f"bounds[{key!r}] is {entry!r}: it must be a (low, high) pair, "
            "Float, Integer, Categorical or Permutation."
        )
    try:
        return Float(*entry)
    except (TypeError, ValueError) as error:
        raise type(error)(f"bounds[{key!r}] is ({entry[0]}, {entry[1]}). {error}") from None


def _range(variable: Variable) -> tuple[float, float]:
    if isinstance(variable, Permutation):
        return 0, variable.n - 1
    return (
        (0, len(variable.choices) - 1) if isinstance(variable, Categorical) else (variable.low, variable.high)
    )


def _column(variable: Variable, numbers: Floats) -> NDArray[Any]:
    if isinstance(variable, Permutation):
        return np.fromiter(numbers.astype(np.int64), object, len(numbers))
    numbers = numbers[:, 0]
    if not isinstance(variable, Categorical):
        return numbers.astype(np.int64 if isinstance(variable, Integer) else float)
    choices = np.fromiter(variable.choices, object, len(variable.choices))
    if set(map(type, choices)) in ({int}, {float}, {bool}):
        choices = np.array(variable.choices)
    return choices[numbers.astype(np.intp)]


def _items(count: int, value: Any, name: str) -> Floats:
    with suppress(TypeError, ValueError):
        items = np.asarray(value)
        if items.dtype.kind in "iufO" and np.array_equal(np.sort(items), np.arange(count)):
            return items.astype(float)
    raise ValueError(
        f"{name} is {value!r:.200}: it must be a permutation, with each of 0 to {count - 1} once."
    )


def _place_among(choices: Sequence[Any], value: Any, name: str) -> int:
    # 1, 1.0 and True are equal, and may all be choices: prefer the one of the same type.
    equal = [place for place, choice in enumerate(choices) if choice is value or _equal(choice, value)]
    if not equal:
        raise ValueError(f"{name} is {value!r}: it is not among the variable's choices.")
    return min(equal, key=lambda place: type(choices[place]) is not type(value))


def _equal(left: Any, right: Any) -> bool:
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        return bool(np.array_equal(left, right))
    return bool(left == right)
