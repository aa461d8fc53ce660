"""A candidate's constraints, told or cheap, as named values that are at most 0 where they are met."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.batch import ABSENT
from ..core.types import Floats
from ..results.coercion import as_constraints, as_values
from . import host
from .copies import constants_of, copied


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
        cheap = cheap_values(candidate, candidate)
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
    return bool(host.cheap_constraints_of(node)) or any(has_cheap(part) for _, part in host.parts_of(node))


def cheap_values(registered: Any, node: Any, path: str = "") -> dict[str, float]:
    """Evaluate at `node` the constraints that are `registered` on a parameter of its shape, and on its parts.

    As in Nevergrad, the parts come first, and a constraint is `ABSENT` if one of theirs or an earlier one of
    its own parameter fails: it may rely on them.
    """
    inner: dict[str, float] = {}
    for key, part in host.parts_of(registered):
        inner |= cheap_values(part, node[key], f"{path}[{key!r}]")
    own, met = {}, all(value <= 0.0 for value in inner.values())
    for position, check in enumerate(host.cheap_constraints_of(registered)):
        value = _excess(check(copied(node.value, constants_of(node)))) if met else ABSENT
        own[f"{path}#{position}"], met = value, met and value <= 0.0
    return own | inner


def _excess(answer: Any) -> float:
    """A number is negated, False is 1, and True is -1."""
    if isinstance(answer, bool | np.bool_):
        return -1.0 if answer else 1.0
    return -float(
        answer if isinstance(answer, float) else as_values("A cheap constraint's result", answer, 1)[0]
    )
