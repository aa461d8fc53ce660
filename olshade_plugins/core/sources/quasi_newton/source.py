"""Where descents start, when one is given up, and how much of the evaluations they deserve."""

from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...ordering import FAILED, value_of
from ...situation import Situation
from ...types import Bools, Floats, Score
from ..outset import guessed_at, guessed_scale, is_noisy
from ..screen.serving import is_serving
from ..source import News, Source
from .descent import DIFFERENCE, STRIDE, Descent, lay_out, learn, new_descent, offer, propose

_LEAST_AXES, _MOST_AXES = 4, 1000
_LEADING_AXES, _CROWDED_AXES = (
    15,
    30,
)  # Below these the trust region is quicker: always, and with many workers.
_LEADING_WEIGHT, _RIVAL_WEIGHT, _EXPLORING_WEIGHT = 2000.0, 1.0, 0.02
_OUTSETS, _OUTSET = (
    20,
    -1,
)  # Uniform points, the best of which starts a descent, and the slot that marks them.
_LEAST_FIT = 0.5
_RECENT, _HOPELESS = 2, 4.0  # Give up when this many times the recent gains would not reach the best value.
_RETURN = 2.0  # By this factor the results grow before another descent leads.
_FAIR_TRIES, _MOST_ENDS = 5, 100
_RIVAL = 0.5  # How far below the lowest minimum another is expected, against their own spread.
_PROBATION, _LEAST_REACH = 6, 0.15  # Strides, and scales that one of them must cover.
_CONVERGING = 1e-3  # A fall of the gains within those strides that ripples do not give.
_EARLY_STRIDES, _RUGGED_PAUSE_PER_AXIS = 12, 60
_BRISK_STRIDES, _BRISK_STRIDES_PER_AXIS = 100, 10


@dataclass(eq=False)
class QuasiNewtonSource(Source):
    """One descent after another: from the best point where that pays, and otherwise from anywhere."""

    name = "quasi-Newton"
    operators = (DIFFERENCE, STRIDE)

    descent: Descent | None = None
    leads: bool = False
    """Whether the descent goes on from the best point."""
    left: Score = FAILED
    returns_at: int = 0
    """With `left`: the best score when the last leading descent ended, and when another may start."""
    given: bool = False
    guessed: int = -1
    """With `given`: whether a point of the user has led, and when the last start taken up became known."""
    ends: Floats = field(default_factory=lambda: np.empty(0))
    """The values at which descents have found a smooth minimum."""
    tries: int = 0
    rivalled: float = np.inf
    """While the best value is no lower, those minima are near enough to it for another to beat it."""

    def weight(self, situation: Situation) -> float:
        if not suits(situation):
            return 0.0
        if self._is_called(situation) or (self.leads and self.descent and _is_brisk(self.descent)):
            return _LEADING_WEIGHT
        untried = self.tries < _FAIR_TRIES and situation.polished != FAILED
        rival = untried or self.rivalled <= value_of(situation.best_score)
        return _RIVAL_WEIGHT if rival or self.leads else _EXPLORING_WEIGHT

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        if not (self.tries or self.descent) and news.scores.min() < news.previous_best:
            self.given = self.given or news.operators[news.scores.argmin()] in (batch.START, batch.FOREIGN)
        if not (self.leads or own.any()):
            return
        if not suits(situation):
            self.descent, self.leads = None, False
            return
        axes, best = situation.axes, situation.best_score
        if self.descent is not None:
            if self.leads:
                offer(self.descent, axes.snap(situation.best_point), best)
            if own.any():
                learn(
                    self.descent,
                    news.seen[own],
                    news.scores[own],
                    news.tickets[own],
                    self._is_hurried(),
                    axes,
                )
                self._review(situation, self.descent)
        elif len(rows := np.flatnonzero(own & (news.tickets[:, batch.LINEAGE] == _OUTSET))):
            row = rows[news.scores[rows].argmin()]
            if news.scores[row] != FAILED:
                self.descent = new_descent(news.points[row], news.scores[row], None, axes)

    def prepare(self, situation: Situation) -> None:
        if self._is_called(situation):
            scale = guessed_scale(situation)
            self.descent = new_descent(situation.best_point, situation.best_score, scale, situation.axes)
            self.leads, self.guessed = True, guessed_at(situation)
        if (descent := self.descent) is not None:
            if descent.stencil is None and descent.stride is None:
                lay_out(descent, situation.axes)
            descent.turns += 1

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        if self.descent is not None:
            return propose(self.descent, self._is_hurried(), situation.axes, rng)
        tickets = batch.blank_tickets(_OUTSETS, STRIDE)
        tickets[:, batch.LINEAGE] = _OUTSET
        return rng.random((_OUTSETS, situation.axes.dimension)), tickets

    def stand_ins(
        self, situation: Situation, tickets: Floats, uniform: Floats, rng: np.random.Generator
    ) -> Floats:
        """Give the centre's."""
        return uniform if self.descent is None else self.descent.centre

    def _is_hurried(self) -> bool:
        """Whether strides try several lengths at once: to save turns, or because other workers wait."""
        return not (self.leads and self.descent) or self.descent.waits > len(self.descent.scale) / 2

    def _is_called(self, situation: Situation) -> bool:
        """Whether a descent is to start from the best point: a new one, or one near a new start."""
        if situation.axes.dimension - len(situation.axes.discrete) < _LEADING_AXES:
            return False
        moved = situation.best_score < self.left and situation.told >= self.returns_at
        return not self.leads and bool(moved or guessed_at(situation) > self.guessed)

    def _review(self, situation: Situation, descent: Descent) -> None:
        """End the descent if it has converged, met a rough objective, or will not reach the best score."""
        best = situation.best_score
        self.leads = self.leads or bool(descent.next_score <= best)
        behind = value_of(descent.score) - value_of(best)
        hopeless = (
            not self.leads
            and len(descent.gains) >= _RECENT
            and _HOPELESS * descent.gains[-_RECENT:].sum() < behind
        )
        # Only from a random point must a smooth objective allow long strides.
        from_afar = self.leads and self.left == FAILED and not self.given
        rough = descent.has_failed or descent.fit < _LEAST_FIT or (from_afar and _is_rippled(descent))
        crowded = self.leads and len(descent.scale) < min(_CROWDED_AXES, descent.waits)
        if not (descent.has_converged or hopeless or rough or crowded):
            return
        self.tries += 1
        if not (rough or crowded):
            self.ends = np.append(self.ends, value_of(descent.score))[-_MOST_ENDS:]
            if len(self.ends) >= _FAIR_TRIES - 1:
                self.rivalled = float(self.ends.min() - _RIVAL * (np.median(self.ends) - self.ends.min()))
        if self.leads:
            self.left, self.returns_at = best, int(_RETURN * situation.told)
            if rough and len(descent.gains) <= _EARLY_STRIDES:
                situation.rugged = True
                self.returns_at += _RUGGED_PAUSE_PER_AXIS * len(descent.scale)
            if descent.has_converged:
                situation.polished = best
        self.descent, self.leads = None, False


def suits(situation: Situation) -> bool:
    """Whether there are enough floats, and nothing that a gradient would miss."""
    axes, config = situation.axes, situation.config
    return bool(
        config.quasi_newton
        and _LEAST_AXES <= axes.dimension - len(axes.discrete) <= _MOST_AXES
        and situation.best_score != FAILED
        and not is_noisy(situation)
        and not (situation.constrained or situation.polytope or is_serving(situation))
    )


def _is_brisk(descent: Descent) -> bool:
    """Whether it is not crawling."""
    return len(descent.gains) < _BRISK_STRIDES + _BRISK_STRIDES_PER_AXIS * len(descent.scale)


def _is_rippled(descent: Descent) -> bool:
    """Whether its first strides have all been short, though not for converging."""
    gains = descent.gains
    return bool(
        len(gains) == _PROBATION and descent.reach < _LEAST_REACH and gains.min() > _CONVERGING * gains.max()
    )
