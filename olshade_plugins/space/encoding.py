"""Floats, logs, integers, categories and permutations, to and from the unit cube."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import Axes
from ..core.options import limits
from ..core.options.checks import real_number, whole_number
from ..core.types import Bools, Floats
from .bounds import Bounds, variables_of
from .frame import Frame, frame_round
from .grid import Grid
from .numbers import as_numbers
from .variables import Categorical, Float, Integer, Permutation, Variable

_MOST_LEVELS = 2**40  # A wider integer is searched as a float, and rounded.
_MOST_NAMED = 10
_COARSE = 1e-3  # Of a number's size, or of 1 if that is more.


class Space:
    """A list of variables. Those that are fixed take no axis of the cube.

    A point in the space has two forms. Its *numbers* are floats, with a category as its index and a
    permutation as all its items. Its *x* is what users see: the same floats; or, if there are categories or
    permutations, Python objects; or, if the variables have names, a dictionary of Python objects.
    """

    def __init__(self, bounds: Bounds, frame: Frame | None = None, *, unframed: bool = False) -> None:
        """Infinite bounds need a `frame`. An `unframed` space can only read the points that give it one."""
        self.names, self.variables = variables_of(bounds)
        self.frame = frame
        self.keys: Sequence[Any] = self.names or range(len(self.variables))
        """What each variable is found by in x."""
        self._widths = [each.n if isinstance(each, Permutation) else 1 for each in self.variables]
        limits.check_variables(sum(self._widths))
        self.places = [slice(*ends) for ends in pairwise(accumulate(self._widths, initial=0))]
        """Where each variable's numbers are."""
        self._owners = np.arange(len(self)).repeat(self._widths)
        by_number = [self.variables[index] for index in self._owners.tolist()]
        self.permutation_keys = tuple(
            key for key, each in zip(self.keys, self.variables, strict=True) if isinstance(each, Permutation)
        )

        self._listed = np.array([isinstance(variable, Categorical | Permutation) for variable in by_number])
        self.has_categories = bool(self._listed.any())
        self.low, self.high = np.array([_range(variable) for variable in by_number], dtype=float).T
        self._whole = np.array([not isinstance(variable, Float) for variable in by_number])
        self.logarithmic = np.array([getattr(variable, "log", False) for variable in by_number], dtype=bool)
        self.steps = self._whole.astype(float)
        """How far apart each number's values are, or 0 if it is continuous."""
        counts = np.where(self._whole, self.high, 0.0) - np.where(self._whole, self.low, 0.0) + self.steps
        self._grids: dict[int, Grid] = {}
        for index, variable in enumerate(by_number):
            if isinstance(variable, Float | Integer) and variable.step is not None:
                grid = self._grids[index] = Grid(variable.low, variable.high, variable.step)
                self.steps[index], self.high[index], counts[index] = variable.step, grid.last, grid.count
        self._plain = not (self.steps.any() or self.logarithmic.any() or frame)
        self.free = np.flatnonzero(self.low < self.high)
        """Indices of the numbers that have an axis."""

        if frame is None and not unframed:
            self.check_finite("here")
        first, last = (self.low, self.high) if frame is None else (frame.first, frame.last)
        self._knees = np.zeros(len(first)) if frame is None else frame.knees
        self._stretched = np.flatnonzero(self._knees)
        # The cube's faces, after logarithms. A level's bin reaches half a step to each side.
        with np.errstate(over="ignore"):
            self._start, self._end = self._scaled(first - self.steps / 2), self._scaled(last + self.steps / 2)
            self._span = self._end - self._start
        self._divisors = np.maximum(self._span, 5e-324)
        self._least, self._most = np.zeros(len(first)), np.ones(len(first))
        """Where each number's axis begins and ends."""
        if frame is not None:
            self.low, self.high = frame.low, frame.high
            beyond = [(self._scaled(edge) - self._start) / self._divisors for edge in (self.low, self.high)]
            self._least[self.low < first] = beyond[0][self.low < first]
            self._most[self.high > last] = beyond[1][self.high > last]
        unordered = self._listed & [not getattr(variable, "ordered", False) for variable in by_number]
        firsts = [at.start for at in self.places if at.stop > at.start + 1]
        self.axes = (
            Axes.of(
                len(self.free),
                levels=np.where(counts <= _MOST_LEVELS, counts, 0)[self.free],
                categorical=unordered[self.free],
                log_start=np.where(self._whole & self.logarithmic, self.low, 0.0)[self.free],
                low=self._least[self.free],
                high=self._most[self.free],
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

    @property
    def curved(self) -> Bools:
        """Which numbers are not linear along their axes."""
        return self.logarithmic | (self._knees > 0.0)

    @property
    def continuous(self) -> Bools:
        """Which numbers can take any value in a range."""
        return (self.low < self.high) & (self.steps == 0.0)

    def named(self, chosen: Bools) -> str:
        """List the variables of some of the numbers, for a message."""
        owners = np.unique(self._owners[chosen]).tolist()
        names = [self.names[index] if self.names else f"x[{index}]" for index in owners[:_MOST_NAMED]]
        return ", ".join(names) + (
            f" and {len(owners) - len(names)} more" if len(owners) > len(names) else ""
        )

    def unresolved(self, numbers: Floats) -> Bools:
        """Say which numbers of a point lie between bounds so wide that the cube gives them few digits."""
        coarse = limits.RESOLUTION * self.slopes_at(numbers) > _COARSE * np.maximum(np.abs(numbers), 1.0)
        return coarse & self.continuous & (self.low < numbers) & (numbers < self.high)

    def out_of_reach(self, numbers: Floats) -> Bools:
        """Say which numbers of a point are as far out as the search goes, short of their bounds."""
        if self.frame is None:
            return np.zeros(len(numbers), bool)
        low, high = np.array(list(map(_range, self.variables)), float)[self._owners].T
        edges = np.where(self.low > low, self.low, np.nan), np.where(self.high < high, self.high, np.nan)
        return np.isclose(numbers, edges, rtol=_COARSE, atol=0.0).any(axis=0) & self.continuous

    def check_finite(self, when: str) -> None:
        """Refuse bounds between which the cube cannot be laid. `when` ends the error's sentence."""
        with np.errstate(over="ignore"):
            if (wide := np.isinf((self.high + self.steps / 2) - (self.low - self.steps / 2))).any():
                key, ends = self.keys[self._owners[wide.argmax()]], (self.low[wide][0], self.high[wide][0])
                fault = "is wider than the largest float" if np.isfinite(ends).all() else "has no end"
                raise ValueError(f"bounds[{key!r}] {fault}: it must be finite {when}.")

    def framed_round(self, start: Floats, spreads: Floats | None, *, fit: bool, rows: bool) -> "Space":
        """Give this space with its cube placed by the numbers of a start, as `frame_round` does it."""
        ends = self.low, self.high
        frame = frame_round(start, spreads, ends, self.continuous, self.logarithmic, fit=fit, rows=rows)
        return self.with_frame(frame)

    def with_frame(self, frame: Frame | None) -> "Space":
        """Give the same variables in another frame, or between their bounds."""
        if frame is None and self.frame is None:
            self.check_finite("here")
            return self
        return Space(
            dict(zip(self.names, self.variables, strict=True)) if self.names else self.variables, frame
        )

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
                if len(stretched := self._stretched):
                    numbers[:, stretched] = self._knees[stretched] * np.sinh(numbers[:, stretched])
        if not self._plain:
            for index, grid in self._grids.items():
                numbers[:, index] = grid.nearest(numbers[:, index])
            numbers[:, self._whole] = numbers[:, self._whole].round() + 0.0
            numbers = np.where(
                points <= self._least, self.low, np.where(points >= self._most, self.high, numbers)
            )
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

    def spreads_of(self, sigma0: Any) -> Floats:
        """Check a user's scale, and give it for each number."""
        given = sigma0
        if self.names and isinstance(sigma0, Mapping):  # A category needs none.
            unused = {
                name: 1.0 for name, at in zip(self.names, self.places, strict=True) if self._listed[at.start]
            }
            given = self._in_order({**unused, **sigma0}, "sigma0")
        spreads = as_numbers("sigma0", given)
        if spreads.shape not in ((), (len(self),)):
            raise ValueError(f"sigma0 has the shape {spreads.shape}: give a number, or {len(self)} of them.")
        idle = self._listed | (self.low == self.high)
        spreads = np.where(idle, 1.0, np.broadcast_to(spreads, len(self)).repeat(self._widths))
        if not ((spreads > 0.0) & (spreads < np.inf)).all():
            raise ValueError(f"sigma0 is {sigma0!r:.200}: it must be positive and finite.")
        return spreads

    def lengths_in_cube(self, sigma0: Any, start: Floats) -> Floats:
        """Check a user's scale round the numbers `start`, and give its length on each axis."""
        return self.lengths_of(self.spreads_of(sigma0), start)

    def lengths_of(self, spreads: Floats, start: Floats) -> Floats:
        """Give the length on each axis of a spread for each number, round the numbers `start`."""
        if not len(self.free):
            return np.ones(1)
        lengths, log = spreads.copy(), self.logarithmic
        with np.errstate(over="ignore"):
            lengths[log] = np.log1p(lengths[log] / start[log])
            lengths[self._stretched] /= np.hypot(start, self._knees)[self._stretched]
            return np.where(self._listed, 1.0, np.minimum(lengths / self._divisors, 1.0))[self.free]

    def slopes_at(self, numbers: Floats) -> Floats:
        """Say how fast each continuous variable's number changes along its axis of the cube."""
        with np.errstate(over="ignore"):
            return self._span * np.where(self.curved, np.hypot(numbers, self._knees), 1.0)

    def linear_in_cube(self, matrix: Floats) -> tuple[Floats, Floats]:
        """Write `matrix @ numbers` as slopes along the axes and offsets, before integers are rounded.

        The offset is NaN for a row that is not linear in the cube, since it has a `curved` number.
        """
        slopes = np.zeros((len(matrix), self.axes.dimension))
        varies = self.low < self.high
        with np.errstate(over="ignore", invalid="ignore"):
            slopes[:, : len(self.free)] = (matrix * self._span)[:, self.free]
            offsets = matrix @ np.where(varies, self._start, self.low)
        return slopes, np.where(matrix[:, self.curved & varies].any(axis=1), np.nan, offsets)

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
        if self._plain:
            return numbers
        scaled = np.log(numbers, out=numbers.copy(), where=self.logarithmic)
        if len(stretched := self._stretched):
            scaled[..., stretched] = np.arcsinh(numbers[..., stretched] / self._knees[stretched])
        return scaled


def copy_of(x: Any, permutation_keys: Sequence[Any]) -> Any:
    """Copy an x, or an array of them, with the arrays of its permutations. A choice stays the same object."""
    copy = x.copy()
    for row in (copy if getattr(copy, "ndim", 1) > 1 else [copy]) if permutation_keys else ():
        for key in permutation_keys:
            row[key] = row[key].copy()
    return copy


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
        # An earlier result may lie off the grid.
        whole = isinstance(variable, Integer) and ((numbers % 1 == 0) & (np.abs(numbers) < 2**63)).all()
        return numbers.astype(np.int64 if whole else float)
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
