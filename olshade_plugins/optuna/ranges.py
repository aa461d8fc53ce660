"""Deciding which range to search for each name, from the ranges that finished trials asked for."""

import math
from dataclasses import dataclass

from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution

_PATIENCE = 3  # Each earlier change of a name's range makes the next one wait this many more trials.

# A new space means replaying every trial. These keep that work linear in the length of the study.
_FREE_REPLAYS = 300
_REPLAYS_PER_TRIAL = 4


@dataclass(slots=True)
class _Usage:
    latest: BaseDistribution
    union: BaseDistribution
    wanted: BaseDistribution
    changes: int = 0
    streak: int = 0


class Ranges:
    """Every name seen so far. A range that was edited replaces the old one, and one that varies is united."""

    def __init__(self) -> None:
        self.searched: dict[str, BaseDistribution] = {}
        self._usages: dict[str, _Usage] = {}
        self._outdated = False
        self._trials = 0
        self._allowance = _FREE_REPLAYS

    def observe(self, distributions: dict[str, BaseDistribution]) -> None:
        """Take note of one finished trial. If that changes the space, `searched` becomes a new object."""
        for name, asked in distributions.items():
            self._outdated |= self._use(name, asked)
        self._trials += 1
        earned = self._allowance + _REPLAYS_PER_TRIAL
        self._allowance = min(earned, _FREE_REPLAYS + _REPLAYS_PER_TRIAL * self._trials // 2)
        if self._outdated and self._allowance >= self._trials:
            self._outdated = False
            wanted = {name: usage.wanted for name, usage in self._usages.items()}
            if wanted != self.searched:
                self.searched = wanted
                self._allowance -= self._trials

    def _use(self, name: str, asked: BaseDistribution) -> bool:
        """Say whether the range wanted for `name` has changed."""
        usage = self._usages.get(name)
        if usage is None:
            self._usages[name] = _Usage(asked, asked, asked)
            return True
        if asked != usage.latest:
            usage.latest, usage.union = asked, _union(usage.union, asked)
            usage.changes, usage.streak = usage.changes + 1, 0
        usage.streak += 1
        before = usage.wanted
        usage.wanted = usage.latest if usage.streak > _PATIENCE * (usage.changes - 1) else usage.union
        return usage.wanted is not before


def _union(old: BaseDistribution, new: BaseDistribution) -> BaseDistribution:
    """Cover both ranges. Of two kinds, which only added trials can bring together, the new one stays."""
    union: BaseDistribution = new
    if isinstance(old, IntDistribution) and isinstance(new, IntDistribution) and old.log == new.log:
        step = math.gcd(old.step, new.step, old.low - new.low)
        union = IntDistribution(min(old.low, new.low), max(old.high, new.high), new.log, step)
    elif isinstance(old, FloatDistribution) and isinstance(new, FloatDistribution) and old.log == new.log:
        if (old.low, old.step) == (new.low, new.step):
            union = new if new.high > old.high else old
        else:
            union = FloatDistribution(min(old.low, new.low), max(old.high, new.high), new.log)
    return old if union == old else union
