"""When a race is run, who enters it, and how many draws it gets."""

import math
from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...constraints.polytope import confine
from ...ordering import FAILED, no_scores, value_of
from ...situation import RESTARTING, Situation, random_stream, remaining_budget
from ...types import Bools, Floats, Ints, Scores
from ..screen.serving import is_screening
from ..source import News, Source
from .race import (
    CHOOSING,
    ESTIMATING,
    LEAST_DRAWS,
    Race,
    decide,
    draws_of,
    is_steady,
    mean_of,
    next_race,
    owed,
    record,
)
from .surface import MOST_AXES, minimum

_WEIGHT = 1e9
_DRAWS_PER_ROOT = 0.2  # For each entrant, against the square root of the results so far.
_LEAST_PAUSE = 15  # Results between two races.
_PAUSE, _PAUSE_WITH_BUDGET = 0.2, 2.0  # Against the results so far.
_LUCKY, _LUCKY_BESIDE_SCREEN = 1, 3  # How many of the lowest single results enter.
_NOMINEE_FAVOURS, _HOLDER_FAVOUR = (1.5, 3.0), 0.5  # They stand on many results, and a lucky point on one.
_MOST_NUMBERS = 120_000
_DISORDER_RATE = 0.1
_PATIENCE = 1.5  # A draw counts as lost when it has been overtaken by this many times the usual.


@dataclass(eq=False)
class RepeatSource(Source):
    """A race now and then, and a last one as the budget ends."""

    name = "repeats"
    operators = (CHOOSING, ESTIMATING)
    repeats = True

    race: Race | None = None
    draws: int = LEAST_DRAWS
    next_at: int = 0
    last_for: int | None = None
    """The budget whose last race has begun."""
    lucky_points: Floats = field(default_factory=lambda: np.empty(0))
    lucky_scores: Scores = field(default_factory=no_scores)
    """With `lucky_points`, the lowest results since the last race."""
    recent: Floats = field(default_factory=lambda: np.empty(0))
    """Rows of a point and its value, newest first, for the surface."""
    varied: bool = False
    """Whether any point has given two different results."""
    sent: int = -1
    """The serial of the last draw that went out in this stage of the race."""
    batch_size: float = 0.0
    """The most results that have lately come in together."""
    newest: int = -1
    disorder: float = 0.0
    """The highest serial that is back, and by how many a result has usually been overtaken."""

    def weight(self, situation: Situation) -> float:
        if self.race is None:
            return 0.0
        if self.race.winner >= 0 and self._is_ending(situation):
            return _WEIGHT
        awaited = self.sent >= 0 and self.newest < self.sent + _PATIENCE * self.disorder
        return _WEIGHT if len(owed(self.race, self.draws)) and not awaited else 0.0

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        if not situation.config.noisy:
            return
        self._follow_order(news.tickets[news.operators != batch.FOREIGN, batch.SERIAL])
        self.batch_size = max(len(own), (1.0 - _DISORDER_RATE) * self.batch_size)
        self._keep_lucky(situation, news, ~own & (news.scores != FAILED))
        if (race := self.race) is not None and own.any():
            record(race, news.seen, news.scores, news.operators)
            self.varied = self.varied or not is_steady(race)
            situation.steady = race.holder >= 0 and not self.varied
            if race.winner < 0 and not len(owed(race, self.draws)):
                decide(race)
                self.sent = -1
        running = race is not None and len(owed(race, self.draws)) > 0
        if len(self.lucky_scores) and self._is_due(situation, running):
            self._begin(situation)

    def prepare(self, situation: Situation) -> None:
        self.sent = situation.asked + len(self._entrants()) - 1

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.race is not None
        points = self.race.points[self._entrants()]
        return points, batch.blank_tickets(len(points), CHOOSING if self.race.winner < 0 else ESTIMATING)

    def _entrants(self) -> Ints:
        assert self.race is not None
        entrants = owed(self.race, self.draws)
        return entrants if len(entrants) else np.array([self.race.winner])

    def _follow_order(self, serials: Floats) -> None:
        if len(serials):
            overtaken = float(np.maximum(self.newest - serials, 0.0).mean())
            self.disorder += _DISORDER_RATE * (overtaken - self.disorder)
            self.newest = max(self.newest, int(serials.max()))

    def _keep_lucky(self, situation: Situation, news: News, fresh: Bools) -> None:
        known = self.lucky_points.reshape(-1, situation.axes.dimension)
        points = np.concatenate([known, situation.axes.snap(news.points[fresh])])
        scores = np.append(self.lucky_scores, news.scores[fresh])
        if situation.axes.dimension <= MOST_AXES and len(situation.axes.discrete) < situation.axes.dimension:
            rows = np.column_stack([points[len(known) :], value_of(news.scores[fresh])])
            self.recent = np.concatenate([rows, self.recent.reshape(-1, rows.shape[1])])[
                : _MOST_NUMBERS // rows.shape[1]
            ]
        lowest = scores.argsort(kind="stable")[: _LUCKY_BESIDE_SCREEN if is_screening(situation) else _LUCKY]
        self.lucky_points, self.lucky_scores = points[lowest], scores[lowest]

    def _is_ending(self, situation: Situation) -> bool:
        """Whether the rest of the budget goes to the estimate."""
        return self.last_for == situation.budget and remaining_budget(situation) is not None

    def _is_last(self, situation: Situation) -> bool:
        """Whether the budget has room for just one race, with its waits and one more batch."""
        if (left := remaining_budget(situation)) is None:
            return False
        entrants = len(self.lucky_scores) + 1 + len(_NOMINEE_FAVOURS) * (situation.nominee is not None)
        waits = 3.0 * (1.0 + _PATIENCE) * self.disorder
        return left <= (entrants + 1) * _draws(situation) + waits + self.batch_size

    def _is_due(self, situation: Situation, running: bool) -> bool:
        if self._is_ending(situation):
            return False
        return self._is_last(situation) or (not running and situation.told >= self.next_at)

    def _begin(self, situation: Situation) -> None:
        last = self.race
        if self._is_last(situation):
            self.last_for = situation.budget
        pause = _PAUSE if remaining_budget(situation) is None else _PAUSE_WITH_BUDGET
        self.next_at = situation.told + max(_LEAST_PAUSE, int(pause * situation.told))
        held = FAILED if last is None else mean_of(draws_of(last, last.holder, estimating=False))
        challengers = self.lucky_points[self.lucky_scores < held]
        favour = [_HOLDER_FAVOUR] + [0.0] * len(challengers)
        if situation.nominee is not None and not situation.steady:
            nominees = self._nominees(situation, situation.nominee)
            challengers = np.concatenate([challengers, nominees])
            favour += _NOMINEE_FAVOURS[: len(nominees)]
        self.race, self.draws, self.sent = (
            next_race(last, challengers, np.array(favour)),
            _draws(situation),
            -1,
        )
        self.lucky_points, self.lucky_scores = self.lucky_points[:0], self.lucky_scores[:0]

    def _nominees(self, situation: Situation, nominee: Floats) -> Floats:
        """Give the Gaussian's nominee, and the minimum of a surface round it if there is one."""
        axes, nominees = situation.axes, nominee[None]
        if len(self.recent) and not situation.constrained:
            floats, recent = axes.levels == 0, self.recent
            recent = recent[(recent[:, :-1] == axes.snap(nominee))[:, ~floats].all(axis=1)]
            bounds = axes.low[floats], axes.high[floats]
            lowest = minimum(recent[:, :-1][:, floats], recent[:, -1], nominee[floats], *bounds)
            if lowest is not None:
                nominees = np.array([nominee, nominee])
                nominees[1, floats] = lowest
        if situation.polytope is not None:
            nominees = confine(situation.polytope, nominees, axes, random_stream(situation, RESTARTING, -1))
        return axes.snap(nominees)


def _draws(situation: Situation) -> int:
    return max(LEAST_DRAWS, round(_DRAWS_PER_ROOT * math.sqrt(situation.told)))
