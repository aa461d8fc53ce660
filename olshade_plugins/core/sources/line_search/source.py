"""When the line search gets turns, and when it moves to the best point."""

from dataclasses import dataclass

import numpy as np

from ...ordering import FAILED
from ...situation import STARTING, Situation, random_stream
from ...types import Bools, Floats
from ..outset import is_noisy
from ..screen.serving import is_serving
from ..source import News, Source
from .lines import MOVE, Lines, corners, is_spent, learn, new_lines, plan, propose

_WEIGHT, _ADDITIVE_WEIGHT, _EXACT_WEIGHT = 0.07, 10.0, 1e6
_LEAST_AXES = 4  # With fewer, the corners cost as much as the lines.
_HALVING_PER_AXIS = 1000  # Results after which the weight has halved.
_LEAST_MOVES, _RESULTS_PER_MOVE = 10, 50
_MOST_BATCHES = 4  # For one move on every line, since planning costs the same for few as for all.


@dataclass(eq=False)
class LineSearchSource(Source):
    """Lines through the best point. They take over where their effects add up."""

    name = "line search"
    operators = (MOVE,)

    lines: Lines | None = None
    turns: int = 0
    corner_turn: int = -1
    """The turn in which the corners went out."""

    def weight(self, situation: Situation) -> float:
        if not situation.config.axis_moves or situation.best_score == FAILED:
            return 0.0
        if self.lines is not None and self.lines.additive:
            return _EXACT_WEIGHT if self.lines.exact else _ADDITIVE_WEIGHT
        if self._wants_corners(situation):
            return _EXACT_WEIGHT
        return _WEIGHT / (1.0 + situation.told / (_HALVING_PER_AXIS * situation.axes.dimension))

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        if self.lines is not None and own.any():
            learn(self.lines, news.points[own], news.scores[own], news.tickets[own], situation.axes)

    def prepare(self, situation: Situation) -> None:
        axes, lines = situation.axes, self.lines
        self.turns += 1
        if cornering := self._wants_corners(situation):
            self.corner_turn = self.turns
        if lines is None or cornering or is_spent(lines, situation.best_score, axes):
            searched = lines is not None and lines.additive
            lines = self.lines = new_lines(situation.best_point, situation.best_score, axes)
            lines.tested = searched  # Additive lines that have been searched once hold nothing more.
        if not cornering:
            most = _LEAST_MOVES + situation.told // _RESULTS_PER_MOVE
            most = max(most, axes.dimension // _MOST_BATCHES) if lines.additive else most
            rng = random_stream(situation, STARTING, -1 - situation.asked)
            plan(lines, most, situation.asked - situation.told, axes, rng)

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.lines is not None
        if self.turns == self.corner_turn:  # Workers that race each other must agree on them.
            return corners(self.lines, situation.axes, random_stream(situation, STARTING, -1))
        return propose(self.lines, situation.axes, rng)

    def _wants_corners(self, situation: Situation) -> bool:
        """Test once, as soon as nothing but the objective's own form could spoil the sum."""
        if self.corner_turn >= 0 or (self.lines is not None and self.lines.additive):
            return False
        spoiled = situation.constrained or situation.polytope or is_noisy(situation)
        return situation.axes.dimension >= _LEAST_AXES and not (spoiled or is_serving(situation))
