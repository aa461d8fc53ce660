"""Reading a study's trials from its storage, each finished one only once."""

import math
from dataclasses import dataclass
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from . import record
from .record import Record

CONSTRAINTS_KEY = "constraints"

_MOST_SINGLE_READS = 3  # On a database each costs queries, and listing the whole study is cheaper.


@dataclass(frozen=True, slots=True)
class Observation:
    """What the search needs of a trial."""

    number: int
    finished: bool
    params: dict[str, Any]
    distributions: dict[str, BaseDistribution]
    value: float
    """Smaller is better. It is NaN unless the trial is complete."""
    violation: float
    ticket: list[float]
    record: Record | None


class TrialLog:
    """The trials that have been read, in number order. It keeps no hold on the storage."""

    def __init__(self) -> None:
        self.trials: list[Observation] = []
        self._unfinished: dict[int, FrozenTrial] = {}

    def read(self, study: Study, stop: int) -> list[Observation]:
        """Catch up with the trials numbered below `stop`, and give those that are new or have changed."""
        # The storage is asked, not the study, because Hyperband's study shows a single bracket.
        storage, study_id = study._storage, study._study_id
        numbers = [*self._unfinished, *range(len(self.trials), stop)]
        listed = storage.get_all_trials(study_id, deepcopy=False) if len(numbers) > _MOST_SINGLE_READS else []
        sign = direction_sign(study)
        news = []
        for number in numbers:
            if number < len(listed) and listed[number].number == number:
                trial = listed[number]
            else:
                trial = stored_trial(study, number)
            finished = trial.state.is_finished()
            if finished:
                self._unfinished.pop(number, None)
            elif self._unfinished.get(number) is trial:
                continue
            else:
                self._unfinished[number] = trial
            news.append(_observe(trial, finished, sign))
            self.trials[number : number + 1] = news[-1:]
        return news


def stored_trial(study: Study, number: int) -> FrozenTrial:
    """Read one trial. It is the storage's own object, and must not be changed."""
    storage = study._storage
    return storage.get_trial(storage.get_trial_id_from_study_id_trial_number(study._study_id, number))


def direction_sign(study: Study) -> float:
    """Give the factor that turns the study's values into ones to minimise.

    Raises:
        ValueError: The study has several objectives.
    """
    if len(study.directions) > 1:
        raise ValueError(
            f"The study has {len(study.directions)} objectives, and OLSHADESampler optimises one. "
            "Combine them, or turn all but one into constraints."
        )
    return -1.0 if study.directions[0] == StudyDirection.MAXIMIZE else 1.0


def _observe(trial: FrozenTrial, finished: bool, sign: float) -> Observation:
    own = record.from_json(trial.system_attrs.get(record.KEY), trial.number)
    # Enqueued values replace the proposed ones, so the ticket no longer says how the point was made.
    proposed = own is not None and not trial.system_attrs.get("fixed_params")
    ticket = own.ticket if own and proposed else record.foreign_ticket(trial.number)
    value, violation = math.nan, 0.0
    if trial.state == TrialState.COMPLETE and trial.value is not None:
        value, violation = sign * trial.value, _violation(trial)
    params, distributions = trial.params, trial.distributions
    if not finished:  # Another thread may be adding to them.
        params, distributions = dict(params), dict(distributions)
    return Observation(trial.number, finished, params, distributions, value, violation, ticket, own)


def _violation(trial: FrozenTrial) -> float:
    """Sum the positive constraint values. Unreadable ones give NaN, which ranks the trial last."""
    try:
        if hasattr(FrozenTrial, "constraints"):
            values = list(trial.constraints.values())
        else:  # Optuna 4
            values = trial.system_attrs.get(CONSTRAINTS_KEY) or []
        return math.fsum(value for value in values if not value <= 0.0)
    except (TypeError, OverflowError):
        return math.nan
