"""BFGS on gradients from forward differences (Nocedal and Wright, "Numerical Optimization", 2006, ch. 6).

Ours takes the differences along the directions of its own metric, sends a lost or late probe again at another
length, and goes on past kinks for as long as line searches gain (Lewis and Overton, 2013).
"""

from dataclasses import dataclass

import numpy as np

from ... import batch
from ...context import Context
from ...ordering import FAILED, value_of
from ...portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Start, Status
from ...types import Bools, Floats, Score
from .descent import DIFFERENCE, SLOT, TRIAL, Descent, lay_out, learn, new_descent, offer, propose

_LEAST_AXES = 4
_CROWDED_AXES = 30  # With fewer, workers that wait for a gradient are better used by the trust region.
_FIRST_POINT = -1  # The slot that marks a start whose value is not known yet.
_SAMPLED_STARTS = 20
_PATIENT_RESULTS_PER_AXIS = 200  # In a longer study, runs that explore save time rather than evaluations.
_RECENT, _OPTIMISM = 2, 4.0  # The forecast is this many times the recent iterations' gains.
_BRISK_ITERATIONS, _BRISK_ITERATIONS_PER_AXIS = 100, 10
_LEAST_BUDGET_PER_AXIS = 3
_SKILL, _CRAWLING_SKILL = 0.999, 0.4


@dataclass(eq=False)
class BFGS(Solver):
    """One descent after another, over the continuous axes."""

    name = "BFGS"
    operators = (DIFFERENCE, TRIAL)
    role = Role.LOCAL
    cost = 0.04
    leads_from = 15  # With fewer, a quadratic model is quicker.
    version = 3
    unarchived = (DIFFERENCE,)

    descent: Descent | None = None
    found: Score = FAILED
    """The best score of its latest run."""
    anywhere: bool = False
    """Whether its start is a random point, so that the best of a small sample may take its place."""

    def status(self, context: Context) -> Status:
        axes, descent = context.axes, self.descent
        floats = axes.floats
        blind = context.noisy or context.constrained or context.polytope  # A gradient would miss these.
        if blind or not (context.config.quasi_newton and floats >= _LEAST_AXES):
            return NOT_APPLICABLE
        status = Status(
            skill=_SKILL,
            coverage=floats / axes.dimension,
            least_budget=_LEAST_BUDGET_PER_AXIS * floats,
            best=self.found,
            converged=descent is None,
        )
        if descent is not None and len(gains := descent.gains) >= _RECENT:
            status.forecast = value_of(descent.score) - _OPTIMISM * sum(gains[-_RECENT:].tolist())
            if len(gains) >= _BRISK_ITERATIONS + _BRISK_ITERATIONS_PER_AXIS * floats:
                status.skill = _CRAWLING_SKILL
        return status

    def start(self, context: Context, start: Start) -> None:
        self.descent = new_descent(start.point, start.score, start.scale, context.axes)
        self.found = context.incumbent.score if start.leads else start.score
        self.anywhere = start.scale is None

    def stop(self) -> None:
        self.descent = None

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if (descent := self.descent) is None:
            return
        if self.found <= news.previous_best != FAILED:
            self.found = context.incumbent.score
            if descent.score != FAILED:
                offer(descent, context.axes.snap(context.incumbent.point), self.found)
        if not own.any():
            return
        if descent.score == FAILED:
            row = np.flatnonzero(own)[news.scores[own].argmin()]
            self.start(
                context, Start(news.points[row], news.scores[row], scale=descent.full_scale(context.axes))
            )
            if self.found == FAILED:
                self.stop()
            return
        self.found = min(self.found, news.scores[own].min())
        learn(
            descent,
            news.seen[own],
            news.scores[own],
            news.tickets[own],
            self._is_hurried(context),
            context.axes,
        )
        crowded = self._leads(context) and len(descent.scale) < min(_CROWDED_AXES, descent.waits)
        if descent.has_converged or descent.has_failed or crowded:
            self.stop()

    def prepare(self, context: Context) -> None:
        if (descent := self.descent) is not None and descent.score != FAILED:
            if descent.stencil is None and descent.search is None:
                lay_out(descent, context.axes)
            descent.turns += 1

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.descent is not None
        if self.descent.score != FAILED:
            return propose(
                self.descent, self._is_hurried(context), context.asked > context.told, context.axes, rng
            )
        points = rng.random((_SAMPLED_STARTS if self.anywhere else 1, context.axes.dimension))
        points[0], tickets = self.descent.centre, batch.blank_tickets(len(points), TRIAL)
        tickets[:, SLOT] = _FIRST_POINT
        return points, tickets

    def impute(self, context: Context, tickets: Floats, uniform: Floats, rng: np.random.Generator) -> Floats:
        """Give the centre's."""
        return uniform if self.descent is None else self.descent.centre

    def _leads(self, context: Context) -> bool:
        return bool(self.found <= context.incumbent.score)

    def _is_hurried(self, context: Context) -> bool:
        """Whether line searches try several lengths at once: to save turns, or because other workers wait."""
        assert self.descent is not None
        long = context.told > _PATIENT_RESULTS_PER_AXIS * context.axes.dimension
        return (long and not self._leads(context)) or self.descent.waits > len(self.descent.scale) / 2
