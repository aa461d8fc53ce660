"""The convexity test of exploratory landscape analysis (Mersmann et al., 2011).

Ours evaluates the midpoints of a few pairs of the population's better members. On a convex objective none
lies above the mean of its ends.
"""

from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from .. import batch
from ..context import Context
from ..ordering import FAILED, value_of
from ..portfolio.solver import NOT_APPLICABLE, News, Solver, Status
from ..types import Bools, Floats

MIDPOINT = 28
_CEILING = batch.PAYLOAD  # The highest value at a midpoint that counts as convex.

_PAIRS = 8
_TOLERANCE = 0.05  # Of the range of the ends' values, so that slight ripples on a bowl do not count.
_LEAST_BUDGET_PER_AXIS = 30  # A shorter study has no time for both the population and a local solver.
_EARLIEST_PER_AXIS = 100  # Results. Without a budget, exploring sooner does not pay.


@dataclass(eq=False)
class ConvexityTest(Solver):
    """One batch of midpoints, on a continuous problem without constraints or noise."""

    name = "convexity test"
    operators = (MIDPOINT,)

    sent: bool = False
    rugged: bool = False

    def status(self, context: Context) -> Status:
        axes, budget = context.axes, context.budget
        if len(axes.discrete) or context.constrained or context.polytope or context.config.noisy:
            return NOT_APPLICABLE
        if context.objectives > 1:
            return NOT_APPLICABLE
        if self.sent:
            return Status(applies=False, rugged=self.rugged)
        if budget is None:
            timely = context.told >= _EARLIEST_PER_AXIS * axes.dimension
        else:
            timely = budget >= _LEAST_BUDGET_PER_AXIS * axes.dimension
        return Status(applies=timely and int((context.run.population.scores != FAILED).sum()) > 1, trust=1.0)

    def prepare(self, context: Context) -> None:
        self.sent = True

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if own.any():
            own = own & (news.scores != FAILED)  # A failure may be chance, and has no height.
            self.rugged |= bool((value_of(news.scores[own]) > news.tickets[own, _CEILING]).any())

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        population = context.run.population
        members = np.flatnonzero(population.scores != FAILED)[:_PAIRS]
        pairs = np.array(list(islice(sorted(combinations(members.tolist(), 2), key=sum), _PAIRS)))
        values, tickets = value_of(population.scores)[pairs], batch.blank_tickets(len(pairs), MIDPOINT)
        slack = _TOLERANCE * np.ptp(values) + 1e-12 * np.abs(values).max()
        tickets[:, _CEILING] = values.mean(axis=1) + slack
        return population.points[pairs].mean(axis=1), tickets
