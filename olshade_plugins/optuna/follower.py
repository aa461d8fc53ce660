"""All that a sampler knows of one study. It can be thrown away at any time, and read again."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial

from ..core import State
from ..core.options.settings import Settings
from ..core.state import check_objectives
from .distributions import Parameter, is_compatible
from .host import StoredStudy
from .layout import Layout
from .observation import Observation, Signs
from .ranges import Ranges
from .record import Record, foreign_ticket
from .replay import Replay
from .trials import TrialLog


@dataclass(frozen=True)
class Options:
    """The sampler's arguments that the engine takes."""

    budget: int | None
    seed: int | None
    preset: str
    settings: Settings | None


class Follower:
    """A study's trials, the space that they span, and the search over it.

    It is made for the first `trial` that asks, or for None if it only looks on. Without a seed in the
    options, the study's name and the start of its first trial are the seed.
    """

    def __init__(
        self, options: Options, study: StoredStudy, name: str, signs: Signs, trial: FrozenTrial | None
    ) -> None:
        self._objectives = check_objectives(len(signs), options.preset)
        self.replay: Replay | None = None
        self._options = options
        self._began = _began(study)
        self._seed = _stable_hash(f"{name} {self._began}") if options.seed is None else options.seed
        self._log = TrialLog(signs)
        self._ranges = Ranges()
        self._read_for: int | None = None
        self._admitted: dict[int, datetime | None] = {}
        """When each open trial that has asked for something started."""
        self._proposals: dict[int, tuple[dict[str, Any], dict[str, BaseDistribution]]] = {}
        """The values proposed for each open trial, and the distributions that they are from."""
        self._asked: dict[str, BaseDistribution] = {}
        """What the objective last asked `value` for, under each name."""
        self._offered: dict[str, BaseDistribution] = {}
        if trial is not None:
            self._admitted[trial.number] = trial.datetime_start
            for older in self._log.keep_outnumbered(study, trial):
                self._ranges.observe(older.distributions)

    def admit(self, study: StoredStudy, trial: FrozenTrial) -> bool:
        """Say whether what is known still holds for this trial. The storage is read once for each trial."""
        if trial.number in self._admitted:
            return self._admitted[trial.number] == trial.datetime_start
        self._admitted[trial.number] = trial.datetime_start
        # A study that was deleted and made again can have the old name and id, but not the old start.
        return self._began == _began(study) and not self._log.contradicts(trial)

    def catch_up(self, study: StoredStudy, number: int) -> None:
        """Learn from the trials before trial `number`, and start over if they change the space."""
        news, self._read_for = self._log.read(study, number), number
        for trial in news:
            if trial.finished:
                self._ranges.observe(trial.distributions)
                self._proposals.pop(trial.number, None)
                self._admitted.pop(trial.number, None)
        distributions = self._ranges.searched or self._first_distributions()
        if self.replay and distributions == self.replay.layout.distributions:
            self.replay.follow(news)
        elif distributions:
            layout, options = Layout(distributions), self._options
            state = State.start(
                layout.axes,
                budget=options.budget,
                seed=self._seed,
                preset=options.preset,
                settings=options.settings,
                objectives=self._objectives,
            )
            self.replay = Replay(layout, state)
            self.replay.follow(self._log.trials.values())
            self._offered = {}
            for name in layout.varying:
                self._offer(name)

    def finished_trials(self) -> list[Observation]:
        """Give the results that have been read."""
        return [trial for trial in self._log.trials.values() if trial.finished]

    def search_space(self) -> dict[str, BaseDistribution]:
        """Give the searched distributions that the objective is known to accept, in a new dictionary."""
        return dict(self._offered)

    def propose(
        self, study: StoredStudy, number: int, space: dict[str, BaseDistribution]
    ) -> tuple[dict[str, Any], Record]:
        """Give trial `number` a value for each name of `space`, and its record."""
        if self._read_for != number:
            self.catch_up(study, number)
        proposal, record = (
            self.replay.propose(number)
            if self.replay
            else ({}, Record(number, "init", foreign_ticket(number)))
        )
        searched = self.replay.layout.distributions if self.replay else {}
        self._proposals[number] = proposal, searched
        return {
            name: proposal[name] if searched.get(name) is asked else self.value(number, name, asked)
            for name, asked in space.items()
        }, record

    def value(self, number: int, name: str, distribution: BaseDistribution) -> Any:
        """Fit the trial's proposal to the range asked for, or draw a name that is not searched yet."""
        self._asked[name] = distribution
        self._offer(name)
        proposal, searched = self._proposals.get(number, ({}, {}))
        if name in proposal:
            if searched[name] == distribution:
                return proposal[name]
            parameter = Parameter(name, distribution)
            with suppress(ValueError):
                return parameter.fit(proposal[name], searched[name])
        rng = np.random.default_rng([self._seed, number, _stable_hash(name)])
        return Layout({name: distribution}).values_of(rng.random(1))[name]

    def _offer(self, name: str) -> None:
        """Put a name in the search space once the objective has asked for it in a way that fits.

        Optuna fails a trial whose kind, `log` flag or choices differ from the search space's, and stored
        ones may: added trials are not checked, and JSON changes tuples. `value` serves the other names.
        """
        searched = self.replay.layout.varying.get(name) if self.replay else None
        if searched is not None and name in self._asked and is_compatible(searched, self._asked[name]):
            self._offered[name] = searched

    def _first_distributions(self) -> dict[str, BaseDistribution]:
        """Until a trial has finished, go by the first that has asked for anything."""
        return next((trial.distributions for trial in self._log.trials.values() if trial.distributions), {})


def _began(study: StoredStudy) -> datetime | None:
    first = study.first_trial()
    return None if first is None else first.datetime_start


def _stable_hash(text: str) -> int:
    """Hash alike in every process, which `hash` does not."""
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:7], "big")
