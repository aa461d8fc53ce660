"""Resampling: two-stage ranking and selection of the answer under noise (after Boesel, Nelson and Kim, 2003).

Ours runs now and then and as the budget ends, with a fixed number of draws. The entrants are the incumbent,
the best result by pooling, the luckiest new ones, another solver's estimate, and the minimum of a response
surface round that.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...constraints.polytope import confine
from ...context import RESTARTING, Context, random_stream, remaining_budget
from ...models.response_surface import MOST_AXES, minimum
from ...ordering import FAILED, value_of
from ...pooling import pool
from ...portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Start, Status
from ...types import Bools, Floats, Ints
from .race import (
    CHOOSING,
    ENTRANT,
    ESTIMATING,
    LEAST_DRAWS,
    Race,
    constraint_noise,
    decide,
    estimate,
    is_steady,
    next_race,
    owed,
    record,
)

FIRST_RACE = 500  # Results. With fewer, a model pools them better than repeats could.
_DRAWS_PER_ROOT = 0.2  # For each entrant, against the square root of the results so far.
_LEAST_PAUSE = 15  # Results between two races.
_PAUSE, _PAUSE_WITH_BUDGET = 0.2, 2.0  # Against the results so far.
_LUCKY, _LUCKY_IF_MIXED = 1, 3  # How many of the lowest single results enter.
_NOMINEE_FAVOURS, _INCUMBENT_FAVOUR = (1.5, 3.0), 0.5  # They stand on many results, and a lucky point on one.
_SAFE_MARGIN = 3.0  # Deviations by which one result must meet a noisy constraint to count as feasible.
_DISORDER_RATE = 0.1
_PATIENCE = 1.5  # A draw counts as lost when it has been overtaken by this many times the usual.


@dataclass(eq=False)
class Resampling(Solver):
    """A race now and then, and a last one as the budget ends."""

    name = "resampling"
    operators = (CHOOSING, ESTIMATING)
    role = Role.MEASURING
    repeats = True
    lasting = ("race",)

    race: Race | None = None
    draws: int = LEAST_DRAWS
    began_at: int = 0
    next_at: int = 0
    last_for: int | None = None
    """The budget whose last race has begun."""
    fresh: bool = False
    """Whether another solver has had a result since this race began."""
    varied: bool = False
    """Whether any point has given two different results."""
    sent: int = -1
    """The serial of the last draw that went out in this stage of the race."""
    batch_size: float = 0.0
    """The most results that have lately come in together."""
    newest: int = -1
    disorder: float = 0.0
    """The highest serial that is back, and by how many a result has usually been overtaken."""
    used: Bools = field(default_factory=lambda: np.empty(0, bool))
    """The variables that any result has had."""

    def status(self, context: Context) -> Status:
        if (
            not context.config.noisy
            or context.objectives > 1
            or (self.race is None and context.told < FIRST_RACE)
        ):
            return NOT_APPLICABLE
        race, ending = self.race, self._is_ending(context)
        running = race is not None and len(owed(race, self.draws)) > 0
        awaited = self.sent >= 0 and self.newest < self.sent + _PATIENCE * self.disorder
        due = self._is_last(context) or (not running and context.told >= self.next_at)
        return Status(
            applies=race is not None and ((running and not awaited) or (ending and race.winner >= 0)),
            converged=self.fresh and due and not ending,
            noise_free=race is not None and race.incumbent >= 0 and not self.varied,
        )

    def start(self, context: Context, start: Start) -> None:
        last, challengers = self.race, self._luckiest(context)
        if self._is_last(context):
            self.last_for = context.budget
        pause = _PAUSE if remaining_budget(context) is None else _PAUSE_WITH_BUDGET
        self.began_at, self.next_at = (
            context.told,
            context.told + max(_LEAST_PAUSE, int(pause * context.told)),
        )
        favour = [_INCUMBENT_FAVOUR] + [0.0] * len(challengers)
        if (pooled := pool(context.archive, context.axes)) is not None and len(challengers):
            challengers[0] = context.archive.points[pooled.rows[pooled.values[:, 0].argmin()]]
        if start.score == FAILED:  # It is a model's estimate, and not one lucky result.
            nominees = _nominees(context, start.point)
            challengers = np.concatenate([challengers, nominees])
            favour += _NOMINEE_FAVOURS[: len(nominees)]
        if len(challengers) or (last is not None and last.incumbent >= 0):
            self.race = next_race(last, challengers, np.array(favour))
        self.draws, self.sent, self.fresh = _draws(context), -1, False

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if not context.config.noisy:
            return
        self._follow_order(news.tickets[news.operators != batch.FOREIGN, batch.SERIAL])
        self.batch_size = max(len(own), (1.0 - _DISORDER_RATE) * self.batch_size)
        self._follow_variables(context, news)
        self.fresh = self.fresh or bool((~own & (news.scores != FAILED)).any())
        if (race := self.race) is not None and own.any():
            record(race, self.epoch, news.seen, news.scores, news.constraints, news.tickets)
            self.varied = self.varied or not is_steady(race)
            if race.winner < 0 and not len(owed(race, self.draws)):
                decide(race)
                self.sent = -1

    def prepare(self, context: Context) -> None:
        self.sent = context.asked + len(self._entrants()) - 1

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.race is not None
        entrants = self._entrants()
        tickets = batch.blank_tickets(
            len(entrants), CHOOSING if self.race.winner < 0 else ESTIMATING, self.epoch
        )
        tickets[:, ENTRANT] = entrants
        return self.race.points[entrants], tickets

    def _entrants(self) -> Ints:
        assert self.race is not None
        entrants = owed(self.race, self.draws)
        return entrants if len(entrants) else np.array([self.race.winner])

    def _follow_order(self, serials: Floats) -> None:
        if len(serials):
            overtaken = float(np.maximum(self.newest - serials, 0.0).mean())
            self.disorder += _DISORDER_RATE * (overtaken - self.disorder)
            self.newest = max(self.newest, int(serials.max()))

    def _follow_variables(self, context: Context, news: News) -> None:
        """Begin anew when the objective gains a variable, for earlier draws may be of another function."""
        used = np.asarray(~np.isnan(news.seen).all(axis=0))
        if len(self.used):
            if self.race is not None and (used & ~self.used).any():
                self.race, self.last_for, self.sent = None, None, -1
                self.began_at, self.next_at = context.told, context.told + _LEAST_PAUSE
            used |= self.used
        self.used = used

    def _luckiest(self, context: Context) -> Floats:
        """Give the lowest results since the last race, and the lowest that is feasible beyond doubt."""
        archive, race = context.archive, self.race
        held = FAILED if race is None else estimate(race, race.incumbent, estimating=False).score
        rows = np.flatnonzero((archive.numbers >= self.began_at) & (archive.scores < held))
        rows = rows[archive.scores[rows].argsort(kind="stable")[: _lucky_count(context)]]
        if race is not None and (noise := constraint_noise(race)).any():
            safe = np.flatnonzero(surely_feasible(archive.constraints, noise) & (archive.scores != FAILED))
            rows = np.append(rows, safe[archive.scores[safe].argsort(kind="stable")[:1]])
        return archive.points[rows]

    def _is_ending(self, context: Context) -> bool:
        """Whether the rest of the budget goes to the estimate."""
        return self.last_for == context.budget and remaining_budget(context) is not None

    def _is_last(self, context: Context) -> bool:
        """Whether the budget has room for just one race, with its waits and one more batch."""
        if (left := remaining_budget(context)) is None:
            return False
        entrants = _lucky_count(context) + context.constrained + 1 + len(_NOMINEE_FAVOURS) * context.noisy
        waits = 3.0 * (1.0 + _PATIENCE) * self.disorder
        return left <= (entrants + 1) * _draws(context) + waits + self.batch_size


def surely_feasible(constraints: Floats, noise: Floats) -> Bools:
    """Say which single results meet every constraint by more than its `noise` could explain."""
    width = max(constraints.shape[1], len(noise))
    margins = _SAFE_MARGIN * np.pad(noise, (0, width - len(noise)))
    return (batch.widen(constraints, width) + margins <= 0.0).all(axis=1)


def _nominees(context: Context, nominee: Floats) -> Floats:
    """Give an estimate of the minimum, and that of a response surface round it if there is one."""
    axes, archive, nominees = context.axes, context.archive, nominee[None]
    floats = axes.levels == 0
    if floats.any() and axes.dimension <= MOST_AXES and not context.constrained:
        alike = (archive.points == axes.snap(nominee))[:, ~floats].all(axis=1) & (archive.scores != FAILED)
        points, values = archive.points[alike][::-1, floats], value_of(archive.scores[alike][::-1])
        lowest = minimum(points, values, nominee[floats], axes.low[floats], axes.high[floats])
        if lowest is not None:
            nominees = np.array([nominee, nominee])
            nominees[1, floats] = lowest
    if context.polytope is not None:
        nominees = confine(context.polytope, nominees, axes, random_stream(context, RESTARTING, -1))
    return axes.snap(nominees)


def _lucky_count(context: Context) -> int:
    return _LUCKY_IF_MIXED if len(context.axes.discrete) else _LUCKY


def _draws(context: Context) -> int:
    return max(LEAST_DRAWS, round(_DRAWS_PER_ROOT * math.sqrt(context.told)))
