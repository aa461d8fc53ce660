"""Deciding how to search each name, from the ranges that finished trials asked for.

Optuna's `IntersectionSearchSpace` drops a name that is conditional, or whose range changes. This keeps them:

- A range that was edited replaces the old one.
- A range that depends on other parameters is searched by the relative position within it, so that its edges
  are the cube's faces and no proposal has to be moved.
- A range that varies for another reason, such as the trial's number, is searched as the union of all. A
  relative position would not mean the same value twice.
- A name that every trial had, and that none has any more, was replaced by a constant and is dropped.
"""

import math
from collections.abc import KeysView, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.trial import TrialState

from .distributions import RANGES, Parameter, is_compatible
from .trials import Observation

# A range that stays the same was edited. Each earlier change makes it wait this many more trials.
_PATIENCE, _DEPENDENT_PATIENCE = 3, 10
# Edits are rare and schedules go one way. A bound that depends on something soon turns back, and again.
_SOON, _DEPENDENT_REVERSALS = 8, 2
_CONFIRMATIONS = 3  # After so many, a contradiction is taken for an edit of the dependence.
_MOST_CONTEXTS = 1000
# A conditional name is missing from some of the first trials, which are spread out, or it soon comes back.
_ALWAYS_USED, _NEVER_AGAIN = 10, 4
_MOST_LEVELS = 2**20  # A finer grid is searched as a float.

# A new space means replaying every trial. These keep that work linear in the length of the study.
_FREE_REPLAYS = 300
_REPLAYS_PER_TRIAL = 4


@dataclass(frozen=True)
class DependentRange:
    """A range that other parameters decide."""

    levels: int
    """How many positions it takes to reach all its values, or 0 if it is continuous."""
    since: int
    """The trial from which they have decided it in the same way. A total may be edited, for example."""
    shift: tuple[float, float]
    """How far that edit moved each bound."""


SearchSpace = Mapping[str, BaseDistribution | DependentRange | None]
"""How to search each name. None marks one that was dropped."""


class UnionSearchSpace:
    """Every name seen so far."""

    def __init__(self, *, drops_names: bool) -> None:
        self.searched: SearchSpace = {}
        self._ranges: dict[str, _RangeHistory] = {}
        self._usage = _Usage() if drops_names else None
        self._settled: dict[str, BaseDistribution] | None = None
        """The last trial's distributions, if seeing them again would change nothing."""
        self._outdated = False
        self._trials = 0
        self._allowance = _FREE_REPLAYS

    def observe(self, trial: Observation) -> None:
        """Take note of one finished trial. If that changes the space, `searched` becomes a new object."""
        if trial.distributions is not self._settled:
            self._note(trial)
        if self._usage and trial.state == TrialState.COMPLETE and trial.params:
            self._outdated |= self._usage.note(trial.params.keys())
        self._trials += 1
        earned = self._allowance + _REPLAYS_PER_TRIAL
        self._allowance = min(earned, _FREE_REPLAYS + _REPLAYS_PER_TRIAL * self._trials // 2)
        if self._outdated and self._allowance >= self._trials:
            self._outdated = False
            dropped = self._usage.dropped if self._usage else ()
            wanted = {name: None if name in dropped else each.wanted for name, each in self._ranges.items()}
            if wanted != self.searched:
                self.searched = wanted
                self._allowance -= self._trials

    def _note(self, trial: Observation) -> None:
        distributions = trial.distributions
        for name, asked in distributions.items():
            # Two kinds of one name, which only added trials can bring together, share no history.
            if name not in self._ranges or not is_compatible(self._ranges[name].latest, asked):
                self._ranges[name], self._outdated = _RangeHistory(name, asked), True
            self._ranges[name].note(asked)
        histories = [self._ranges[name] for name in distributions]
        if changing := [history for history in histories if history.changes]:
            hashes = {name: hash(f"{name}={value!r}") for name, value in trial.params.items()}
            whole = sum(hashes.values())
            # The parameter that is suggested first has nothing to depend on.
            rootless = all(history.reversals >= _DEPENDENT_REVERSALS for history in histories)
            for history in changing:
                history.refuted |= rootless
                history.check_dependence(whole - hashes.get(history.name, 0), trial.number)
                self._outdated |= history.decide()
        self._settled = distributions if all(history.is_settled() for history in histories) else None


class _Usage:
    """Which names the objective has stopped asking for, as far as that can be told from a condition."""

    def __init__(self) -> None:
        self.dropped: set[str] = set()
        self._always: set[str] = set()
        self._missed: dict[str, int] = {}
        """For names that every trial once had: how many trials there have been since."""
        self._trials = 0

    def note(self, names: KeysView[str]) -> bool:
        """Take in a complete trial's names, and say whether `dropped` has changed."""
        if not self._trials:
            self._always = set(names)
        if not names >= self._always:
            if self._trials >= _ALWAYS_USED:
                self._missed |= dict.fromkeys(self._always - names, 0)
            self._always &= names
        self._trials += 1
        if not self._missed:
            return False
        self._missed = {name: count + 1 for name, count in self._missed.items() if name not in names}
        before = self.dropped
        self.dropped = {name for name, count in self._missed.items() if count >= _NEVER_AGAIN}
        return self.dropped != before


@dataclass(eq=False)
class _RangeHistory:
    """How one name's range has changed."""

    name: str
    latest: BaseDistribution
    changes: int = 0
    streak: int = 0
    """Trials with the latest range."""
    reversals: int = 0
    refuted: bool = False
    """Whether the other parameters have been seen not to decide the range."""
    _since: int = 0
    _shift: tuple[float, float] = (0, 0)
    _levels: float = 2
    _moves: list[int] = field(default_factory=lambda: [0, 0])
    """Which way each bound last went."""
    _contexts: dict[int, tuple[BaseDistribution, int]] = field(default_factory=dict)
    """For each hash of the other parameters' values: the range that they gave, and `changes` at that time."""
    _confirmations: int = 0

    def __post_init__(self) -> None:
        self.wanted: BaseDistribution | DependentRange = self.latest
        self._union = self.latest

    def note(self, asked: BaseDistribution) -> None:
        old = self.latest
        if asked != old and isinstance(asked, RANGES) and isinstance(old, RANGES):
            moves = [(new > was) - (new < was) for new, was in ((asked.low, old.low), (asked.high, old.high))]
            pairs = list(zip(moves, self._moves, strict=True))
            self.reversals += self.streak <= _SOON and any(move * last < 0 for move, last in pairs)
            self._moves = [move or last for move, last in pairs]
            if self._levels <= _MOST_LEVELS:
                unmeasured = [asked] if self.changes else [old, asked]
                self._levels = max(
                    self._levels, *(Parameter(self.name, each).levels() for each in unmeasured)
                )
            self.latest, self._union = asked, _union(self._union, asked)
            self.changes, self.streak = self.changes + 1, 0
        self.streak += 1

    def check_dependence(self, context: int, number: int) -> None:
        """See whether equal values of the other parameters, whose hash is `context`, gave an equal range."""
        if len(self._contexts) > _MOST_CONTEXTS:
            self._contexts.clear()
        earlier, changes = self._contexts.get(context, (self.latest, self.changes))
        if earlier == self.latest:
            self._confirmations += changes < self.changes  # A range that has stood still shows nothing.
        else:
            self.refuted |= self.reversals > 0 and self._confirmations < _CONFIRMATIONS
            self._since, self._confirmations, self._contexts = number, 0, {}
            if isinstance(earlier, RANGES) and isinstance(self.latest, RANGES):
                self._shift = self.latest.low - earlier.low, self.latest.high - earlier.high
        self._contexts[context] = self.latest, self.changes

    def decide(self) -> bool:
        """Update `wanted`, and say whether it has changed."""
        before, dependent = self.wanted, self.reversals >= _DEPENDENT_REVERSALS and not self.refuted
        if self.streak > (_DEPENDENT_PATIENCE if dependent else _PATIENCE) * (self.changes - 1):
            self.wanted = self.latest
        elif dependent:
            levels = int(self._levels) if self._levels <= _MOST_LEVELS else 0
            self.wanted = DependentRange(levels, self._since, self._shift)
        else:
            self.wanted = self._union
        return self.wanted != before

    def is_settled(self) -> bool:
        return self.wanted is self.latest and self.streak > _SOON


def _union(old: BaseDistribution, new: BaseDistribution) -> BaseDistribution:
    """Cover two ranges of one kind."""
    union: BaseDistribution = new
    if isinstance(old, IntDistribution) and isinstance(new, IntDistribution):
        step = math.gcd(old.step, new.step, old.low - new.low)
        union = IntDistribution(min(old.low, new.low), max(old.high, new.high), new.log, step)
    elif isinstance(old, FloatDistribution) and isinstance(new, FloatDistribution):
        if (old.low, old.step) == (new.low, new.step):
            union = new if new.high > old.high else old
        else:
            low, high = min(old.low, new.low), max(old.high, new.high)
            union = FloatDistribution(low, high, new.log, _common_step(old, new, low, high))
    return old if union == old else union


def _common_step(old: FloatDistribution, new: FloatDistribution, low: float, high: float) -> float | None:
    """Find a grid from `low` to `high` that holds both grids, in decimals as Optuna reckons them."""
    if old.step is None or new.step is None:
        return None
    start, *ends = (Fraction(str(end)) for end in (low, high, old.low, new.low))
    lengths = [Fraction(str(old.step)), Fraction(str(new.step)), *(end - start for end in ends)]
    unit = math.lcm(*(length.denominator for length in lengths))
    step = math.gcd(*(int(length * unit) for length in lengths)) / unit
    return step if high - low <= step * _MOST_LEVELS else None
