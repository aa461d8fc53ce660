"""One trial, reduced to what the search needs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from ..core import batch
from ..core.types import Floats
from . import constraints, record
from .distributions import is_searchable
from .record import Record

Signs = tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Observation:
    """A trial as it was when it was read. Values are signed so that smaller is better."""

    number: int
    finished: bool
    params: dict[str, Any]
    distributions: dict[str, BaseDistribution]
    """Those that can be searched. Another is refused only if a trial asks us for it."""
    values: tuple[float, ...]
    """One for each objective. They are NaN unless the trial is complete."""
    violation: float
    constraints: dict[str, float]
    reports: Floats | None
    """Rows of (step, value), sorted, if the trial is complete or pruned and has reported."""
    pruned: bool
    ticket: list[float]
    record: Record | None


def observe(trial: FrozenTrial, signs: Signs) -> Observation:
    """Read a trial of a study whose `direction_signs` are `signs`."""
    state = trial.state
    finished, complete, pruned = state.is_finished(), state == TrialState.COMPLETE, state == TrialState.PRUNED
    own = record.from_json(trial.system_attrs.get(record.KEY), trial.number)
    # Enqueued values replace the proposed ones, so the ticket no longer says how the point was made.
    enqueued = bool(trial.system_attrs.get("fixed_params"))
    operator = batch.START if enqueued else batch.FOREIGN
    named = constraints.of_trial(trial) if finished else {}
    params, distributions = trial.params, trial.distributions
    if not finished:  # Another thread may be adding to them.
        params, distributions = dict(params), dict(distributions)
    if not all(map(is_searchable, distributions.values())):
        distributions = {name: entry for name, entry in distributions.items() if is_searchable(entry)}
    return Observation(
        number=trial.number,
        finished=finished,
        params=params,
        distributions=distributions,
        values=_values(trial.values if complete else None, signs),
        violation=constraints.violation(named) if complete else 0.0,
        constraints=named,
        reports=_reports(trial.intermediate_values, signs[0]) if complete or pruned else None,
        pruned=pruned,
        ticket=own.ticket if own and not enqueued else record.foreign_ticket(trial.number, operator),
        record=own,
    )


def direction_signs(study: Study) -> Signs:
    """Give the factors that turn the study's values into ones to minimise."""
    return tuple(-1.0 if each == StudyDirection.MAXIMIZE else 1.0 for each in study.directions)


def _values(given: list[float] | None, signs: Signs) -> tuple[float, ...]:
    if given is None or len(given) != len(signs):
        return (math.nan,) * len(signs)
    return tuple(sign * value for sign, value in zip(signs, given, strict=True))


def _reports(reported: dict[int, float], sign: float) -> Floats | None:
    if not reported:
        return None
    try:
        steps, values = np.array([list(reported), list(reported.values())], dtype=float)
    except (TypeError, ValueError, OverflowError):  # Optuna does not check those of an added trial.
        return None
    return np.column_stack([steps, sign * values])[steps.argsort()]
