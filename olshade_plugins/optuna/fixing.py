"""Parameters whose values a trial gets from the user, whatever is proposed.

While one keeps its value, trial after trial, the others are to be optimised for that value. So its range
is narrowed to it, and the search begins again without the results that had other values. Those have no
place among the remaining axes, and as infeasible points they would lie in the way.
"""

from collections.abc import Iterable, Reversible
from dataclasses import replace
from itertools import islice
from typing import Any

from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial

from ..core import batch
from .distributions import Parameter
from .record import foreign_ticket
from .search_space import SearchSpace
from .storage import StoredStudy
from .trials import Observation, enqueued_params

_WITNESSES = 4  # Earlier trials with the same value. For a shorter run, beginning again would not pay.


def imposed_params(study: StoredStudy, trial: FrozenTrial) -> dict[str, Any]:
    """Give what a trial gets from a `PartialFixedSampler`, from `enqueue_trial`, or as a retry."""
    return study.fixed_params() | enqueued_params(trial) | trial.params


def held_ranges(
    space: SearchSpace, study: StoredStudy, trial: FrozenTrial | None, earlier: Reversible[Observation]
) -> dict[str, BaseDistribution]:
    """Give a range of one value for each name that is fixed for this trial, as it was for the last ones."""
    held, by_sampler = {}, study.fixed_params()
    for name, value in (by_sampler | (enqueued_params(trial) if trial else {})).items():
        users = (each for each in reversed(earlier) if name in each.distributions and name in each.params)
        last = list(islice(users, _WITNESSES)) if space.get(name) else []
        if len(last) == _WITNESSES and (name in by_sampler or all(name in each.enqueued for each in last)):
            entry = space[name]
            parameter = Parameter(
                name, entry if isinstance(entry, BaseDistribution) else last[0].distributions[name]
            )
            if all(parameter.number_of(each.params[name]) == parameter.number_of(value) for each in last):
                held[name] = parameter.narrowed_to(value)
    return held


class KeptTrials:
    """The trials that agree with a space's fixed and dropped names, as a search without the others has them.

    Attributes:
        left_out: How many others there are. The engine's numbers lag by so much behind those of the trials.
    """

    def __init__(self, space: SearchSpace, trials: Iterable[Observation]) -> None:
        self._dropped = {name for name, entry in space.items() if entry is None}
        self._fixed = {
            name: Parameter(name, entry)
            for name, entry in space.items()
            if isinstance(entry, BaseDistribution) and entry.single()
        }
        self._others = self._disagreeing(trials)
        self.left_out = len(self._others)
        self._start = max(self._others) + 1 if self._others else None
        """The earlier search proposed this trial, so it is a good guess for the new one."""

    def is_outdated_by(self, news: Iterable[Observation]) -> bool:
        """Say whether a further trial is to be left out."""
        return not self._disagreeing(news) <= self._others

    def among(self, trials: Iterable[Observation]) -> Iterable[Observation]:
        """Give those that are kept, with the tickets that the engine is to see."""
        if not (self._fixed or self._dropped):
            return trials
        return [self._renumbered(trial) for trial in trials if trial.number not in self._others]

    def _disagreeing(self, trials: Iterable[Observation]) -> set[int]:
        if not (self._fixed or self._dropped):
            return set()
        return {trial.number for trial in trials if self._disagrees(trial)}

    def _disagrees(self, trial: Observation) -> bool:
        return not self._dropped.isdisjoint(trial.params) or any(
            name in trial.params and not parameter.contains(trial.params[name])
            for name, parameter in self._fixed.items()
        )

    def _renumbered(self, trial: Observation) -> Observation:
        if self._start is not None and trial.number <= self._start:
            operator = batch.START if trial.number == self._start else batch.FOREIGN
            return replace(trial, ticket=foreign_ticket(0, operator), record=None)
        # Enqueued values that the search knew of have changed nothing in its proposal.
        own = trial.record if trial.enqueued.keys() <= self._fixed.keys() else None
        ticket = list(own.ticket if own else trial.ticket)
        ticket[batch.SERIAL] = max(0, ticket[batch.SERIAL] - self.left_out)
        return replace(trial, ticket=ticket)
