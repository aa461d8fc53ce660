"""A test of whether results are smooth and exact: one evaluation, a hair from the best result.

A smooth objective changes there by a hair. A noisy one changes by far more, and a plateau not at all. While
no result is feasible, the violation stands in for the objective.
"""

from dataclasses import dataclass

import numpy as np

from .. import batch
from ..context import Context
from ..ordering import FAILED, violation_of
from ..portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Status
from ..types import Bools, Floats

NUDGE = 29
_BASELINE, _TOLERANCE, _OF_VIOLATION = range(batch.PAYLOAD, batch.PAYLOAD + 3)

_HAIR = 1e-5  # Of the box.
_SLIGHT = 3e-3  # Of the range of the better half of the results.
_LEAST_RESULTS, _RESULTS_PER_AXIS, _LATEST = 6, 3, 30  # When it is made, if all variables are floats.
_MOST_ATTEMPTS, _PATIENCE = 3, 10  # A result that is not back after so many others counts as lost.


@dataclass(eq=False)
class SmoothnessTest(Solver):
    """It serves the choice between Bayesian optimization and the local solvers, which need floats."""

    name = "smoothness test"
    operators = (NUDGE,)
    role = Role.MEASURING

    smooth: bool | None = None
    attempts: int = 0
    next_at: int = 0

    def status(self, context: Context) -> Status:
        if self.smooth is not None:
            return Status(applies=False, smooth=self.smooth)
        axes, config = context.axes, context.config
        if not (config.bayes and axes.floats) or context.cut_short:
            return NOT_APPLICABLE
        due = (
            min(_LEAST_RESULTS + _RESULTS_PER_AXIS * axes.dimension, _LATEST)
            * (axes.dimension / axes.floats) ** 2
        )
        ready = context.told >= max(self.next_at, due) and self.attempts < _MOST_ATTEMPTS
        return Status(applies=ready and int((context.archive.scores != FAILED).sum()) > 1)

    def prepare(self, context: Context) -> None:
        self.attempts, self.next_at = self.attempts + 1, context.asked + _PATIENCE

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if self.smooth is None and own.any() and (rows := np.flatnonzero(own & (news.scores != FAILED))).size:
            row, ticket = rows[0], news.tickets[rows[0]]
            found = violation_of(news.scores[row]) if ticket[_OF_VIOLATION] else news.values[row, 0]
            self.smooth = bool(0.0 < abs(found - ticket[_BASELINE]) < ticket[_TOLERANCE])

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        archive, axes, ticket = context.archive, context.axes, batch.blank_tickets(1, NUDGE)
        point, infeasible = archive.points[row := archive.scores.argmin()], violation_of(archive.scores.min())
        measures = violation_of(archive.scores) if infeasible else archive.values[:, 0]
        ordered = np.sort(measures[archive.scores != FAILED])
        ticket[0, _BASELINE], ticket[0, _OF_VIOLATION] = measures[row], bool(infeasible)
        ticket[0, _TOLERANCE] = _SLIGHT * (ordered[len(ordered) // 2] - ordered[0])
        move = _HAIR * rng.uniform(0.5, 1.0, axes.dimension) * (axes.levels == 0)
        return np.where(point + move <= axes.high, point + move, point - move)[None], ticket
