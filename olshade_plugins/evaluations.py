"""The table of evaluations: its rows as they are kept, and its columns as users see them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .core.batch import ABSENT, OPERATORS
from .core.portfolio.table import solver_names
from .core.types import Floats
from .outcomes import Columns, Outcomes
from .result import Table
from .space import Space

MOST_NUMBERS = 10_000_000
EARLIER = -1
"""Stands for the operator of a result that was known before the search. It indexes the last name."""

# A row begins with these. Then come the point's numbers, its values, and its constraints.
_PLACE, _OPERATOR, _DURATION, _VIOLATION, _POINT = range(5)
_GROWTH = 16  # Room costs no memory until it is written to, and copying the rows is the table's main cost.


def own_heading(name: str, space: Space) -> str:
    """Name one of the table's own columns. It gives way to a variable, as `solver_` does to `solver`."""
    while space.names and name in space.names:
        name += "_"
    return name


class Evaluations:
    """One row of numbers for each result. A written row never changes, so a snapshot costs no copy."""

    def __init__(self, width: int) -> None:
        """`width` is how many numbers a point has."""
        self._values = slice(_POINT + width, _POINT + width + 1)
        self._room = np.empty((0, self._values.stop))
        self._errors: dict[int, str] = {}
        self.count = 0

    @property
    def numbers(self) -> Floats:
        """The evaluated points."""
        return self._room[: self.count, _POINT : self._values.start]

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
        """Add results, before which there were `first`. `outcomes` gives their durations and errors."""
        count = len(numbers)
        values, width = values.reshape(count, -1), 0 if constraints is None else constraints.shape[1]
        self._make_room(self.count + count, values.shape[1], width)
        rows, end = self._room[self.count : self.count + count], self._values.stop
        rows[:, _PLACE] = first if count == 1 else np.arange(first, first + count)
        rows[:, _OPERATOR] = operators
        rows[:, _DURATION] = outcomes.durations
        rows[:, _VIOLATION] = 0.0 if violations is None else violations
        rows[:, _POINT : self._values.start] = numbers
        rows[:, self._values] = values
        if rows.shape[1] > end:
            rows[:, end:] = ABSENT
            if constraints is not None:
                rows[:, end : end + width] = constraints
        for index, error in outcomes.errors.items():
            self._errors[first + index] = error
        self.count += count

    def is_past_limit(self) -> bool:
        """Whether it holds too many numbers."""
        return self.count * self._room.shape[1] > MOST_NUMBERS

    def shorten(self, kept_places: Floats) -> None:
        """Drop the oldest rows, but for those at these places, until it is half full."""
        rows = self._room[: self.count]
        kept = np.isin(rows[:, _PLACE], kept_places)
        kept[-max(1, MOST_NUMBERS // rows.shape[1] // 2) :] = True
        self._room, self.count = rows[kept], int(kept.sum())
        places = set(self._room[:, _PLACE].tolist())
        self._errors = {place: error for place, error in self._errors.items() if place in places}

    def constraints_at(self, places: Floats) -> Floats:
        """Give the arranged constraints of the results at these places, or NaN where there is no row."""
        rows = self._room[: self.count]
        if rows.shape[1] == self._values.stop:
            return np.empty((len(places), 0))
        found = rows[np.minimum(rows[:, _PLACE].searchsorted(places), self.count - 1)]
        return np.where((found[:, _PLACE] == places)[:, None], found[:, self._values.stop :], np.nan)

    def snapshot(self, space: Space, columns: Columns, several: bool) -> Callable[[], Table]:
        """Give a function that builds the table as it is now."""
        return partial(_table, self._room[: self.count], self._values, self._errors, space, columns, several)

    def to_plain(self) -> dict[str, Any]:
        """Give the table as plain data, which must not be written to."""
        return {
            "rows": self._room[: self.count],
            "objectives": self._values.stop - self._values.start,
            "errors": [list(pair) for pair in self._errors.items()],
        }

    @classmethod
    def from_plain(cls, width: int, data: dict[str, Any]) -> "Evaluations":
        """Go on from what `to_plain` gave."""
        made = cls(width)
        made._values = slice(made._values.start, made._values.start + data["objectives"])
        made._room, made.count, made._errors = data["rows"], len(data["rows"]), dict(data["errors"])
        return made

    def _make_room(self, count: int, objectives: int, constraints: int) -> None:
        start, end = self._values.start, self._values.stop
        if start + objectives > end:  # The failures so far did not show how many objectives there are.
            self._room = np.insert(
                self._room[: self.count], [end] * (start + objectives - end), np.nan, axis=1
            )
            self._values = slice(start, end := start + objectives)
        if (missing := end + constraints - self._room.shape[1]) > 0:
            self._room = np.pad(self._room[: self.count], ((0, 0), (0, missing)), constant_values=ABSENT)
        if count > len(self._room):
            rows, width = self._room[: self.count], self._room.shape[1]
            self._room = np.empty((max(count, min(_GROWTH * count, MOST_NUMBERS // width + 1)), width))
            self._room[: self.count] = rows


def _table(
    rows: Floats, values_at: slice, errors: dict[int, str], space: Space, columns: Columns, several: bool
) -> Table:
    values, places = rows[:, values_at], rows[:, _PLACE].astype(np.int64)
    failed = ~(np.isfinite(values).all(axis=1) & (rows[:, _VIOLATION] < np.inf))
    arranged = rows[:, values_at.stop :]
    constraints, equalities = columns.split(
        np.where(failed[:, None] & (arranged == ABSENT), np.nan, arranged)
    )
    own = _numbered("value", values) if several else {"value": values[:, 0].copy()}
    own |= _numbered("constraint", constraints) | _numbered("equality", equalities)
    if arranged.shape[1]:
        own["violation"] = np.where(failed, np.nan, rows[:, _VIOLATION])
    own["failed"], own["error"] = failed, np.full(len(rows), "", object)
    own["error"][failed] = [errors.get(place, "") for place in places[failed].tolist()]
    solvers = np.array([*solver_names(np.arange(OPERATORS)).tolist(), "earlier"], object)
    own["solver"] = solvers[rows[:, _OPERATOR].astype(np.intp)]
    own["duration"] = rows[:, _DURATION].copy()
    return (
        {own_heading("number", space): places}
        | space.columns_of(rows[:, _POINT : values_at.start])
        | {own_heading(name, space): column for name, column in own.items()}
    )


def _numbered(kind: str, block: Floats) -> Table:
    return {f"{kind}{index}": column.copy() for index, column in enumerate(block.T)}
