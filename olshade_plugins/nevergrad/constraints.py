"""A candidate's constraints, told or cheap, as named values that are at most 0 where they are met."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from nevergrad.parametrization.container import Container

from ..core.batch import ABSENT
from ..core.types import Floats
from ..results.coercion import as_constraints, as_values
from . import host


@dataclass(frozen=True)
class Constraints:
    """What is known of one candidate.

    Attributes:
        values: The entries of `constraint_violation` by position, then the cheap constraints by place.
        violation: The sum of the positive values. It is NaN if any is.
    """

    values: dict[str, float]
    violation: float

    @classmethod
    def of(cls, candidate: Any, constraint_violation: Any = None) -> "Constraints":
        """Check what was told, and evaluate the cheap constraints."""
        values, violation = {}, 0.0
        if constraint_violation is not None:
            told = as_constraints("constraint_violation", constraint_violation, 1)[0]
            values = {str(position): value for position, value in enumerate(told.tolist())}
            with np.errstate(over="ignore"):
                violation = float(np.maximum(told, 0.0).sum())
        cheap = dict(cheap_values(candidate))
        return cls(values | cheap, violation + sum(value for value in cheap.values() if not value <= 0.0))

    def row(self, columns: dict[str, int]) -> Floats | None:
        """Lay the values out in one row, adding new names to `columns`. Give None while it has none."""
        places = [columns.setdefault(name, len(columns)) for name in self.values]
        if not columns:
            return None
        row = np.full((1, len(columns)), ABSENT)
        row[0, places] = list(self.values.values())
        return row


def has_cheap(node: Any) -> bool:
    """Whether a cheap constraint is registered on a parameter or on any of its parts."""
    parts = (node[key] for key in host.keys_of(node)) if isinstance(node, Container) else ()
    return bool(host.cheap_constraints_of(node)) or any(map(has_cheap, parts))


def cheap_values(node: Any, path: str = "") -> Iterator[tuple[str, float]]:
    """Yield those of a parameter and its parts. A number is negated, False is 1, and True is -1."""
    for position, check in enumerate(host.cheap_constraints_of(node)):
        answer = check(node.value)
        if isinstance(answer, bool | np.bool_):
            answer = 1.0 if answer else -1.0
        elif not isinstance(answer, float):
            answer = as_values("A cheap constraint's result", answer, 1)[0]
        yield f"{path}#{position}", -float(answer)
    if isinstance(node, Container):
        for key in host.keys_of(node):
            yield from cheap_values(node[key], f"{path}[{key!r}]")
