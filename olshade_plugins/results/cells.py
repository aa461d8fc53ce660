"""Reading points and results from the tables that users have, which may have been through a CSV file.

A table is a DataFrame, a dictionary of columns, or a list of dictionaries. No library of tables is imported.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ..core.types import Bools, Floats
from ..space.encoding import Space
from ..space.variables import Categorical, Permutation

_BLANKS = frozenset({"", "nan", "none", "null", "na", "n/a", "<na>", "#n/a"})  # Readers of CSV make them NaN.
_TRUE = ("true", "1", "yes")
_DIGITS = 12  # That a number is trusted to keep as text. By default, pandas loses the last few.
_NOT_VARIABLES = re.compile(
    r"number|value\d*|(constraint|equality)\d+|violation|failed|error|solver|duration|Unnamed: \d+|"
)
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

    Raises:
        ValueError: A heading stands twice, or the columns differ in length.
    """

    def __init__(self, name: str, table: Any) -> None:
        self.name, labels = name, getattr(table, "index", None)
        if not is_table(table):
            keys = dict.fromkeys(key for row in table for key in row)
            table = {key: [row.get(key) for row in table] for key in keys}
        headings = list(table) if isinstance(table, Mapping) else list(table.columns)
        if twice := [heading for heading, count in Counter(map(_trimmed, headings)).items() if count > 1]:
            raise ValueError(f"{name} has the column {twice[0]!r} twice.")
        self.columns = {_trimmed(heading): _listed(table[heading]) for heading in headings}
        lengths = {len(column) for column in self.columns.values()}
        if len(lengths) > 1:
            raise ValueError(
                f"The columns of {name} differ in length: from {min(lengths)} to {max(lengths)}."
            )
        self.count = max(lengths, default=0)
        self._labels = list(labels) if isinstance(labels, Iterable) else range(self.count)

    @classmethod
    def of_points(cls, name: str, points: Any, space: Space) -> "Cells":
        """Take a table, or rows that hold one value for each variable in order."""
        if is_table(points):
            return cls(name, points)
        rows = _listed(points)
        if rows and all(isinstance(row, Mapping) for row in rows):
            return cls(name, rows)
        for index, row in enumerate(rows):
            rows[index] = _listed(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row]
            if len(rows[index]) != len(space):
                raise ValueError(
                    f"Row {index} of {name} is {row!r:.200}: it must hold one value for each of "
                    f"{len(space)} variables."
                )
        return cls(name, {key: [row[place] for row in rows] for place, key in enumerate(space.headings)})

    def column(self, heading: Any) -> list[Any]:
        """Give a column, or say that it is missing."""
        if _trimmed(heading) not in self.columns:
            shown = ", ".join(map(repr, list(self.columns)[:_MOST_HEADINGS_SHOWN])) or "none"
            more = ", ..." * (len(self.columns) > _MOST_HEADINGS_SHOWN)
            unsplit = any(re.search("[;\t]", str(each)) for each in self.columns)
            advice = " Give the reader the file's separator, as in read_csv(path, sep=';')." * unsplit
            raise ValueError(f"{self.name} has no column {heading!r}. It has {shown}{more}.{advice}")
        return self.columns[_trimmed(heading)]

    def floats(self, heading: Any) -> Floats:
        """Give a column of numbers, with NaN for empty cells."""
        column = self.column(heading)
        if {float, int}.issuperset(map(type, column)):
            with suppress(OverflowError):
                return np.array(column, float)
        numbers = list(map(_as_float, column))
        if None in numbers:
            row = numbers.index(None)
            raise ValueError(f"{self._cell(heading, row)} is {column[row]!r:.200}: it must be a number.")
        return np.array(numbers, float)

    def flags(self, heading: Any) -> Bools:
        """Say which cells of a column mean true."""
        return np.array([_as_text(cell).lower() in _TRUE for cell in self.column(heading)], bool)

    def points(self, space: Space, values: Floats) -> tuple[Floats, Bools]:
        """Give the numbers of the rows that have a point or one of `values`, and say which those are."""
        no_result = np.all(np.isnan(np.column_stack([values])), axis=1)
        headings = self._variables_headings(space)
        columns, kept = list(map(self.column, headings)), np.array(~no_result)
        for row in np.flatnonzero(no_result):
            kept[row] = any(_as_text(column[row]) for column in columns)
        rows = np.flatnonzero(kept)
        return np.column_stack([self._numbers(space, *pair, rows) for pair in enumerate(headings)]), kept

    def _variables_headings(self, space: Space) -> Sequence[Any]:
        """Variables without names are x0, x1 and so on, or else the table's other columns in order."""
        if space.names or "x0" in self.columns:
            return space.headings
        if all(index in self.columns for index in space.keys):
            return space.keys
        if len(others := [each for each in self.columns if not _NOT_VARIABLES.fullmatch(str(each))]) == len(
            space
        ):
            return others
        raise ValueError(
            f"{self.name} has no column 'x0', and {len(others)} other columns for {len(space)} variables. "
            "Name the variables in bounds, or give a DataFrame of just their columns, in order."
        )

    def _numbers(self, space: Space, index: int, heading: Any, rows: Any) -> Floats:
        variable = space.variables[index]
        if isinstance(variable, Categorical):
            column, find = self.column(heading), _chooser(space, index, variable)
            return np.array([find(column[row], self._cell(heading, row)) for row in rows.tolist()], float)
        if isinstance(variable, Permutation):
            cells = (
                (_as_items(self.column(heading)[row]), self._cell(heading, row)) for row in rows.tolist()
            )
            return np.reshape([space.number_of(index, *cell) for cell in cells], (-1, variable.n))
        numbers = self.floats(heading)[rows]
        inside = np.minimum(np.maximum(numbers, variable.low), variable.high)
        with np.errstate(all="ignore"):
            numbers = np.where(np.isclose(numbers, inside, rtol=10.0**-_DIGITS, atol=0.0), inside, numbers)
        if space.steps[space.places[index].start] or (numbers != inside).any():
            distinct, firsts, places = np.unique(numbers, return_index=True, return_inverse=True)
            for each in firsts.argsort():  # An error names the first row that is wrong.
                name = self._cell(heading, rows[firsts[each]])
                if np.isnan(distinct[each]):
                    raise ValueError(f"{name} is empty, and the rest of its row is not.")
                distinct[each] = space.number_of(index, distinct[each].item(), name)
            numbers = distinct[places]
        return numbers

    def _cell(self, heading: Any, row: int) -> str:
        return f"{heading!r} in row {self._labels[row]} of {self.name}"


def _chooser(space: Space, index: int, variable: Categorical) -> Callable[[Any, str], float]:
    """Give a function that finds a cell among the choices: as it is, or else as both look in a CSV file."""
    texts = list(map(_as_text, variable.choices))

    def find(cell: Any, name: str) -> float:
        with suppress(ValueError, TypeError):  # The `NA` of pandas refuses to be compared.
            return space.number_of(index, cell, name)
        if (count := texts.count(text := _as_text(cell))) == 1:
            return texts.index(text)
        found = "could be any of several of" if count else "is not among"
        raise ValueError(f"{name} is {cell!r:.200}: it {found} the variable's choices.")

    return find


def _has_headings(given: Any) -> bool:
    """Whether this is a dictionary by names. One whose keys are candidates is a collection of those."""
    return isinstance(given, Mapping) and all(isinstance(key, str | int) for key in given)


def _trimmed(heading: Any) -> Any:
    return heading.removeprefix("\ufeff").strip() if isinstance(heading, str) else heading


def _listed(column: Any) -> list[Any]:
    return column.tolist() if hasattr(column, "tolist") else list(column)


def _as_items(cell: Any) -> Any:
    """Read the text of a list or an array of whole numbers. Anything else stays as it is."""
    if isinstance(cell, str) and re.fullmatch(r"[\[(]?[\d\s,]*[\])]?", cell):
        return [float(item) for item in re.findall(r"\d+", cell)]
    return cell


def _as_float(cell: Any) -> float | None:
    """Read a number or its text. An empty cell gives NaN, and anything else None."""
    if isinstance(cell, Real | Decimal | str):
        with suppress(ValueError, OverflowError):
            return float(cell)
    return math.nan if str(cell).strip().lower() in _BLANKS else None


def _as_text(cell: Any) -> str:
    """Give the same text for a value before and after its way through a CSV file. It is empty if that is."""
    number = None if isinstance(cell, bool) else _as_float(cell)
    if number is None:
        text = unicodedata.normalize("NFC", str(cell).strip())
        return text.title() if text.lower() in ("true", "false") else text
    return "" if math.isnan(number) else f"{number:.{_DIGITS}g}"
