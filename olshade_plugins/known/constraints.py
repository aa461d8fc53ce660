"""`known_constraints` over a space: `Linear` objects and cheap functions."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..core import State
from ..core.batch import ABSENT
from ..core.numerics.quiet import quietly
from ..core.state import set_polytope
from ..core.types import Bools, Floats
from ..results.coercion import as_constraints
from ..space.encoding import Space
from .gate import Gate
from .linear import Linear, matrix_over
from .restoring import Look, Spot, by_linearising
from .rows import Rows

_One = Linear | Callable[[Any], Any]
Known = _One | Iterable[_One] | None

_UNMOVED = 1e-12  # In the cube.
_COMPLETIONS = 200  # Random ones, for a point that is partly given.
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
        TypeError, ValueError: A `Linear` does not fit the space, or they contradict each other.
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
        self.is_dear = bool(self._rows and self._functions)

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
        set_polytope(state, self._rows.polytope() if self._rows else None)
        if stored is None:
            stored = {"numbers": starts[:0], "points": self._space.to_cube(starts[:0])}
        else:  # Format 3 has neither `ran_out` nor `first`.
            self.given, self.ran_out = set(stored["given"].tolist()), stored.get("ran_out", False)
        numbers, points = stored["numbers"], stored["points"]
        self.meet_linear(np.vstack([stored.get("first", starts[:0]), numbers, starts]))
        if len(numbers) and (self.judge(numbers)[1] <= 0.0).all():
            self.anchors = self._spots(points, numbers)
        elif self._functions:
            starts, points = np.vstack([numbers, starts]), np.vstack([points, self._space.to_cube(starts)])
            self.find_anchors(state, self._look_at(starts, points) if len(starts) else [])
        elif self._rows and self._rows.first is not None:
            self.anchors = self._spots(self._space.to_cube(self._rows.first[None]), self._rows.first[None])

    @quietly
    def meet_linear(self, starts: Floats) -> None:
        """Find a point that meets the linear constraints, perhaps among some rows of numbers.

        Raises:
            NotFound: None was found.
        """
        if self._rows:
            self._rows.find_first(starts)

    def to_plain(self) -> dict[str, Any]:
        """Copy what a search needs to go on alike, given the same constraints."""
        width = len(self._space.low)
        return {
            "given": np.array(sorted(self.given)),
            "ran_out": self.ran_out,
            "first": np.array(self._rows.first if self._rows else []).reshape(-1, width),
            "numbers": np.reshape([spot.item for spot in self.anchors], (-1, width)),
            "points": np.reshape([spot.point for spot in self.anchors], (-1, self.axes.dimension)),
        }

    def look(self, points: Floats) -> list[Spot]:
        return self._look_at(self._space.to_numbers(points), points)

    def allows(self, points: Floats) -> Bools:
        return self.judge(self._space.to_numbers(points))[1] <= 0.0

    def holding(self, zeroed: Bools) -> Look:
        held = np.zeros(len(self._space.low), bool)
        held[self._space.free[zeroed]] = True
        return self._holding(self._zero_numbers, held)

    @cached_property
    def zeros(self) -> Floats:
        return np.where(self.axes.categorical, np.nan, self._space.to_cube(self._zero_numbers[None])[0])

    def cells(self, most: int) -> Floats | None:
        return self._rows.cells(most) if self._rows else super().cells(most)

    @quietly
    def completed(self, numbers: Floats, held: Bools) -> Floats | None:
        """Move one row of numbers inside while those that are `held` stay, or give None if that fails."""
        look = self._holding(numbers, held)
        (spot,) = self._look_at(numbers[None], self._space.to_cube(numbers[None]), held)
        if not spot.allowed and self._functions and spot.violation < np.inf and not held.all():
            others = np.random.default_rng(0).random((_COMPLETIONS, self.axes.dimension))
            allowed = (each for point in others for each in look(point[None]) if each.allowed)
            spot = by_linearising(look, spot, self.axes) or next(allowed, spot)
        return spot.item if spot.allowed else None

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
        if self._functions:
            columns[:, self.width - len(self.counts) :][:, self.counts] = ABSENT
        if self.width:
            constraints = columns if constraints is None else np.hstack([columns, constraints])
        elif not broken.any():
            return constraints, violations
        return constraints, broken if violations is None else broken + violations

    @property
    def width(self) -> int:
        """How many columns `judge` gives, once `prepare` has been called."""
        return sum(self._widths.values()) + (int(self._rows.curved.sum()) if self._rows else 0)

    @cached_property
    def _zero_numbers(self) -> Floats:
        """Each variable's value that is nearest to 0."""
        return self._space.on_grid(np.zeros((1, len(self._space.low))))[0]

    def _holding(self, numbers: Floats, held: Bools) -> Look:
        """Give a `look` for which some of the numbers are these."""
        space = self._space
        on_axes, point = held[space.free], space.to_cube(numbers[None])
        return lambda points: self._look_at(
            np.where(held, numbers, space.to_numbers(points)), np.where(on_axes, point, points), held
        )

    @cached_property
    def _is_coarse(self) -> bool:
        """Whether a range lies so far from 0 that distinct points of the cube round to one number."""
        low, high = self._space.low[self._space.free], self._space.high[self._space.free]
        return bool((np.spacing(np.maximum(-low, high)) > _UNMOVED * (high - low)).any())

    def _look_at(self, asked: Floats, points: Floats, held: Bools | None = None) -> list[Spot]:
        numbers, space = self._rows.met(asked, held) if self._rows else asked, self._space
        if (numbers is not asked or self._is_coarse) and len(space.free):
            moved, changed = space.to_cube(numbers), (numbers != asked).any(axis=1, keepdims=True)
            # Or one vertex would pass for many untried points.
            on_bound = (moved == self.axes.low) | (moved == self.axes.high)
            shifted = (np.abs(moved - space.to_cube(asked)) > _UNMOVED) | (on_bound & changed)
            points = np.where(shifted | self._is_coarse, moved, points)
        return self._spots(points, numbers)

    def _spots(self, points: Floats, numbers: Floats) -> list[Spot]:
        """A row of NaN stands for a point that could not be moved within the linear constraints."""
        within = ~np.isnan(numbers[:, 0])
        values = self._values(numbers, within)
        if not within.all():
            values = np.where(within[:, None], values, np.nan)
        return list(map(Spot, points, numbers, values, (within & (values <= 0.0).all(axis=1)).tolist()))

    def _values(self, numbers: Floats, within: Bools) -> Floats:
        """Call the functions at the rows that are `within` the linear constraints."""
        if not (self._functions and within.any()):
            return np.full((len(numbers), sum(self._widths.values())), ABSENT)
        blocks = [self._block(index, numbers[within]) for index in range(len(self._functions))]
        if within.all():
            return np.concatenate(blocks, axis=1)
        values = np.full((len(numbers), sum(self._widths.values())), ABSENT)
        values[within] = np.hstack(blocks)
        return values

    def _block(self, index: int, numbers: Floats) -> Floats:
        function, x = self._functions[index], self._x_of(numbers.copy())
        blocks: list[Any] = []
        count = len(numbers) if self._vectorized else 1
        for each in [x] if self._vectorized else x:
            returned = function(each)  # It is read at once, since a function may use one array again.
            is_float = isinstance(returned, float) and not self._vectorized
            blocks.append([[returned]] if is_float else as_constraints(_RESULT, returned, count))
        if index not in self._widths and np.asarray(returned).dtype == bool:
            warnings.warn(
                "A known constraint returned True or False. True counts as 1, so it means that the point is "
                "forbidden. Return a number that is at most 0 where a point is allowed.",
                stacklevel=2,
            )
        width = self._widths.setdefault(index, len(blocks[0][0]))
        if any(len(block[0]) != width for block in blocks):
            raise ValueError(f"A known constraint returned {width} values at first: that must not change.")
        return np.concatenate(blocks)
