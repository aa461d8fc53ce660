"""Linear constraints in the variables' own units, and moving a point onto them exactly."""

import zlib

import numpy as np

from ..core import Axes
from ..core.constraints.polytope import MOST_AXES, ROUNDING, Polytope, analysed, scaled_rows
from ..core.numerics.least_squares import multipliers
from ..core.types import Bools, Floats
from ..space.encoding import Space
from .integers import near_solutions

MOST_ROWS = 2000

_EPSILON = float(np.finfo(float).eps)
_MARGIN, _TOLERANCE = 2.0, 4.0  # In bounds on a sum's rounding error.
_TEXT_ERROR = 1e-8  # Of a sum's size. A spreadsheet writes nine digits or more.
_PASSES = 4
_ON_BOUND = 1e-9  # A variable that ends this share of its move from a bound was meant to reach it.
_LEAST_SCALE = 1e-4  # Of a log variable's range, for how freely it moves.
_NODES, _NODES_PER_INTEGER = 30, 3  # For one search, after which another order is more promising.
_SEARCHES, _FIRST_NODES = 3, 15_000


class NotFound(ValueError):
    """No point was found that meets the constraints, though there may be one."""


def is_within_limits(matrix: Floats) -> bool:
    """Whether `Rows` takes so many rows, over so many variables."""
    return len(matrix) <= MOST_ROWS and int(matrix.any(axis=0).sum()) <= MOST_AXES


class Rows:
    """`lower <= matrix @ numbers <= upper`, held as one-sided rows over the variables that they use.

    A row is met with a margin, so that the user's own arithmetic agrees. One that leaves no room for that,
    such as an equality, is met up to the rounding of its sum.

    Raises:
        ValueError: There is no solution, none was found, or the rows are past the limits.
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
        self.curved = self._matrix[:, self._log & (self._span > 0.0)].any(axis=1) & self._has_room
        """The inequalities that are not linear in the cube, which the solvers must learn as any other."""
        inner = self._low + self._span * polytope.inner
        first = self._nearest(self._on_grid(inner), max(1, _FIRST_NODES // self._nodes))
        if first is None:
            raise NotFound("No point was found that meets the linear constraints: they may have no solution.")
        self._first = first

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

    def met(self, numbers: Floats) -> Floats:
        """Give rows of numbers that meet the constraints, as near to the given ones as is quick to find."""
        broken = np.flatnonzero((self._excess(numbers[:, self._used], self._margins(1.0)) > 0.0).any(axis=1))
        numbers = numbers.copy() if len(broken) else numbers
        for row in broken:
            nearest = self._nearest(numbers[row, self._used], _SEARCHES)
            numbers[row, self._used] = self._first if nearest is None else nearest
        return numbers

    @property
    def _nodes(self) -> int:
        return _NODES + _NODES_PER_INTEGER * int(self._whole.sum())

    def _analysed(
        self, slopes: Floats, offsets: Floats, room: Floats | float, axes: Axes, rows: Bools | slice
    ) -> tuple[Polytope, Bools]:
        """Analyse some rows in a cube. Far from the origin, the offsets have lost digits."""
        lengths, errors = np.abs(slopes).max(axis=1)[rows], self._errors_in_cube[rows]
        slack = np.where(lengths > 0.0, 0.0, errors)  # A row of fixed variables is judged up to rounding.
        lower, upper = (self._given[1] - offsets - room)[rows], (self._given[2] - offsets + room)[rows]
        rounding = (errors[lengths > 0.0] / lengths[lengths > 0.0]).max(initial=ROUNDING)
        return analysed(slopes[rows], lower - slack, upper + slack, axes, rounding)

    def _margins(self, margin: float) -> Floats:
        return np.where(self._has_room, margin, -_TOLERANCE)

    def _excess(self, x: Floats, margins: Floats | float) -> Floats:
        """Give each row's excess, plus `margins` times the bound on its rounding error."""
        sizes = np.abs(x) @ np.abs(self._matrix).T + np.abs(self._levels)
        sizes = sizes + self._least_sizes * (np.asarray(margins) < 0.0)
        return x @ self._matrix.T - self._levels + margins * self._errors * sizes

    def _nearest(self, x: Floats, searches: int) -> Floats | None:
        """Keep the integers if the floats can make up for them, or round the nearest fractional point."""
        if (fitted := self._with_floats_fitted(x)) is not None or not self._whole.any():
            return fitted
        units = np.where(self._whole, self._steps, self._span)
        target = (self._projected(x, self._span > 0.0, 0.0) - self._low) / np.where(units > 0.0, units, 1.0)
        counts = np.where(self._whole, (self._span / np.where(self._whole, units, 1.0)).round(), 1.0)
        sizes = np.abs(self._matrix) @ np.maximum(-self._low, self._high)
        levels = self._levels - self._matrix @ self._low + _TOLERANCE * self._errors * sizes
        rng = np.random.default_rng(zlib.crc32(x.tobytes()))  # A point always goes to the same place.
        for _ in range(searches):
            order = rng.permutation(np.flatnonzero(self._whole))
            problem = self._matrix * units, levels, counts, self._whole, target, order, self._nodes
            for found in near_solutions(*problem):
                rounded = self._on_grid(np.where(self._whole, self._low + found * units, x))
                if (fitted := self._with_floats_fitted(rounded)) is not None:
                    return fitted
        return None

    def _with_floats_fitted(self, x: Floats) -> Floats | None:
        """Move only the floats. These integers may leave a row no room for its margin."""
        if (self._excess(x, -_TOLERANCE)[self._of_integers] > 0.0).any():
            return None
        for aim, enough in ((_MARGIN, self._margins(1.0)), (0.0, -_TOLERANCE)):
            moved, last = x, np.inf
            for _ in range(_PASSES):
                if (worst := self._excess(moved, enough).max(initial=0.0)) <= 0.0:
                    return moved
                if worst > last / 2:
                    break
                moved, last = self._projected(moved, self._floats, aim), worst
        return None

    def _projected(self, x: Floats, free: Bools, margin: float) -> Floats:
        """Move the `free` variables the least, as the cube measures it."""
        low, high, span, start = self._low[free], self._high[free], self._span[free], x[free]
        scales = np.where(self._log[free], np.maximum(start * np.log(high / low), _LEAST_SCALE * span), span)
        slopes = self._matrix[:, free] * scales
        lengths = np.linalg.norm(slopes, axis=1)
        movable, sides = lengths > 0.0, np.eye(len(start))
        normals = np.vstack([slopes[movable] / lengths[movable, None], sides, -sides])
        excess = self._excess(x, margin * self._has_room)[movable] / lengths[movable]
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
