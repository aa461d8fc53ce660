"""Reading one cell of a table, which may have been typed by hand or been through a CSV file."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

from .extra_columns import Cell, as_cell

DIGITS = 12  # That a number is trusted to keep as text. By default, pandas loses the last few.
_BLANKS = frozenset({"", "nan", "none", "null", "na", "n/a", "<na>", "#n/a"})  # Readers of CSV make them NaN.
# Spreadsheets write truth values in their user's language.
_MARKS = dict.fromkeys(["true", "1", "yes", "y", "wahr", "vrai", "verdadero", "vero"], True) | dict.fromkeys(
    ["", "false", "0", "no", "n", "falsch", "faux", "falso"], False
)


def as_float(cell: Any) -> float | None:
    """Read a number or its text. An empty cell gives NaN, and anything else None."""
    if isinstance(cell, Real | Decimal | str):
        with suppress(ValueError, OverflowError):
            return float(cell.replace("\N{MINUS SIGN}", "-") if isinstance(cell, str) else cell)
    return math.nan if str(cell).strip().lower() in _BLANKS else None


def as_text(cell: Any) -> str:
    """Give the same text for a value before and after its way through a CSV file. It is empty if that is."""
    number = None if isinstance(cell, bool) else as_float(cell)
    if number is None:
        text = unicodedata.normalize("NFC", str(cell).strip())
        return text.title() if text.lower() in ("true", "false") else text
    return "" if math.isnan(number) else f"{number + 0.0:.{DIGITS}g}"


def as_mark(cell: Any) -> bool | None:
    """Read yes or no. An empty cell means no, and anything else gives None."""
    return _MARKS.get(as_text(cell).lower())


def as_items(cell: Any) -> Any:
    """Read the text of a list or an array of whole numbers. Anything else stays as it is."""
    if isinstance(cell, str) and re.fullmatch(r"[\[(]?[\d\s,]*[\])]?", cell.strip()):
        return [float(item) for item in re.findall(r"\d+", cell)]
    return cell


def as_extra(cell: Any) -> Cell:
    """Keep a cell of the user's own column as a number or a text, or give None if it is empty."""
    if isinstance(cell, str):
        return str(cell) or None
    if not as_text(cell) or str(cell) == "NaT":
        return None
    try:
        return as_cell(cell)
    except TypeError:
        return str(cell)


def chooser(choices: Sequence[Any], exactly: Callable[[Any], int], typed: bool) -> Callable[[Any], list[int]]:
    """Give a function that lists the choices which a cell may stand for.

    Args:
        choices: A variable's.
        exactly: Finds a value among them as it is, or raises.
        typed: Whether the column has kept its cells' types. A CSV file may turn 1, 1.0 and "1" into one.
    """
    alike: dict[str, list[int]] = {}
    for place, choice in enumerate(choices):
        alike.setdefault(as_text(choice), []).append(place)

    def find(cell: Any) -> list[int]:
        twins = alike.get(as_text(cell), [])
        kinds = {type(choices[place]) for place in twins}
        if len(kinds) > 1 and not typed:
            if isinstance(cell, str):
                return [place for place in twins if str(choices[place]).strip() == cell.strip()] or twins
            if isinstance(cell, float) or str in kinds:
                return twins
        with suppress(ValueError, TypeError):  # The `NA` of pandas refuses to be compared.
            return [exactly(cell)]
        return twins

    return find
