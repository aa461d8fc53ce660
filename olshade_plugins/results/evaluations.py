"""The table of evaluations: its rows as they are kept, and its columns as users see them."""

import copy
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ..core.batch import ABSENT
from ..core.portfolio.table import solver_names
from ..core.types import Bools, Floats
from ..space.encoding import Space
from .extra_columns import ExtraColumns
from .headings import own_heading
from .outcomes import Columns, Outcomes
from .result import Table

MOST_NUMBERS = 10_000_000
EARLIER = -1
"""Stands for the operator of a result that was known before the search. It indexes the last name."""

# A row begins with these. Then come the point's numbers, its values, and its constraints.
_PLACE, _OPERATOR, _DURATION, _VIOLATION, _POINT = range(5)
# More parts, of fewer rows each, take more memory than their rows would.
_FEW_PARTS, _ROWS_PER_PART = 256, 16
_NUMBERS_PER_EXTRA = 8  # A cell of a dictionary takes about as much memory.


class _Part(NamedTuple):
    """Results that came together, in the arrays that they came in."""

    first: int
    numbers: Floats
    operators: Any
    values: Floats
    violations: Floats | None
    constraints: Floats | None
    durations: Floats | float


class Evaluations:
    """One row of numbers for each result. A written row never changes, so a snapshot costs no copy.

    Results wait as parts until their rows are needed, since writing those would slow a vectorized run.
    """

    def __init__(self, width: int, objectives: int = 1) -> None:
        """`width` is how many numbers a point has."""
        self._values = slice(_POINT + width, _POINT + width + objectives)
        self._room = np.empty((0, self._values.stop))
        self._written = 0
        self._parts: list[_Part] = []
        self._errors: dict[int, str] = {}
        self.extras = ExtraColumns()
        self._objectives, self._constraints = objectives, 0
        self.count = 0

    @property
    def numbers(self) -> Floats:
        """The evaluated points."""
        return self._rows()[:, _POINT : self._values.start]

    def add(
        self,
        first: int,
        numbers: Floats,
        operators: Floats | int,
        values: Floats,
        violations: Floats | None,
        constraints: Floats | None,
        outcomes: Outcomes,
    ) -> None:
        """Add results, before which there were `first`. The arrays must not change afterwards."""
        codes = np.array(operators, np.int16)  # A view would keep the whole tickets alive.
        self._parts.append(_Part(first, numbers, codes, values, violations, constraints, outcomes.durations))
        self.count += len(numbers)
        self._objectives = values.size // len(numbers)
        if constraints is not None:
            self._constraints = max(self._constraints, constraints.shape[1])
        for index, error in outcomes.errors.items():
            self._errors[first + index] = error
        self.extras.add(first, outcomes.extras)
        if len(self._parts) > _FEW_PARTS + (self.count - self._written) // _ROWS_PER_PART:
            self._rows()

    def is_past_limit(self) -> bool:
        """Whether it holds too many numbers."""
        return self.count * self._numbers_per_row() > MOST_NUMBERS

    def shorten(self, kept_places: Floats) -> None:
        """Drop the oldest rows, but for those at these places, until it is half full."""
        rows = self._rows()
        kept = np.isin(rows[:, _PLACE], kept_places)
        kept[-max(1, MOST_NUMBERS // self._numbers_per_row() // 2) :] = True
        self._room = rows[kept]
        self.count = self._written = len(self._room)
        places = set(self._room[:, _PLACE].tolist())
        self._errors = {place: error for place, error in self._errors.items() if place in places}
        self.extras = self.extras.only_at(places)

    def constraints_at(self, places: Floats) -> Floats:
        """Give the arranged constraints of the results at these places, or NaN where there is no row."""
        if not self._constraints:
            return np.empty((len(places), 0))
        rows = self._rows()
        found = rows[np.minimum(rows[:, _PLACE].searchsorted(places), self.count - 1)]
        return np.where((found[:, _PLACE] == places)[:, None], found[:, self._values.stop :], np.nan)

    def between(self, first: int, last: int) -> tuple[Floats, Floats, Bools]:
        """Give the places from `first` to `last` that have a row, their points, and which of them failed."""
        rows = self._rows()
        place = itemgetter(_PLACE)
        rows = rows[bisect_left(rows, first, key=place) : bisect_right(rows, last, key=place)]
        return rows[:, _PLACE], rows[:, _POINT : self._values.start], _failed(rows, self._values)

    def snapshot(self) -> Callable[[], "Evaluations"]:
        """Give a function that gives the rows as they are now, whatever is added meanwhile."""
        past, parts, extras = copy.copy(self), len(self._parts), len(self.extras.cells)

        def cut() -> Evaluations:
            past._room, past._parts = past._room[: past._written], past._parts[:parts]
            past.extras = past.extras.first(extras)
            return past

        return cut

    def table(self, space: Space, columns: Columns, several: bool) -> Table:
        """Give the columns as users see them."""
        table = _table(self._rows(), self._values, self._errors, space, columns, several)
        return table | self.extras.columns(table[own_heading("number", space)])

    def to_plain(self) -> dict[str, Any]:
        """Give the table as plain data, which must not be written to."""
        errors = [list(pair) for pair in self._errors.items()]
        extras = self.extras.to_plain()
        return {"rows": self._rows(), "objectives": self._objectives, "errors": errors, "extras": extras}

    @classmethod
    def from_plain(cls, width: int, data: dict[str, Any]) -> "Evaluations":
        """Go on from what `to_plain` gave."""
        made = cls(width)
        made._room, made._objectives, made._errors = data["rows"], data["objectives"], dict(data["errors"])
        made._values = slice(made._values.start, made._values.start + made._objectives)
        made._constraints = made._room.shape[1] - made._values.stop
        made.extras = ExtraColumns(data.get("extras", ()))  # Format 3 has none.
        made.count = made._written = len(made._room)
        return made

    def _numbers_per_row(self) -> int:
        extras = _NUMBERS_PER_EXTRA * len(self.extras.cells)
        return self._values.start + self._objectives + self._constraints + extras

    def _rows(self) -> Floats:
        """Write the parts that wait, and give all rows."""
        if self._parts:
            self._make_room()
            written = self._written
            for part in self._parts:
                self._write(part, self._room[written : (written := written + len(part.numbers))])
            self._written, self._parts = written, []
        return self._room[: self._written]

    def _write(self, part: _Part, rows: Floats) -> None:
        rows[:, _PLACE] = np.arange(part.first, part.first + len(rows))
        rows[:, _OPERATOR], rows[:, _DURATION] = part.operators, part.durations
        rows[:, _VIOLATION] = 0.0 if part.violations is None else part.violations
        rows[:, _POINT : self._values.start] = part.numbers
        rows[:, self._values] = part.values.reshape(len(rows), -1)
        rows[:, self._values.stop :] = ABSENT
        if part.constraints is not None:
            rows[:, self._values.stop : self._values.stop + part.constraints.shape[1]] = part.constraints

    def _make_room(self) -> None:
        old, values = self._room[: self._written], self._values
        end = values.start + self._objectives
        width = end + self._constraints
        if self.count > len(self._room) or width > old.shape[1]:
            room = np.empty((max(self.count, min(2 * len(old), MOST_NUMBERS // width + 1)), width))
            rows = room[: len(old)]
            # Failures alone do not show how many objectives there are, so those can grow too.
            rows[:, values.stop : end], rows[:, end:] = np.nan, ABSENT
            rows[:, : values.stop] = old[:, : values.stop]
            rows[:, end : end + old.shape[1] - values.stop] = old[:, values.stop :]
            self._room, self._values = room, slice(values.start, end)


def _table(
    rows: Floats, values_at: slice, errors: dict[int, str], space: Space, columns: Columns, several: bool
) -> Table:
    values, places = rows[:, values_at], rows[:, _PLACE].astype(np.int64)
    failed = _failed(rows, values_at)
    arranged = rows[:, values_at.stop :]
    constraints, equalities = columns.split(
        np.where(failed[:, None] & (arranged == ABSENT), np.nan, arranged)
    )
    own = _numbered("value", values) if several else {"value": values[:, 0].copy()}
    own |= _numbered("constraint", constraints) | _numbered("equality", equalities)
    if arranged.shape[1] or rows[:, _VIOLATION].any():  # A told point may break a known constraint.
        own["violation"] = np.where(failed, np.nan, rows[:, _VIOLATION])
    own["failed"], own["error"] = failed, np.full(len(rows), "", object)
    own["error"][failed] = [errors.get(place, "") for place in places[failed].tolist()]
    codes = rows[:, _OPERATOR].astype(np.intp)
    solvers = np.array([*solver_names(np.arange(codes.max(initial=0) + 1)).tolist(), "earlier"], object)
    own["solver"] = solvers[codes]
    own["duration"] = rows[:, _DURATION].copy()
    return (
        {own_heading("number", space): places}
        | space.columns_of(rows[:, _POINT : values_at.start])
        | {own_heading(name, space): column for name, column in own.items()}
    )


def _failed(rows: Floats, values_at: slice) -> Bools:
    return np.asarray(~(np.isfinite(rows[:, values_at]).all(axis=1) & (rows[:, _VIOLATION] < np.inf)))


def _numbered(kind: str, block: Floats) -> Table:
    return {f"{kind}{index}": column.copy() for index, column in enumerate(block.T)}
