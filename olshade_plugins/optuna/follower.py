"""All that a sampler knows of one study. It can be thrown away at any time, and read again."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution
from optuna.study import Study

from ..core import State
from ..core.options.settings import Settings
from .distributions import Parameter
from .layout import Layout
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

    `began` is when the study's first trial started. With the name, it is the seed if the options give none.
    """

    def __init__(self, options: Options, name: str, began: datetime | None) -> None:
        self.began = began
        self.replay: Replay | None = None
        self._options = options
        self._seed = _stable_hash(f"{name} {began}") if options.seed is None else options.seed
        self._log = TrialLog()
        self._ranges = Ranges()
        self._read_for: int | None = None
        self._proposals: dict[int, dict[str, Any]] = {}

    def catch_up(self, study: Study, number: int) -> None:
        """Learn from the trials before trial `number`, and start over if they change the space."""
        news, self._read_for = self._log.read(study, number), number
        for trial in news:
            if trial.finished:
                self._ranges.observe(trial.distributions)
                self._proposals.pop(trial.number, None)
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
            )
            self.replay = Replay(layout, state)
            self.replay.follow(self._log.trials)

    def search_space(self) -> dict[str, BaseDistribution]:
        """Give the distributions that are searched, in a dictionary that the caller may change."""
        return dict(self.replay.layout.varying) if self.replay else {}

    def propose(
        self, study: Study, number: int, space: dict[str, BaseDistribution]
    ) -> tuple[dict[str, Any], Record]:
        """Give trial `number` a value for each name of `space`, and its record."""
        if self._read_for != number:
            self.catch_up(study, number)
        proposal, record = (
            self.replay.propose(number)
            if self.replay
            else ({}, Record(number, "init", foreign_ticket(number)))
        )
        self._proposals[number] = proposal
        searched = self.replay.layout.distributions if self.replay else {}
        return {
            name: proposal[name] if searched.get(name) is asked else self.value(number, name, asked)
            for name, asked in space.items()
        }, record

    def value(self, number: int, name: str, distribution: BaseDistribution) -> Any:
        """Fit the trial's proposal to the range asked for, or draw a name that is not searched yet."""
        proposal = self._proposals.get(number, {})
        if name in proposal:
            return Parameter(name, distribution).fit(proposal[name])
        rng = np.random.default_rng([self._seed, number, _stable_hash(name)])
        return Layout({name: distribution}).values_of(rng.random(1))[name]

    def _first_distributions(self) -> dict[str, BaseDistribution]:
        """Until a trial has finished, go by the first that has asked for anything."""
        return next((trial.distributions for trial in self._log.trials if trial.distributions), {})


def _stable_hash(text: str) -> int:
    """Hash alike in every process, which `hash` does not."""
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:7], "big")
