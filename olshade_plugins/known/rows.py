"""Linear constraints in the variables' own units, and moving a point onto them exactly."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core import Axes
from ..core.constraints.polytope import MOST_AXES, ROUNDING, Polytope, analysed, scaled_rows
from ..core.numerics.least_squares import multipliers
from ..core.types import Bools, Floats
from ..space.encoding import Space
from .integers import MOST_NUMBERS, NotFound, System, all_solutions, near_solutions, nearest_solution
from .lattice import MOST_VARIABLES, Lattice

MOST_ROWS = 2000

_EPSILON = float(np.finfo(float).eps)
_MARGIN, _TOLERANCE = 2.0, 4.0  # In bounds on a sum's rounding error.
_TEXT_ERROR = 1e-8  # Of a sum's size. A spreadsheet writes nine digits or more.
_PASSES = 4
_ON_BOUND = 1e-9  # A variable that ends this share of its move from a bound was meant to reach it.
_LEAST_SCALE = 1e-4  # Of a log variable's range, for how freely it moves.
_NODES, _NODES_PER_INTEGER = 30, 3  # For one search, after which another order is more promising.
_SEARCHES = 3
_BORROWED = 0.5, 0.8, 1.0  # If those fail, such shares of the integers are taken from a known solution.
_FIRST_NODES = 3000  # Of the mixed-integer program for the first point.


def is_within_limits(matrix: Floats) -> bool:
    """Whether `Rows` takes so many rows, over so many variables."""
    return len(matrix) <= MOST_ROWS and int(matrix.any(axis=0).sum()) <= MOST_AXES


class Rows:
    """`lower <= matrix @ numbers <= upper`, held as one-sided rows over the variables that they use.

    A row is met with a margin, so that the user's own arithmetic agrees. One that leaves no room for that,
    such as an equality, is met up to the rounding of its sum.

    Raises:
        ValueError: Not even fractions could meet the rows, or they are past the limits.
    """

    def __init__(self, space: Space, matrix: Floats, lower: Floats, upper: Floats) -> None:
        if not is_within_limits(matrix):
            raise ValueError(
                f"Linear constraints take up to {MOST_ROWS:,} rows over {MOST_AXES:,} variables. "
                "Write more as a function."
            )
        self._space, self._given = space, scaled_rows(matrix, lower, upper)
        self._used = used = np.flatnonzero(matrix.any(axis=0) | (np.arange(matrix.shape[1]) == 0))
        self._low, self._high, self._steps = space.low[used], space.high[used], space.steps[used]
        self._span, self._log = self._high - self._low, space.logarithmic[used]
        self._whole, self._floats = (self._span > 0.0) & [self._steps > 0.0, self._steps == 0.0]
        matrix, lower, upper = self._given[0][:, used], *self._given[1:]
        errors = _EPSILON * (np.count_nonzero(matrix, axis=1) + 4)
        sizes = np.abs(matrix) @ np.maximum(-self._low, self._high)
        self._errors_in_cube = _TOLERANCE * errors * sizes
        offsets = matrix @ self._low
        polytope, tight = self._analysed(matrix * self._span, offsets, 0.0, Axes.of(len(used)), slice(None))

        sides, levels = np.vstack([matrix, -matrix]), np.concatenate([upper, -lower])
        binding = np.maximum(sides * self._low, sides * self._high).sum(axis=1) > levels
        self._matrix, self._levels = sides[binding], levels[binding]
        self._errors, self._least_sizes = np.tile(errors, 2)[binding], np.tile(_EPSILON * sizes, 2)[binding]
        self._of_integers = ~self._matrix[:, self._floats].any(axis=1)
        self._has_room = ~np.tile(tight, 2)[binding] & ~self._of_integers
        self._margins = np.where(self._has_room, 1.0, -_TOLERANCE)
        self._sizes = np.abs(self._matrix).T
        self.curved = self._matrix[:, space.curved[used] & (self._span > 0.0)].any(axis=1) & self._has_room
        """The inequalities that are not linear in the cube, which the solvers must learn as any other."""
        narrow = tight | (upper - lower < (np.abs(matrix) * self._steps).max(axis=1))
        self._is_narrow = np.tile(narrow, 2)[binding] & self._of_integers
        """The rows of integers alone that are equalities, or leave less room than one step."""
        self._inner = self._low + self._span * polytope.inner
        self._units = np.where(self._whole, self._steps, np.where(self._floats, self._span, 1.0))
        self._geometry: tuple[Any, ...] = (b"",)
        """What the last projection worked out, which the next most often needs again."""
        self.first: Floats | None = None
        """The numbers of some solution, once `find_first` has been called."""

    def find_first(self, starts: Floats) -> None:
        """Have a solution to fall back on: the first of the `starts` that is one, or else our own.

        Raises:
            NotFound: None was found.
        """
        if len(met := starts[(self.excess(starts) <= 0.0).all(axis=1)]):
            self.first = met[0].copy()
        if self.first is not None:
            return
        x, nothing = self._on_grid(self._inner), np.zeros(len(self._used), bool)
        if (found := self._nearest(x, nothing)) is None:
            raise NotFound(
                "No point was found that meets the linear constraints: they may have no solution. "
                "If you know one, give it as a start."
            )
        self.first = self._space.low.copy()
        self.first[self._used] = found

    def polytope(self) -> Polytope | None:
        """Describe, for the solvers, the rows that are linear in the cube before its integers are rounded."""
        space, matrix = self._space, self._given[0]
        slopes, offsets = space.linear_in_cube(matrix)
        kept = np.isfinite(offsets) & np.isfinite(slopes).all(axis=1)
        if space.axes.dimension > MOST_AXES or not kept.any():
            return None
        # Beside integers, a row's floats need room to make up for the rounding.
        matrix = matrix[:, self._used]
        room = np.abs(matrix) @ (self._steps * self._whole) / 2 * matrix[:, self._floats].any(axis=1)
        return self._analysed(slopes, offsets, room, space.axes, kept)[0]

    def excess(self, numbers: Floats, told: bool = False) -> Floats:
        """Give how far each of the points is past each row, beyond rounding. At most 0 is met.

        Points that were `told` may have lost digits in a file, after which none meets an equality exactly.
        """
        lenient = ~self._has_room & ~self._of_integers & told
        return self._excess(
            numbers[:, self._used], np.where(lenient, -_TEXT_ERROR / self._errors, -_TOLERANCE)
        )

    def met(self, numbers: Floats, held: Bools | None = None) -> Floats:
        """Give rows of numbers that meet the constraints, as near to the given ones as is quick to find.

        The numbers that are `held` stay as they are. A row for which that fails is all NaN.
        """
        assert self.first is not None
        broken = np.flatnonzero((self._excess(numbers[:, self._used], self._margins) > 0.0).any(axis=1))
        numbers = numbers.copy() if len(broken) else numbers
        kept = np.zeros(len(self._used), bool) if held is None else held[self._used]
        for row in broken:
            nearest = self._nearest(numbers[row, self._used], kept)
            if nearest is None and kept.any():
                numbers[row] = np.nan
            else:
                numbers[row, self._used] = self.first[self._used] if nearest is None else nearest
        return numbers

    def cells(self, most: int) -> Floats | None:
        """List the points of a discrete cube that meet the rows, unless there are more than `most`."""
        axes, bound = self._space.axes, np.asarray(self._system.matrix.any(axis=0))
        places, levels = self._space.free.searchsorted(self._used[bound]), axes.levels.copy()
        levels[places] = 1
        others = replace(axes, levels=levels)
        most = min(most, MOST_NUMBERS // (len(self._matrix) + len(self._space.low)))
        solutions = None if others.cells > most else all_solutions(self._system.fixed(~bound, np.zeros(1)))
        if solutions is None or len(solutions) * others.cells > most:
            return None
        found = others.level_of(others.cell_points(np.arange(int(others.cells)))).repeat(
            len(solutions), axis=0
        )
        found[:, places] = np.tile(solutions[:, bound], (int(others.cells), 1))
        return axes.position_of(found)

    def _analysed(
        self, slopes: Floats, offsets: Floats, room: Floats | float, axes: Axes, rows: Bools | slice
    ) -> tuple[Polytope, Bools]:
        """Analyse some rows in a cube. Far from the origin, the offsets have lost digits."""
        lengths, errors = np.abs(slopes).max(axis=1)[rows], self._errors_in_cube[rows]
        slack = np.where(lengths > 0.0, 0.0, errors)  # A row of fixed variables is judged up to rounding.
        lower, upper = (self._given[1] - offsets - room)[rows], (self._given[2] - offsets + room)[rows]
        rounding = (errors[lengths > 0.0] / lengths[lengths > 0.0]).max(initial=ROUNDING)
        return analysed(slopes[rows], lower - slack, upper + slack, axes, rounding)

    def _excess(self, x: Floats, margins: Floats | float) -> Floats:
        """Give each row's excess, plus `margins` times the bound on its rounding error."""
        sizes = np.abs(x) @ self._sizes + np.abs(self._levels) + self._least_sizes * (margins < 0.0)
        return x @ self._matrix.T - self._levels + margins * self._errors * sizes

    @cached_property
    def _system(self) -> System:
        """The rows in steps of the integers and shares of the floats' ranges, from their lower bounds."""
        sizes = np.maximum(-self._low, self._high) @ self._sizes
        levels = self._levels - self._matrix @ self._low + _TOLERANCE * self._errors * sizes
        high = (self._span / self._units).round()
        return System(self._matrix * self._units * (high > 0.0), levels, 0.0 * high, high, self._whole)

    @cached_property
    def _tied(self) -> Bools:
        """The integers in narrow rows."""
        return self._whole & self._matrix[self._is_narrow].any(axis=0)

    @cached_property
    def _lattice(self) -> Lattice:
        rows = self._system.matrix[self._is_narrow][:, self._tied]
        return Lattice(rows[rows.any(axis=1)])

    def _nearest(self, x: Floats, held: Bools) -> Floats | None:
        """Keep the integers if the floats can make up for them, or round the nearest fractional point."""
        if (fitted := self._with_floats_fitted(x, held)) is not None or not (self._whole & ~held).any():
            return fitted
        target = (self._projected(x, (self._span > 0.0) & ~held, 0.0) - self._low) / self._units
        rng = np.random.default_rng(zlib.crc32(x.tobytes()))  # A point always goes to the same place.
        for found in self._roundings(np.nan_to_num(target), held, rng):
            rounded = self._on_grid(np.where(self._whole, self._low + found * self._units, x))
            if (fitted := self._with_floats_fitted(np.where(held, x, rounded), held)) is not None:
                return fitted
        return None

    def _roundings(self, target: Floats, held: Bools, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield integers with which the rows may be met, from the quickest method to the surest."""
        system, whole = self._system.fixed(held, target[held]), np.flatnonzero(self._whole)
        nodes = _NODES + _NODES_PER_INTEGER * len(whole)

        def searched(system: System) -> Iterator[Floats]:
            return near_solutions(system, target, rng.permutation(whole), nodes)

        yield from searched(system)
        first = None if self.first is None else ((self.first[self._used] - self._low) / self._units).round()
        if first is not None and 0 < (tied := self._tied).sum() <= MOST_VARIABLES and not held[tied].any():
            own = ~system.matrix[:, ~tied].any(axis=1) & ~self._is_narrow
            part = System(system.matrix[own][:, tied], system.levels[own], *(a[tied] for a in system[2:]))
            yield from searched(system.fixed(tied, self._lattice.near(part, first[tied], target[tied])))
        for _ in range(_SEARCHES - 1):
            yield from searched(system)
        if first is None:
            if (found := nearest_solution(system, target, _FIRST_NODES)) is not None:
                yield found
            return
        for share in _BORROWED:
            borrowed = self._whole & ~held & (rng.random(len(held)) < share)
            yield from searched(system.fixed(borrowed, first[borrowed]))

    def _with_floats_fitted(self, x: Floats, held: Bools) -> Floats | None:
        """Move only the floats. These integers may leave a row no room for its margin."""
        if not (free := self._floats & ~held).any():
            return None if (self._excess(x, -_TOLERANCE) > 0.0).any() else x
        if self._of_integers.any() and (self._excess(x, -_TOLERANCE)[self._of_integers] > 0.0).any():
            return None
        for aim, enough in ((_MARGIN, self._margins), (0.0, -_TOLERANCE)):
            moved, last = x, np.inf
            for _ in range(_PASSES):
                if (worst := self._excess(moved, enough).max(initial=0.0)) <= 0.0:
                    return moved
                if worst > last / 2:
                    break
                moved, last = self._projected(moved, free, aim), worst
        return None

    def _projected(self, x: Floats, free: Bools, margin: float) -> Floats:
        """Move the `free` variables the least, as the cube measures it."""
        low, high, scales, start = self._low[free], self._high[free], self._span[free], x[free]
        if (log := self._log[free]).any():
            scales = np.where(log, np.maximum(start * np.log(high / low), _LEAST_SCALE * scales), scales)
        if (key := free.tobytes() + scales.tobytes()) != self._geometry[0]:
            slopes = self._matrix[:, free] * scales
            lengths = np.linalg.norm(slopes, axis=1)
            movable, sides = lengths > 0.0, np.eye(len(start))
            normals = np.vstack([slopes[movable] / lengths[movable, None], sides, -sides])
            self._geometry = key, normals, movable, lengths[movable]
        _, normals, movable, lengths = self._geometry
        excess = self._excess(x, margin * self._has_room)[movable] / lengths
        excess = np.concatenate([excess, (start - high) / scales, (low - start) / scales])
        move = -(multipliers(normals, excess) @ normals) * scales
        end, near = start + move, _ON_BOUND * np.abs(move / scales).max() * scales
        moved = x.copy()
        moved[free] = np.where(end <= low + near, low, np.where(end >= high - near, high, end))
        return moved

    def _on_grid(self, x: Floats) -> Floats:
        numbers = self._space.low.copy()
        numbers[self._used] = x
        return np.where(self._whole, self._space.on_grid(numbers[None])[0, self._used], x)
