"""`known_constraints` over a space: `Linear` objects and cheap functions."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..core import State
from ..core.batch import ABSENT
from ..core.numerics.quiet import quietly
from ..core.types import Bools, Floats
from ..results.coercion import as_constraints
from ..space.encoding import Space
from .gate import Gate
from .linear import Linear, matrix_over
from .restoring import Spot
from .rows import Rows

_One = Linear | Callable[[Any], Any]
Known = _One | Iterable[_One] | None

_UNMOVED = 1e-12  # In the cube.
_RESULT = "A known constraint's result"


def checked(given: Known) -> list[_One]:
    """Check `known_constraints`, and give them as a list. SciPy's `LinearConstraint` becomes a `Linear`."""
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    entries: list[Any] = [] if given is None else list(given) if several else [given]  # type: ignore[arg-type]
    for index, entry in enumerate(entries):
        if type(entry).__name__ == "LinearConstraint":
            entries[index] = Linear(entry.A, entry.lb, entry.ub)
        elif not (isinstance(entry, Linear) or callable(entry)):
            raise TypeError(f"known_constraints holds {entry!r:.200}: each must be a Linear or a function.")
    return entries


class KnownConstraints(Gate):
    """The gate of a `Space`. Its items are rows of numbers.

    Args:
        space: The variables.
        given: What `checked` gave.
        keys: What a `Linear` calls each variable, if not as the space does.
        x_of: Turns rows of numbers into what the functions take, one for each, if not as the space does.
        vectorized: Whether the functions take all rows at once.

    Raises:
        TypeError, ValueError: A `Linear` does not fit the space, or no point meets them all.
    """

    @quietly
    def __init__(
        self,
        space: Space,
        given: Sequence[_One],
        *,
        keys: Sequence[Any] | None = None,
        x_of: Callable[[Floats], Any] | None = None,
        vectorized: bool = False,
    ) -> None:
        super().__init__(space.axes)
        self._space, self._vectorized = space, vectorized
        self._x_of = x_of or (space.arrays_of if vectorized and space.names else space.x_of)
        self._functions = [each for each in given if not isinstance(each, Linear)]
        self._widths: dict[int, int] = {}
        self._rows: Rows | None = None
        if linear := [each for each in given if isinstance(each, Linear)]:
            matrix = np.vstack([matrix_over(each, space, keys or space.keys) for each in linear])
            limits = (np.concatenate([getattr(each, end) for each in linear]) for end in ("lower", "upper"))
            self._rows = Rows(space, matrix, *limits)

    @quietly
    def prepare(self, state: State, starts: Floats, stored: dict[str, Any] | None = None) -> None:
        """Tell the solvers what they can use, and find allowed points.

        Args:
            state: The search.
            starts: Rows of numbers that the user gave, which may help to find them.
            stored: What `to_plain` gave, if the search goes on.

        Raises:
            ValueError: None was found.
        """
        state.polytope = self._rows.polytope() if self._rows else None
        points = self._space.to_cube(starts)
        if stored is not None:
            self.given = set(stored["given"].tolist())
            starts, points = np.vstack([stored["numbers"], starts]), np.vstack([stored["points"], points])
        if self._functions:
            self.find_anchors(state, self._look_at(starts, points) if len(starts) else [])

    def to_plain(self) -> dict[str, Any]:
        """Copy what a search needs to go on alike, given the same constraints."""
        return {
            "given": np.array(sorted(self.given)),
            "numbers": np.reshape([spot.item for spot in self.anchors], (-1, len(self._space.low))),
            "points": np.reshape([spot.point for spot in self.anchors], (-1, self.axes.dimension)),
        }

    def look(self, points: Floats) -> list[Spot]:
        return self._look_at(self._space.to_numbers(points), points)

    def allows(self, points: Floats) -> Bools:
        return self.judge(self._space.to_numbers(points))[1] <= 0.0

    @quietly
    def moved_inside(self, numbers: Floats) -> Floats:
        """Leave the rows that meet the constraints exactly as they are, and move the others inside."""
        numbers = numbers.copy()
        for row in np.flatnonzero(~(self.judge(numbers)[1] <= 0.0)):
            (spot,) = self._look_at(numbers[row, None], self._space.to_cube(numbers[row, None]))
            numbers[row] = self.inside(spot).item
        return numbers

    @quietly
    def judge(self, numbers: Floats, told: bool = False) -> tuple[Floats, Floats]:
        """Give the columns that the solvers are to model, and each row's violation, which is 0 inside.

        A row with a NaN is not judged. Rows that were `told` may have lost digits.
        """
        whole = np.asarray(~np.isnan(numbers).any(axis=1))
        excess = np.where(
            whole[:, None], self._rows.excess(numbers, told) if self._rows else numbers[:, :0], ABSENT
        )
        violations = np.maximum(excess, 0.0).sum(axis=1)
        values = self._values(numbers, whole & (violations <= 0.0))
        columns = np.hstack([excess[:, self._rows.curved], values]) if self._rows else values
        return columns, violations + np.maximum(values, 0.0).sum(axis=1)

    def joined(
        self, numbers: Floats, constraints: Floats | None, violations: Floats | None
    ) -> tuple[Floats | None, Floats | None]:
        """Add our verdict to some results' own. Our columns come first, since theirs may grow in number."""
        columns, broken = self.judge(numbers, told=True)
        if self.width:
            constraints = columns if constraints is None else np.hstack([columns, constraints])
        elif not broken.any():
            return constraints, violations
        return constraints, broken if violations is None else broken + violations

    @property
    def width(self) -> int:
        """How many columns `judge` gives, once `prepare` has been called."""
        return sum(self._widths.values()) + (int(self._rows.curved.sum()) if self._rows else 0)

    def _look_at(self, asked: Floats, points: Floats) -> list[Spot]:
        numbers, space = self._rows.met(asked) if self._rows else asked, self._space
        if numbers is not asked and len(space.free):
            moved = space.to_cube(numbers)
            on_bound = (moved == 0.0) | (moved == 1.0)  # Or one vertex would pass for many untried points.
            points = np.where((np.abs(moved - space.to_cube(asked)) <= _UNMOVED) & ~on_bound, points, moved)
        values = self._values(numbers, np.ones(len(numbers), bool))
        return list(map(Spot, points, numbers, values, np.asarray((values <= 0.0).all(axis=1)).tolist()))

    def _values(self, numbers: Floats, within: Bools) -> Floats:
        """Call the functions at the rows that are `within` the linear constraints."""
        if not (self._functions and within.any()):
            return np.full((len(numbers), sum(self._widths.values())), ABSENT)
        blocks = [self._block(index, numbers[within]) for index in range(len(self._functions))]
        values = np.full((len(numbers), sum(self._widths.values())), ABSENT)
        values[within] = np.hstack(blocks)
        return values

    def _block(self, index: int, numbers: Floats) -> Floats:
        function, x = self._functions[index], self._x_of(numbers.copy())
        returned = [function(x)] if self._vectorized else [function(each) for each in x]
        blocks = [as_constraints(_RESULT, each, len(numbers) // len(returned)) for each in returned]
        if index not in self._widths and np.asarray(returned[0]).dtype == bool:
            warnings.warn(
                "A known constraint returned True or False. True counts as 1, so it means that the point is "
                "forbidden. Return a number that is at most 0 where a point is allowed.",
                stacklevel=2,
            )
        width = self._widths.setdefault(index, blocks[0].shape[1])
        if any(block.shape[1] != width for block in blocks):
            raise ValueError(f"A known constraint returned {width} values at first: that must not change.")
        return np.concatenate(blocks)
