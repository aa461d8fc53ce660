"""Iterated local search (Lourenço, Martin and Stützle, 2003) over bits, categories and short integers.

A descent changes one variable at a time and accepts ties. Ours tries only the moves that a model of their
effects finds promising, so a descent after a kick costs a few evaluations and not a whole neighbourhood.
A kick may change a group of linked variables together, as GOMEA's mixing does (Thierens and Bosman, 2011).
Each kind of kick gets evaluations by its recent successes.
"""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ...context import Context
from ...cube.axes import Axes
from ...portfolio.solver import NOT_APPLICABLE, News, Start, Status
from ...types import Bools, Floats, Ints, Score
from .effects import Effects
from .walk import MOVE, STEP, Walk, crowd

DESCENT, KICK = 14, 15
# The first two kicks are judged as they land, and the others after a descent.
_KICKS = _EXCHANGE, _GROUP, _SMALL, _LARGE, _CHEAP = range(5)

_OPTIMISM = 1.0  # The mean of the random number of deviations by which a move is given the benefit of doubt.
_LEAST_PROMISE, _UNTRIED_PROMISE, _CHEAP_NOISE = 0.01, 0.3, 0.3  # In typical changes.
_SURE = 1.0  # Deviations.
_SHORTLIST, _KICK_ATTEMPTS = 8, 4
_SMALL_KICK, _LARGE_KICK_SHARE = 4, 1 / 6
_MEMORY, _PRIOR_COST = 0.9, 5.0  # What a success leaves of the earlier record; evaluations.


@dataclass(eq=False)
class LabelSearch(Walk):
    """Descents and kicks. Every kick sets out from `home`."""

    name = "label search"
    operators = (DESCENT, KICK)

    effects: Effects | None = None
    descending: bool = True
    held: Bools = field(default_factory=lambda: np.empty(0, bool))
    """The variables that the last kick changed. They move only when no other is promising."""
    kick: int = -1
    """The kind of the last kick, until it has succeeded."""
    successes: Floats = field(default_factory=lambda: np.zeros(len(_KICKS)))
    spent: Floats = field(default_factory=lambda: np.zeros(len(_KICKS)))

    def status(self, context: Context) -> Status:
        varied = len(context.axes.labelled)
        return self.report(context, varied) if varied and context.config.coordinate_search else NOT_APPLICABLE

    def start(self, context: Context, start: Start) -> None:
        axes, varied, earlier = context.axes, context.axes.labelled, self.home.point
        super().start(context, start)
        labels = _labels(self.point, axes)
        if self.effects is None:
            self.effects = Effects.at(labels, axes.levels[varied])
        else:
            self.effects.age(float(np.abs(np.delete(self.point - earlier, varied)).sum()) / axes.dimension)
            self.effects.move_to(labels)
        self.descending, self.held, self.kick = True, np.zeros(len(varied), bool), -1

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if self.running and own.any():
            results = context.axes.snap(news.points[own]), news.scores[own], news.tickets[own]
            for operator, point, score, ticket in zip(news.operators[own], *results, strict=True):
                self._learn(context.axes, point, score, ticket, kicked=operator == KICK)

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        axes = context.axes
        if self.descending and len(points := self.untried(self._promising(axes, rng), context)):
            return self.ticketed(points, DESCENT)
        for _ in range(_KICK_ATTEMPTS):
            kind = int((rng.gamma(1.0 + self.successes) / (self.spent + _PRIOR_COST)).argmax())
            count = max(self.batch_size if kind < _SMALL else 1, crowd(context))
            labels = [self._kicked(kind, axes, rng) for _ in range(count)]
            points = _with_labels(self.home.point, np.array(labels), axes)
            if len(untried := self.untried(points, context)):
                return self.ticketed(untried, KICK, kind)
        return self.ticketed(points[:1], KICK, kind)

    def _learn(self, axes: Axes, point: Floats, score: Score, ticket: Floats, kicked: bool) -> None:
        assert self.effects is not None
        labels, moves = _labels(point, axes), bool(score <= self.score)
        if kicked:
            kind = int(ticket[MOVE]) % len(_KICKS)
            # Of several kicks that were out at once, the first to land is followed.
            if moves := bool(ticket[STEP] == self.steps or score < self.home.score):
                self.kick, self.held = kind, labels != _labels(self.home.point, axes)
                moves = self.descending = bool(kind >= _SMALL or score < self.home.score)
        elif (parent := self.parent(ticket)) is not None:
            before = _labels(parent.point, axes)
            if len(changed := np.flatnonzero(labels != before)) == 1:
                change, here = self.change(parent.score, score), self.effects.labels
                self.effects.move_to(before)
                self.effects.learn(changed[0], labels[changed[0]], change, self.unit)
                self.effects.move_to(here)
        if self.kick >= 0:
            self.spent[self.kick] += 1.0
            if score < self.home.score:
                self.successes, self.spent = _MEMORY * self.successes, _MEMORY * self.spent
                self.successes[self.kick] += 1.0
                self.kick = -1
        self.note(point, score, follow=moves)
        if moves:
            self.effects.move_to(labels)

    def _promising(self, axes: Axes, rng: np.random.Generator) -> Floats:
        """Give the few neighbours that might be the best, in order."""
        effects = self.effects
        assert effects is not None
        changes, deviations = effects.predict()
        changes, luck = changes / self.unit, rng.standard_exponential(changes.shape)
        hopes = np.where(effects.untried, -_UNTRIED_PROMISE * luck, changes - _OPTIMISM * deviations * luck)
        variables, labels = np.nonzero(hopes < np.where(effects.untried, np.inf, -_LEAST_PROMISE))
        best = np.lexsort([hopes[variables, labels], self.held[variables]])[:_SHORTLIST]
        moved = np.tile(effects.labels, (len(best), 1))
        moved[np.arange(len(best)), variables[best]] = labels[best]
        # Moves that came back together, or late, may each have gained. Their gains are likely to add up.
        sure = (changes + _SURE * deviations).min(axis=1) < -_LEAST_PROMISE
        if np.count_nonzero(sure := sure & ~self.held) > 1:
            moved = np.vstack([np.where(sure, changes.argmin(axis=1), effects.labels), moved])
        return _with_labels(self.point, moved, axes)

    def _kicked(self, kind: int, axes: Axes, rng: np.random.Generator) -> Ints:
        """Change several of the labels at `home`."""
        effects = self.effects
        assert effects is not None
        labels, counts = _labels(self.home.point, axes), axes.levels[axes.labelled]
        size, chosen = len(labels), [int(rng.integers(len(labels)))]
        if kind == _EXCHANGE:
            chosen.append(int(((labels != labels[chosen[0]]) + rng.random(size)).argmax()))
            labels[chosen] = labels[chosen[::-1]] % counts[chosen]
            return labels
        least, most = (_SMALL_KICK, _LARGE_KICK_SHARE * size) if kind == _LARGE else (2, 0.0)
        count = min(size, int(rng.integers(least, max(_SMALL_KICK, int(most)) + 1)))
        if kind == _CHEAP:
            changes = effects.predict()[0] / self.unit
            changes -= _CHEAP_NOISE * rng.standard_exponential(changes.shape)
            cheapest = changes.min(axis=1).argsort()[:count]
            labels[cheapest] = changes[cheapest].argmin(axis=1)
            return labels
        while len(chosen) < count:
            strengths = effects.linkage(chosen, self.unit) / rng.standard_exponential(size)
            strengths[chosen] = -1.0
            chosen.append(int(strengths.argmax()))
        labels[chosen] = (labels[chosen] + rng.integers(1, counts[chosen])) % counts[chosen]
        return labels


@lru_cache(maxsize=8)
def _positions(axes: Axes) -> Floats:
    """Tabulate where each label of each variable lies on its axis."""
    varied = axes.labelled
    every = np.arange(axes.levels[varied].max())[:, None]
    return axes.position_of(every)[:, np.searchsorted(axes.discrete, varied)].T


def _labels(point: Floats, axes: Axes) -> Ints:
    return np.abs(_positions(axes) - point[axes.labelled, None]).argmin(axis=1)


def _with_labels(point: Floats, labels: Ints, axes: Axes) -> Floats:
    points = np.tile(point, (len(labels), 1))
    points[:, axes.labelled] = _positions(axes)[np.arange(labels.shape[1]), labels]
    return points
