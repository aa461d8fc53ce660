"""When the line search gets turns, and when it moves to the best point."""

from dataclasses import dataclass

import numpy as np

from ...ordering import FAILED
from ...situation import Situation
from ...types import Bools, Floats
from ..source import News, Source
from .lines import MOVE, Lines, is_spent, learn, new_lines, propose

_WEIGHT, _ADDITIVE_WEIGHT = 0.07, 10.0
_HALVING_PER_AXIS = 1000  # Results after which the weight has halved.
_LEAST_MOVES, _RESULTS_PER_MOVE = 10, 50


@dataclass(eq=False)
class LineSearchSource(Source):
    """Lines through the best point. They take over where their effects add up."""

    name = "line search"
    operators = (MOVE,)

    lines: Lines | None = None

    def weight(self, situation: Situation) -> float:
        if not situation.config.axis_moves or situation.best_score == FAILED:
            return 0.0
        if self.lines is not None and self.lines.additive:
            return _ADDITIVE_WEIGHT
        return _WEIGHT / (1.0 + situation.told / (_HALVING_PER_AXIS * situation.axes.dimension))

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        if self.lines is not None and own.any():
            learn(self.lines, news.points[own], news.scores[own], news.tickets[own], situation.axes)

    def prepare(self, situation: Situation) -> None:
        if self.lines is None or is_spent(self.lines, situation.best_score, situation.axes):
            searched = self.lines is not None and self.lines.additive
            self.lines = new_lines(situation.best_point, situation.best_score, situation.axes)
            self.lines.tested = searched  # Additive lines that have been searched once hold nothing more.

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.lines is not None
        return propose(self.lines, _LEAST_MOVES + situation.told // _RESULTS_PER_MOVE, situation.axes, rng)
