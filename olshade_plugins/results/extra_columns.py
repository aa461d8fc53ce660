"""The other outputs of evaluations, `Outcome.extras`, which the table holds and the search never reads."""

import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cell = bool | int | float | str | None
Extras = Mapping[str, Sequence[Cell]]
"""A cell for each of some points, by the column's name. None leaves it empty."""

MOST_COLUMNS = 1000
_LARGEST_EXACT = 2**53


def as_extras(given: Any, count: int) -> Extras:
    """Check the `extras` of `count` points. A single number or text stands for all of them."""
    if given is None:
        return {}
    if not (isinstance(given, Mapping) and all(isinstance(name, str) and name.strip() for name in given)):
        raise TypeError(f"extras is {given!r:.200}: it must be a dictionary by the columns' names.")
    extras = {}
    for name, column in given.items():
        column = column.tolist() if hasattr(column, "tolist") else column
        cells = column if isinstance(column, list | tuple) else [column] * count
        try:
            if len(cells) != count:
                raise TypeError
            extras[name] = [as_cell(cell) for cell in cells]
        except TypeError:
            raise TypeError(
                f"extras[{name!r}] is {column!r:.200}: it must be one number or text per point. "
                "Write anything larger to a file, and give its path."
            ) from None
    return extras


def as_cell(given: Any) -> Cell:
    """Give a number, a text or a path as a plain value.

    Raises:
        TypeError: It is none of these.
    """
    if given is None or type(given) in (bool, int, float, str):
        return given
    if isinstance(given, np.bool_):
        return bool(given)
    if isinstance(given, Integral):
        return int(given)
    if isinstance(given, Real | Decimal):
        return float(given)
    return str(os.fsdecode(given))


def column_of(cells: Sequence[Cell]) -> NDArray[Any]:
    """Make a column of numbers, with NaN for empty cells, or else one of objects, with "" for them."""
    kinds = set(map(type, cells))
    exact = int not in kinds or all(abs(cell) <= _LARGEST_EXACT for cell in cells if type(cell) is int)
    if str in kinds or not exact:
        return np.array(["" if cell is None else cell for cell in cells], object)
    return np.array(cells, None if kinds in ({bool}, {int}) else float)


class ExtraColumns:
    """The cells that are not empty, by their column's name and their row's place."""

    def __init__(self, stored: Sequence[Any] = ()) -> None:
        """`stored` is what `to_plain` gave."""
        self.cells: dict[str, dict[int, Cell]] = {
            name: dict(
                zip(places.tolist(), cells if isinstance(cells, list) else cells.tolist(), strict=True)
            )
            for name, places, cells in stored
        }

    def check(self, extras: Extras) -> None:
        """Refuse extras that would take the table past its limit."""
        if (count := len(self.cells.keys() | extras.keys())) > MOST_COLUMNS:
            raise ValueError(
                f"extras has {count:,} names in all, and the limit is {MOST_COLUMNS:,}. "
                "Use the same names in every evaluation."
            )

    def add(self, first: int, extras: Extras) -> None:
        """Add those of some results, before which there were `first`."""
        for name, cells in extras.items():
            filled = ((place, cell) for place, cell in enumerate(cells, first) if cell is not None)
            self.cells.setdefault(name, {}).update(filled)

    def only_at(self, places: set[int]) -> "ExtraColumns":
        """Give a copy with only these rows."""
        kept = ExtraColumns()
        for name, cells in self.cells.items():
            kept.cells[name] = {place: cell for place, cell in cells.items() if place in places}
        return kept

    def first(self, count: int) -> "ExtraColumns":
        """Give the first columns, which go on sharing their cells with these."""
        kept = ExtraColumns()
        kept.cells = dict(list(self.cells.items())[:count])
        return kept

    def columns(self, places: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Give the columns for these rows."""
        return {name: column_of(list(map(cells.get, places.tolist()))) for name, cells in self.cells.items()}

    def to_plain(self) -> list[Any]:
        """Give each column's name, places and cells. Floats are an array, which is quicker to store."""
        stored = []
        for name, column in self.cells.items():
            cells = list(column.values())
            floats = set(map(type, cells)) == {float}
            stored.append([name, np.fromiter(column, np.int64), np.array(cells) if floats else cells])
        return stored
