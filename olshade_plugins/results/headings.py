"""What the table's columns are called."""

import re
import unicodedata
from typing import Any

from ..space.encoding import Space

LOSS = "fit_loss"
"""The column of a fit whose values are no sums of squares."""

_OWN = re.compile(
    r"(number|value\d*|(constraint|equality)\d+|violation|failed|pending|error|solver|duration)_*"
)


def own_heading(name: str, space: Space) -> str:
    """Name one of the table's own columns. It gives way to a variable, as `solver_` does to `solver`."""
    while space.names and name in space.names:
        name += "_"
    return name


def is_own(heading: Any) -> bool:
    """Whether one of the table's own columns may have this heading."""
    return isinstance(heading, str) and bool(_OWN.fullmatch(heading))


def extra_headings(names: list[str], space: Space) -> list[str]:
    """Name the columns of extras. One that a reader could take for another column begins with `extra_`."""
    taken, headings = set(map(folded, space.headings)), []
    for name in map(trimmed, names):
        while folded(name) in taken or is_own(folded(name)) or name in headings:
            name = f"extra_{name}"
        headings.append(name)
    return headings


def trimmed(heading: Any) -> Any:
    """Take off the blanks round a heading, and a file's byte order mark."""
    return heading.removeprefix("\ufeff").strip() if isinstance(heading, str) else heading


def folded(heading: Any) -> Any:
    """Give one text for headings that differ only in their case, their blanks, or how accents are coded."""
    return unicodedata.normalize("NFKC", trimmed(heading)).casefold() if isinstance(heading, str) else heading
