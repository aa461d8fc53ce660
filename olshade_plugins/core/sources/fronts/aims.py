"""Lending the front the sources of one objective. They are shown one weighted sum after another."""

from dataclasses import dataclass, field, replace

import numpy as np

from ... import batch
from ...evolution.run import GREEDY, new_run
from ...fronts.dominance import frame_of, scaled
from ...ordering import FAILED, gains, score
from ...plain import from_plain
from ...situation import RESTARTING, Situation, random_stream
from ...types import Bools, Floats, Scores
from .. import table
from ..schedule import Schedule, merit_window
from ..source import News, Source

_LENT = table.SOURCES[1:]

_WEIGHT = 1.0
_HALVING = 20_000  # Results after which the weight has halved: these sources' small batches are dear.
_LEAST_PER_AXIS, _SHARE = 30, 0.15  # An aim's evaluations, and their share of all so far.
_SIDE_WEIGHT = 1e-3  # Of the other objectives at an end, to tell its ties apart.
_EVENNESS = 2.0
_WORTHWHILE, _LEAST_PATIENCE, _PATIENCE_PER_AXIS = 1e-3, 6, 2
_RECALLED = 200


@dataclass(eq=False)
class Aim:
    """A weighted sum of the scaled objectives, and the search for its minimum as its sources see it."""

    number: int
    first_serial: int
    origin: Floats
    units: Floats
    weights: Floats
    view: Situation
    """It counts only this aim's own results, and its budget is this aim's."""
    paid_at: int = 0
    """How many results it had had when the sum last fell by a worthwhile amount."""
    schedule: Schedule = field(default_factory=lambda: Schedule(""))
    sources: dict[str, Source] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Sources come in as plain data, or not at all."""
        self.sources = {kind.name: from_plain(kind, self.sources.get(kind.name, {})) for kind in _LENT}

    def scores(self, values: Floats, violations: Floats) -> Scores:
        """Score results by the sum. A failure has an infinite violation, and stays one."""
        return score(scaled(values, (self.origin, self.units)) @ self.weights, violations)

    def show(self, situation: Situation, news: News, own: Bools) -> None:
        """Teach the sources results that are scored by the sum. `own` marks this aim's."""
        view, best = self.view, news.scores.argmin()
        owners, winner, gain = np.where(own, table.owners(news.operators) - 1, -1), None, 0.0
        news.previous_best = view.best_score
        if news.scores[best] < view.best_score:
            view.best_point, view.best_score = news.points[best].copy(), news.scores[best]
            if own[best]:
                winner, gain = _LENT[owners[best]].name, float(gains(news.previous_best, view.best_score))
        view.told += int(own.sum())
        if gain > _WORTHWHILE:
            self.paid_at = view.told
        view.asked, view.constrained = view.told + situation.asked - situation.told, situation.constrained
        news.tickets = news.tickets.copy()
        news.tickets[:, batch.SERIAL] += view.asked - situation.asked
        counts = dict(zip(self.sources, np.bincount(owners[own], minlength=len(_LENT)).tolist(), strict=True))
        self.schedule.credit(counts, winner, gain, merit_window(view.axes.dimension, view.told))
        for place, source in enumerate(self.sources.values()):
            source.learn(view, news, owners == place)

    def is_spent(self) -> bool:
        """In the first round an aim ends when it stops paying. Later ones have time to find other basins."""
        view, brief = self.view, self.number <= len(self.weights)
        patience = _LEAST_PATIENCE + _PATIENCE_PER_AXIS * view.axes.dimension
        return view.told >= (view.budget or 0) or (brief and view.told - self.paid_at > patience)

    def weights_of_sources(self) -> dict[str, float]:
        """Ask each source how much of the evaluations it deserves."""
        return {name: source.weight(self.view) for name, source in self.sources.items()}


@dataclass(eq=False)
class AimSource(Source):
    """The middle of the front, then each end, and so on with other middles and ever more evaluations."""

    name = "aims"
    operators = tuple(code for kind in _LENT for code in kind.operators)

    aim: Aim | None = None

    def weight(self, situation: Situation) -> float:
        suited = self.aim is not None and any(self.aim.weights_of_sources().values())
        return _WEIGHT / (1.0 + situation.told / _HALVING) if suited else 0.0

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        samples, aim = situation.samples, self.aim
        assert samples is not None
        if aim is not None:
            scores = aim.scores(samples.values[-len(own) :], samples.violations[-len(own) :])
            own = own & (news.tickets[:, batch.SERIAL] >= aim.first_serial)
            aim.show(situation, replace(news, scores=scores), own)
        due = aim is None or aim.is_spent()
        if due and situation.run.phase != "init" and (samples.violations < np.inf).any():
            self.aim = _new_aim(situation, aim.number + 1 if aim else 0)

    def prepare(self, situation: Situation) -> None:
        aim = self.aim
        assert aim is not None
        aim.view.asked = aim.view.told + situation.asked - situation.told
        aim.view.informed = situation.informed
        aim.schedule.pass_turn(aim.view.told, aim.weights_of_sources())
        aim.sources[aim.schedule.turn].prepare(aim.view)

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.aim is not None
        view = replace(self.aim.view, informed=situation.informed)
        return self.aim.sources[self.aim.schedule.turn].propose(view, rng)

    def stand_ins(
        self, situation: Situation, tickets: Floats, uniform: Floats, rng: np.random.Generator
    ) -> Floats:
        return uniform if self.aim is None else self.aim.view.best_point


def _new_aim(situation: Situation, number: int) -> Aim:
    """Choose the weights, and show fresh sources the results that are best by them."""
    axes, samples, objectives = situation.axes, situation.samples, situation.objectives
    assert samples is not None
    rng = random_stream(situation, RESTARTING, number)
    weights = rng.dirichlet(np.full(objectives, _EVENNESS)) if number else np.ones(objectives)
    if end := number % (objectives + 1):
        weights = np.where(np.arange(objectives) == end - 1, 1.0, _SIDE_WEIGHT)
    usable = samples.values[samples.violations < np.inf]
    frame = frame_of(situation.front.values if situation.front else usable, usable)

    budget = int(max(_LEAST_PER_AXIS * axes.dimension, _SHARE * situation.told))
    config = replace(situation.config, noisy=False, screen=False)
    run = replace(new_run(config, axes.dimension, 0, 0, budget), stage=GREEDY)
    view = Situation(axes, config, int(rng.integers(2**62)), budget, run, situation.best_point)
    view.polytope = situation.polytope
    aim = Aim(number, situation.asked, *frame, weights, view)

    scores = aim.scores(samples.values, samples.violations)
    rows = scores.argsort(kind="stable")[:_RECALLED][::-1]
    seen, foreign = samples.points[rows], np.zeros(len(rows), np.intp)
    points, tickets = np.where(np.isnan(seen), rng.random(seen.shape), seen), batch.blank_tickets(len(rows))
    news = News(points, seen, scores[rows], tickets, foreign, FAILED, samples.constraints[rows], None, None)
    aim.show(situation, news, foreign.astype(bool))
    return aim
