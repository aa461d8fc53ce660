"""A `FrozenTrial`, reduced to what the search needs, and the form in which its constraints are stored."""

import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from operator import mul
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from ..core import batch
from ..core.types import Floats
from ..space.numbers import as_numbers
from . import record
from .distributions import is_searchable
from .record import Record

Signs = tuple[float, ...]

CONSTRAINTS_KEY = "constraints"
NAMES_CONSTRAINTS = hasattr(FrozenTrial, "constraints")  # From Optuna 5.
_VERDICT = "olshade_known_constraints"
VERDICT_KEY = f"{CONSTRAINTS_KEY}:{_VERDICT}"
"""A constraint that a trial has if it breaks the known ones. It is for Optuna, and the search ignores it."""
_INFINITY = sys.float_info.max  # As it is stored. Strict JSON has none, and optuna-dashboard needs that.


@dataclass(slots=True)
class Observation:
    """A trial as it was when it was read. Values are signed so that smaller is better."""

    number: int
    state: TrialState
    finished: bool
    params: dict[str, Any]
    distributions: dict[str, BaseDistribution]
    """Those that can be searched. Another is refused only if a trial asks us for it."""
    values: tuple[float, ...]
    """One for each objective. They are NaN unless the trial is complete."""
    constraints: dict[str, float] | None
    """By name, a list's being named by position. None if the trial has none."""
    reports: Floats | None
    """Rows of (step, value), sorted, if the trial is complete or pruned and has reported."""
    enqueued: dict[str, Any]
    """The values that it was enqueued with."""
    ticket: list[float]
    record: Record | None
    damaged: bool
    """Whether it has a record that cannot be read."""
    has_verdict: bool
    """Whether Optuna has been told that it breaks the known constraints."""


def observe(trial: FrozenTrial, signs: Signs, usual: dict[str, BaseDistribution]) -> Observation:
    """Read a trial of a study whose `direction_signs` are `signs`.

    If its distributions equal the `usual` ones, it shares that object, which makes later comparisons quick.
    """
    state, number, attributes = trial.state, trial.number, trial.system_attrs
    finished, complete = state.is_finished(), state == TrialState.COMPLETE
    stored = attributes.get(record.KEY)
    own = record.from_json(stored, number)
    # Enqueued values replace the proposed ones, so the ticket no longer says how the point was made.
    enqueued = enqueued_params(trial)
    operator = batch.START if enqueued else batch.FOREIGN
    params, distributions = trial.params, trial.distributions
    if not finished:  # Another thread may be adding to them.
        params, distributions = dict(params), dict(distributions)
    if distributions == usual:
        distributions = usual
    else:
        distributions = {name: entry for name, entry in distributions.items() if is_searchable(entry)}
    reported = trial.intermediate_values if complete or state == TrialState.PRUNED else None
    return Observation(
        number=number,
        state=state,
        finished=finished,
        params=params,
        distributions=distributions,
        values=_values(trial.values if complete else None, signs),
        constraints=_constraints(trial) if finished and len(attributes) > (stored is not None) else None,
        reports=_reports(reported, signs[0]) if reported else None,
        enqueued=enqueued,
        ticket=own.ticket if own and not enqueued else record.foreign_ticket(number, operator),
        record=own,
        damaged=own is None and stored is not None and not record.is_copy(stored, number),
        has_verdict=VERDICT_KEY in attributes,
    )


def enqueued_params(trial: FrozenTrial) -> dict[str, Any]:
    """Give the values that a trial was enqueued with."""
    given = trial.system_attrs.get("fixed_params")
    return given if isinstance(given, dict) else {}


def direction_signs(study: Study) -> Signs:
    """Give the factors that turn the study's values into ones to minimise."""
    return tuple(-1.0 if each == StudyDirection.MAXIMIZE else 1.0 for each in study.directions)


def constraints_to_json(given: Any) -> list[float]:
    """Turn what `constraints_func` gave, one number or several, into what is stored.

    A NaN is stored as an infinity is, since `study.best_trial` would take it for feasible.
    """
    values: list[float] = []
    dimensions = getattr(given, "ndim", 1)
    for entry in given if isinstance(given, Iterable) and dimensions else [given]:
        if isinstance(entry, np.ndarray | list | tuple):
            values += as_numbers("The result of constraints_func", entry).ravel().tolist()
        else:
            values.append(float(entry))
    return [max(value, -_INFINITY) if value < _INFINITY else _INFINITY for value in values]


def _constraints(trial: FrozenTrial) -> dict[str, float] | None:
    listed = trial.system_attrs.get(CONSTRAINTS_KEY, ())
    try:
        # Optuna's own samplers store None when their function fails. That is unreadable, and so a NaN.
        named = {str(position): value for position, value in enumerate(listed)}
        named |= getattr(trial, "constraints", {})  # From Optuna 5.
        named = {name: float(value) for name, value in named.items() if name != _VERDICT}
    except (TypeError, ValueError, OverflowError):
        return {"0": math.nan}
    if not named and CONSTRAINTS_KEY not in trial.system_attrs:
        return None
    return {name: value * math.inf if abs(value) == _INFINITY else value for name, value in named.items()}


def _values(given: list[float] | None, signs: Signs) -> tuple[float, ...]:
    if given is None or len(given) != len(signs):
        return (math.nan,) * len(signs)
    return tuple(map(mul, signs, given))


def _reports(reported: dict[int, float], sign: float) -> Floats | None:
    try:
        steps, values = np.array([list(reported), list(reported.values())], dtype=float)
    except (TypeError, ValueError, OverflowError):  # Optuna does not check those of an added trial.
        return None
    return np.column_stack([steps, sign * values])[steps.argsort()]
