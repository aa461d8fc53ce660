"""Reading points and results from the tables that users have, which may have been through a CSV file.

A table is a DataFrame, a dictionary of columns, or a list of dictionaries. No library of tables is imported.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.types import Bools, Floats
from ..space.encoding import Space
from ..space.variables import Categorical, Permutation
from .cell_text import DIGITS, as_float, as_items, as_mark, as_text, chooser
from .headings import LOSS, folded, is_own, trimmed

_NAMELESS = re.compile(r"Unnamed: \d+|")  # As pandas and csv call a column without a heading.
_MOST_HEADINGS_SHOWN = 12


def is_table(given: Any) -> bool:
    """Whether this is a DataFrame or a dictionary of columns."""
    if _has_headings(given):
        return all(hasattr(column, "__len__") and not isinstance(column, str) for column in given.values())
    return hasattr(given, "columns")


def is_named_point(given: Any, space: Space) -> bool:
    """Whether this is a dictionary or a Series that holds one point. A choice in it may be a list."""
    if space.names and getattr(given, "ndim", 0) == 1 and hasattr(given, "keys"):
        return set(space.names) <= set(given.keys())
    if not _has_headings(given):
        return False
    with suppress(TypeError, ValueError):
        space.numbers_of(given, "")
        return True
    return not is_table(given)


class Cells:
    """A table's columns as lists by their headings. Errors call it `name`, and a row by its label.

    A heading that differs from a variable's or from one of the table's own only in its case stands for that.

    Raises:
        ValueError: A heading stands twice, or the columns differ in length.
    """

    def __init__(self, name: str, table: Any, space: Space) -> None:
        self.name, self._space, labels = name, space, getattr(table, "index", None)
        if not is_table(table):
            keys = dict.fromkeys(key for row in table for key in row)
            table = {key: [row.get(key) for row in table] for key in keys}
        given = list(table) if isinstance(table, Mapping) else list(table.columns)
        given = [each for each in given if each is None or not _NAMELESS.fullmatch(str(trimmed(each)))]
        headings = _matched(list(map(trimmed, given)), space)
        if twice := [heading for heading, count in Counter(headings).items() if count > 1]:
            raise ValueError(f"{name} has the column {twice[0]!r} twice.")
        columns = {heading: table[each] for heading, each in zip(headings, given, strict=True)}
        self.columns = {heading: _listed(column) for heading, column in columns.items()}
        self.typed = {heading for heading, column in columns.items() if _keeps_types(column)}
        """The columns whose cells show that no reader of CSV has given them one type."""
        lengths = {len(column) for column in self.columns.values()}
        if len(lengths) > 1:
            raise ValueError(
                f"The columns of {name} differ in length: from {min(lengths)} to {max(lengths)}."
            )
        self.count = max(lengths, default=0)
        self._labels = list(labels) if isinstance(labels, Iterable) else range(self.count)
        self._surplus = self.columns.pop(None, [])  # Where `csv.DictReader` puts cells without a heading.

    @classmethod
    def of_points(cls, name: str, points: Any, space: Space) -> "Cells":
        """Take a table, or rows that hold one value for each variable in order."""
        if is_table(points):
            return cls(name, points, space)
        rows = _listed(points)
        if not (rows and all(isinstance(row, Mapping) for row in rows)):
            for index, row in enumerate(rows):
                cells = _listed(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row]
                if len(cells) != len(space):
                    raise ValueError(
                        f"Row {index} of {name} is {row!r:.200}: it must hold one value for each of "
                        f"{len(space)} variables."
                    )
                rows[index] = dict(zip(space.headings, cells, strict=True))
        made = cls(name, rows, space)
        made.typed.update(made.columns)
        return made

    def column(self, heading: Any) -> list[Any]:
        """Give a column, or say that it is missing."""
        if trimmed(heading) not in self.columns:
            raise ValueError(f"{self.name} has no column {heading!r}. {self._what_it_has()}")
        return self.columns[trimmed(heading)]

    def floats(self, heading: Any) -> Floats:
        """Give a column of numbers, with NaN for empty cells."""
        column = self.column(heading)
        if {float, int}.issuperset(map(type, column)):
            with suppress(OverflowError):
                return np.array(column, float)
        numbers = list(map(as_float, column))
        if None in numbers:
            cell = column[row := numbers.index(None)]
            comma = isinstance(cell, str) and re.fullmatch(r"[^.,]*\d,\d[^.,]*", cell)
            advice = " If that is a decimal comma, use read_csv(path, decimal=',')." if comma else ""
            raise ValueError(f"{self.cell(heading, row)} is {cell!r:.200}: it must be a number.{advice}")
        return np.array(numbers, float)

    def marks(self, heading: Any) -> Bools:
        """Say which cells of a column mean yes. A table without that column has no such mark."""
        marks = list(map(as_mark, column := self.columns.get(heading, [False] * self.count)))
        if None in marks:
            row = marks.index(None)
            raise ValueError(
                f"{self.cell(heading, row)} is {column[row]!r:.200}: "
                "it must be TRUE or FALSE, yes or no, 1 or 0, or empty."
            )
        return np.array(marks, bool)

    def points(self, values: Floats, *, anywhere: bool = False) -> tuple[Floats, Bools]:
        """Give the numbers of the rows that have a point or one of `values`, and say which those are.

        With `anywhere`, a number may lie outside its bounds or off its grid.
        """
        no_result = np.all(np.isnan(np.column_stack([values])), axis=1)
        headings = self.variables_headings()
        columns, kept = list(map(self.column, headings)), np.array(~no_result)
        for row, surplus in enumerate(self._surplus):
            if isinstance(surplus, list) and any(map(as_text, surplus)):
                raise ValueError(f"Row {self._labels[row]} of {self.name} has more cells than headings.")
        for row in np.flatnonzero(no_result).tolist():
            kept[row] = any(as_text(column[row]) for column in columns)
        rows = np.flatnonzero(kept)
        return np.column_stack([self._numbers(*pair, rows, anywhere) for pair in enumerate(headings)]), kept

    def variables_headings(self) -> Sequence[Any]:
        """Variables without names are x0, x1 and so on, or else the table's other columns in order."""
        space = self._space
        if space.names or "x0" in self.columns:
            return list(map(trimmed, space.headings))
        if all(index in self.columns for index in space.keys):
            return space.keys
        if len(others := [each for each in self.columns if not is_own(each) and each != LOSS]) == len(space):
            return others
        raise ValueError(
            f"{self.name} has no column 'x0', and {len(others)} other columns for {len(space)} variables. "
            "Name the variables in bounds, or give a DataFrame of just their columns, in order."
        )

    def cell(self, heading: Any, row: int) -> str:
        """Name a cell, for a message."""
        return f"{heading!r} in row {self._labels[row]} of {self.name}"

    def _what_it_has(self) -> str:
        shown = ", ".join(map(repr, list(self.columns)[:_MOST_HEADINGS_SHOWN])) or "none"
        more = ", ..." * (len(self.columns) > _MOST_HEADINGS_SHOWN)
        if any(re.search("[;\t|]", str(each)) for each in self.columns):
            return (
                f"It has {shown}{more}. Give the reader the file's separator, as in read_csv(path, sep=';')."
            )
        return f"It has {shown}{more}." + " The headings must be in its first row." * (len(self.columns) < 2)

    def _numbers(self, index: int, heading: Any, rows: Any, anywhere: bool) -> Floats:
        space, variable = self._space, self._space.variables[index]
        if isinstance(variable, Categorical):
            return self._choices(index, variable, heading, rows.tolist())
        if isinstance(variable, Permutation):
            cells = ((as_items(self.column(heading)[row]), self.cell(heading, row)) for row in rows.tolist())
            return np.reshape([space.number_of(index, *cell) for cell in cells], (-1, variable.n))
        numbers, step = self.floats(heading)[rows], space.steps[space.places[index].start]
        if not (finite := np.isfinite(numbers)).all():
            fault = "empty, and the rest of its row is not" if np.isnan(numbers[~finite][0]) else "infinite"
            raise ValueError(f"{self.cell(heading, rows[finite.argmin()])} is {fault}.")
        inside = np.minimum(np.maximum(numbers, variable.low), variable.high)
        with np.errstate(all="ignore"):
            numbers = np.where(np.isclose(numbers, inside, rtol=10.0**-DIGITS, atol=0.0), inside, numbers)
        if step or (numbers != inside).any():
            distinct, firsts, places = np.unique(numbers, return_index=True, return_inverse=True)
            for each in firsts.argsort():  # An error names the first row that is wrong.
                with suppress(*(ValueError, TypeError) * anywhere):
                    name = self.cell(heading, rows[firsts[each]])
                    distinct[each] = space.number_of(index, distinct[each].item(), name)
            numbers = distinct[places]
        return numbers

    def _choices(self, index: int, variable: Categorical, heading: Any, rows: list[int]) -> Floats:
        column = self.column(heading)
        find = chooser(
            variable.choices, lambda cell: self._space.number_of(index, cell, ""), heading in self.typed
        )
        found = [find(column[row]) for row in rows]
        for row, places in zip(rows, found, strict=True):
            if len(places) != 1:
                several = " or ".join(f"{variable.choices[place]!r:.50}" for place in places[:3])
                fault = (
                    f"could be any of several of the variable's choices, {several}. "
                    "Read that column as text, as in read_csv(path, dtype=str), or rename the choices"
                    if places
                    else "is not among the variable's choices"
                )
                raise ValueError(f"{self.cell(heading, row)} is {column[row]!r:.200}: it {fault}.")
        return np.array([places[0] for places in found], float)


def _matched(headings: list[Any], space: Space) -> list[Any]:
    """Respell the headings that stand for a variable's or one of the table's own."""
    variables = set(map(trimmed, space.headings))
    missing: dict[Any, list[Any]] = {}
    for variable in variables.difference(headings):
        missing.setdefault(folded(variable), []).append(variable)

    def respelled(heading: Any) -> Any:
        if heading in variables or is_own(heading):
            return heading
        if len(meant := missing.get(folded(heading), [])) == 1:
            return meant[0]
        return folded(heading) if is_own(folded(heading)) or folded(heading) == LOSS else heading

    # Beside "value", "Value" is the user's own column. But a second column of marks must not be overlooked.
    pairs = ((heading, respelled(heading)) for heading in headings)
    return [old if new in headings and new not in ("failed", "pending") else new for old, new in pairs]


def _keeps_types(column: Any) -> bool:
    if isinstance(column, np.ndarray) and column.dtype == object:
        return True
    cells = _listed(column) if getattr(column, "dtype", object) == object else []  # noqa: E721
    return len({type(cell) for cell in cells if not (isinstance(cell, float) and cell != cell)}) > 1


def _has_headings(given: Any) -> bool:
    """Whether this is a dictionary by names. One whose keys are candidates is a collection of those."""
    return isinstance(given, Mapping) and all(isinstance(key, str | int) for key in given)


def _listed(column: Any) -> list[Any]:
    return column.tolist() if hasattr(column, "tolist") else list(column)
