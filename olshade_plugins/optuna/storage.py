"""Reading a study's trials from its storage, each finished one only once.

All that needs Optuna's private names is here.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

import optuna
from optuna.distributions import BaseDistribution
from optuna.storages import BaseStorage
from optuna.study import Study
from optuna.trial import FrozenTrial

from .record import foreign_ticket
from .trials import Observation, Signs, observe

_MOST_SINGLE_READS = 3  # On a database each costs queries, and listing the whole study is cheaper.
_MOST_POLLS = 256  # More open trials than this are looked at in turns, so that a trial's cost is bounded.


class StoredStudy:
    """A study as its storage has it. Hyperband's study object would show a single bracket.

    The trials given are the storage's own objects, and must not be changed.
    """

    def __init__(self, study: Study) -> None:
        self.storage: BaseStorage = _private(study, "_storage")
        self.id: int = _private(study, "_study_id")
        self._study = study

    def fixed_params(self) -> dict[str, Any]:
        """Give the values that a `PartialFixedSampler` puts in place of the proposed ones."""
        fixed: dict[str, Any] = {}
        sampler = self._study.sampler
        while isinstance(sampler, optuna.samplers.PartialFixedSampler):
            fixed = _private(sampler, "_fixed_params") | fixed
            sampler = _private(sampler, "_base_sampler")
        return fixed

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


class TrialCache:
    """The trials that have been read, in number order. It keeps no hold on the storage."""

    def __init__(self, signs: Signs) -> None:
        self.trials: dict[int, Observation] = {}
        self._signs = signs
        self._ids: list[int | None] = []
        """One for each number that has been passed. It is None if the trial was deleted."""
        self._unfinished: dict[int, FrozenTrial] = {}
        self._distributions: dict[str, BaseDistribution] = {}

    def contradicts(self, trial: FrozenTrial) -> bool:
        """Say whether the trial's number was another's, as happens when trials have been deleted."""
        return trial.number < len(self._ids) and self._ids[trial.number] != trial_id(trial)

    def keep_outnumbered(self, study: StoredStudy, newest: FrozenTrial) -> list[Observation]:
        """Read the older results with higher numbers than `newest`. Call it before `read`.

        A database numbers a trial by counting, so after a deletion new trials take these results' numbers.
        They become outside results from before trial 0.
        """
        older = [t for t in study.trials() if t.number >= newest.number and trial_id(t) < trial_id(newest)]
        for number, trial in enumerate(older, -len(older)):
            if (seen := observe(trial, self._signs, {})).finished:
                self.trials[number] = replace(seen, number=number, ticket=foreign_ticket(0), record=None)
        return list(self.trials.values())

    def read(self, study: StoredStudy, stop: int) -> list[Observation]:
        """Catch up with the trials numbered below `stop`, and give those that are new or have changed."""
        unfinished, unread = self._unfinished, range(len(self._ids), stop)
        polled = list(islice(unfinished, _MOST_POLLS))
        if len(polled) < len(unfinished):
            for number in polled:
                unfinished[number] = unfinished.pop(number)
        find = _finder(study) if len(polled) + len(unread) > _MOST_SINGLE_READS else study.trial
        changed = {number: trial for number in polled if (trial := find(number)) is not unfinished[number]}
        for number in unread:
            trial = changed[number] = find(number)
            self._ids.append(None if trial is None else trial_id(trial))
        news = []
        for number, trial in sorted(changed.items()):
            unfinished.pop(number, None)
            if trial is not None:
                self.trials[number] = seen = observe(trial, self._signs, self._distributions)
                self._distributions = seen.distributions
                news.append(seen)
                if not seen.finished:
                    unfinished[number] = trial
        return news


def _finder(study: StoredStudy) -> Callable[[int], FrozenTrial | None]:
    """List the study once, and give a function that looks a number up."""
    listed = study.trials()
    index = cache(lambda: by_number(listed))

    def find(number: int) -> FrozenTrial | None:
        if number < len(listed) and listed[number].number == number:
            return listed[number]
        return index().get(number) or study.trial(number)

    return find


def by_number(trials: list[FrozenTrial]) -> dict[int, FrozenTrial]:
    """Index trials. Of two with one number the newer stays, as in `study.trials`."""
    return {trial.number: trial for trial in sorted(trials, key=trial_id)}


def trial_id(trial: FrozenTrial) -> int:
    """Give a trial's id, which rises in the order of creation."""
    return int(_private(trial, "_trial_id"))


def inner_sampler(study: Study) -> Any:
    """Give the study's sampler, or the one that it wraps."""
    sampler = study.sampler
    while isinstance(sampler, optuna.samplers.PartialFixedSampler):
        sampler = _private(sampler, "_base_sampler")
    return getattr(sampler, "_base_sampler", sampler)


def reports_instances(study: Study) -> bool:
    """Say whether the study's steps are problem instances, in any order, and not a learning curve."""
    pruner = getattr(study, "pruner", None)
    return isinstance(getattr(pruner, "_wrapped_pruner", pruner), optuna.pruners.WilcoxonPruner)


def has_no_pruner(study: Study) -> bool:
    """Say whether pruning was switched off, as Ray Tune does, whose schedulers stop trials themselves."""
    return isinstance(getattr(study, "pruner", None), optuna.pruners.NopPruner)


def _private(owner: object, name: str) -> Any:
    try:
        return getattr(owner, name)
    except AttributeError as error:
        raise RuntimeError(
            f"OLSHADESampler needs {type(owner).__name__}.{name}, which Optuna {optuna.__version__} lacks. "
            "Upgrade olshade-plugins, or install Optuna 5.1."
        ) from error
