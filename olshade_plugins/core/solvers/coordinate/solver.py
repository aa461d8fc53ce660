"""Coordinate search by Brent-STEP (Baudiš and Pošík, 2015), after a test of separability.

The test is that of differential grouping (Omidvar et al., 2014), on two halves of the variables at once.
Where it fails, the search only tries random moves of one variable.
"""

from dataclasses import dataclass

import numpy as np

from ...context import STARTING, Context, random_stream
from ...portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Status
from ...types import Bools, Floats
from .lines import MOVE, Lines, corners, is_spent, learn, new_lines, plan, propose

_BLIND_SKILL = 0.03  # Where moves do not add up.
_LEAST_BUDGET_PER_AXIS = 8
_ADDITIVE_SKILL = 0.85  # Where moves add up roughly. Where they do so exactly, nothing else is needed.
_LEAST_AXES = 4  # With fewer, the test costs as much as the lines.
_LEAST_MOVES, _RESULTS_PER_MOVE = 10, 50
_MOST_BATCHES = 4  # For one move on every line, since planning costs the same for few as for all.
_MOST_NUMBERS = 4_000_000  # In one batch.


@dataclass(eq=False)
class CoordinateSearch(Solver):
    """Lines through the incumbent, which they follow by themselves."""

    name = "coordinate search"
    operators = (MOVE,)
    role = Role.LOCAL

    lines: Lines | None = None
    turns: int = 0
    test_turn: int = -1
    """The turn in which the test went out."""

    def status(self, context: Context) -> Status:
        if not context.config.coordinate_search:
            return NOT_APPLICABLE
        skill = 1.0 if self._wants_test(context) else _BLIND_SKILL
        if self.lines is not None and self.lines.additive:
            skill = 1.0 if self.lines.exact else _ADDITIVE_SKILL
        return Status(skill=skill, least_budget=_LEAST_BUDGET_PER_AXIS * context.axes.dimension)

    def stop(self) -> None:
        self.lines = None

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if self.lines is not None and own.any():
            learn(self.lines, news.points[own], news.scores[own], news.tickets[own], context.axes)

    def prepare(self, context: Context) -> None:
        axes, lines, incumbent = context.axes, self.lines, context.incumbent
        self.turns += 1
        if testing := self._wants_test(context):
            self.test_turn = self.turns
        if lines is None or testing or is_spent(lines, incumbent.score, axes):
            searched = lines is not None and lines.additive
            lines = self.lines = new_lines(incumbent.point, incumbent.score, axes)
            lines.tested = searched  # Additive lines that have been searched once hold nothing more.
        if not testing:
            most = _LEAST_MOVES + context.told // _RESULTS_PER_MOVE
            most = max(most, axes.dimension // _MOST_BATCHES) if lines.additive else most
            plan(
                lines,
                min(most, _MOST_NUMBERS // axes.dimension),
                context.asked - context.told,
                axes,
                random_stream(context, STARTING, -1 - context.asked),
            )

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.lines is not None
        if self.turns == self.test_turn:  # Workers that race each other must agree on its points.
            return corners(self.lines, context.axes, random_stream(context, STARTING, -1))
        return propose(self.lines, context.axes, rng)

    def _wants_test(self, context: Context) -> bool:
        """Test once, if nothing but the objective's own form could spoil the sum."""
        if self.test_turn >= 0 or (self.lines is not None and self.lines.additive):
            return False
        spoiled = context.constrained or context.polytope or context.noisy or context.cut_short
        return context.axes.dimension >= _LEAST_AXES and not (spoiled or context.axes.permutations)
