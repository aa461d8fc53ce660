"""A trial's constraints: from the user's function into the storage, and from there into columns."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial

from ..coercion import as_numbers
from ..core.batch import ABSENT
from ..core.types import Floats

KEY = "constraints"
FAILURE = math.inf  # Stored in place of NaN, which `study.best_trial` would take for feasible.


def to_stored(given: Any) -> list[float]:
    """Turn what `constraints_func` gave, one number or several, into what is stored under `KEY`."""
    values: list[float] = []
    dimensions = getattr(given, "ndim", 1)
    for entry in given if isinstance(given, Iterable) and dimensions else [given]:
        if isinstance(entry, np.ndarray | list | tuple):
            values += as_numbers("The result of constraints_func", entry).ravel().tolist()
        else:
            values.append(float(entry))
    return [FAILURE if math.isnan(value) else value for value in values]


def of_trial(trial: FrozenTrial) -> dict[str, float]:
    """Give a trial's constraints by name, a list's being named by position. Unreadable ones are a NaN."""
    listed = trial.system_attrs.get(KEY, ())
    try:
        # Optuna's own samplers store None when their function fails, and that is unreadable too.
        named = {str(position): value for position, value in enumerate(listed)}
        named |= getattr(trial, "constraints", {})  # From Optuna 5.
        return {name: float(value) for name, value in named.items()}
    except (TypeError, ValueError, OverflowError):
        return {"0": math.nan}


def violation(constraints: dict[str, float]) -> float:
    """Sum the positive values. A NaN gives NaN, which ranks the trial last."""
    try:
        return math.fsum(value for value in constraints.values() if not value <= 0.0)
    except OverflowError:
        return math.nan


class Columns:
    """A column for each name, in the order in which they are absorbed, which a replay reproduces."""

    def __init__(self) -> None:
        self._columns: dict[str, int] = {}

    def table(self, rows: Sequence[dict[str, float]]) -> Floats | None:
        """Lay out trials' constraints, or give None if no trial has had any yet."""
        columns = self._columns
        for row in rows:
            for name in sorted(row.keys() - columns.keys(), key=_positions_first):
                columns[name] = len(columns)
        if not columns:
            return None
        table = np.full((len(rows), len(columns)), ABSENT)
        for line, row in zip(table, rows, strict=True):
            line[[columns[name] for name in row]] = list(row.values())
        return table


def _positions_first(name: str) -> tuple[float, str]:
    return len(name) if name.isdigit() else math.inf, name
