"""All that needs Optuna's private names: a study's storage, and the sampler inside a wrapper."""

from typing import Any

import optuna
from optuna.storages import BaseStorage
from optuna.study import Study
from optuna.trial import FrozenTrial


class StoredStudy:
    """A study as its storage has it. Hyperband's study object would show a single bracket.

    The trials given are the storage's own objects, and must not be changed.
    """

    def __init__(self, study: Study) -> None:
        self.storage: BaseStorage = _private(study, "_storage")
        self.id: int = _private(study, "_study_id")

    def trials(self) -> list[FrozenTrial]:
        """List all trials. Where some were deleted from a database, numbers are missing or come twice."""
        return self.storage.get_all_trials(self.id, deepcopy=False)

    def trial(self, number: int) -> FrozenTrial | None:
        """Give the newest trial of that number, or None if it was deleted."""
        try:
            return self.storage.get_trial(
                self.storage.get_trial_id_from_study_id_trial_number(self.id, number)
            )
        except KeyError:
            return None
        except Exception:  # Each storage has its own error for a number that comes twice.
            return by_number(self.trials()).get(number)

    def first_trial(self) -> FrozenTrial | None:
        """Give the first trial that is left."""
        return self.trial(0) or next(iter(self.trials()), None)

    def write(self, trial: FrozenTrial, key: str, value: Any) -> None:
        """Set a system attribute of a running trial."""
        self.storage.set_trial_system_attr(trial_id(trial), key, value)


def by_number(trials: list[FrozenTrial]) -> dict[int, FrozenTrial]:
    """Index trials. Of two with one number the newer stays, as in `study.trials`."""
    return {trial.number: trial for trial in sorted(trials, key=trial_id)}


def trial_id(trial: FrozenTrial) -> int:
    """Give a trial's id, which rises in the order of creation."""
    return int(_private(trial, "_trial_id"))


def inner_sampler(study: Study) -> Any:
    """Give the study's sampler, or the one that it wraps."""
    if isinstance(study.sampler, optuna.samplers.PartialFixedSampler):
        return _private(study.sampler, "_base_sampler")
    return getattr(study.sampler, "_base_sampler", study.sampler)


def _private(owner: object, name: str) -> Any:
    try:
        return getattr(owner, name)
    except AttributeError as error:
        raise RuntimeError(
            f"OLSHADESampler needs {type(owner).__name__}.{name}, which Optuna {optuna.__version__} lacks. "
            "Upgrade olshade-plugins, or install Optuna 5.1."
        ) from error
