"""Reading a study's trials from its storage, each finished one only once."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import islice

from optuna.trial import FrozenTrial

from .host import StoredStudy, by_number, trial_id
from .observation import Observation, Signs, observe
from .record import foreign_ticket

_MOST_SINGLE_READS = 3  # On a database each costs queries, and listing the whole study is cheaper.
_MOST_POLLS = 256  # More open trials than this are looked at in turns, so that a trial's cost is bounded.


class TrialLog:
    """The trials that have been read, in number order. It keeps no hold on the storage."""

    def __init__(self, signs: Signs) -> None:
        self.trials: dict[int, Observation] = {}
        self._signs = signs
        self._ids: list[int | None] = []
        """One for each number that has been passed. It is None if the trial was deleted."""
        self._unfinished: dict[int, FrozenTrial] = {}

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
            if (seen := observe(trial, self._signs)).finished:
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
                self.trials[number] = seen = observe(trial, self._signs)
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
