"""The solver that measures the Jacobian once a fit has settled, for the parameters' covariance."""

from dataclasses import dataclass

import numpy as np

from .. import batch
from ..context import Context, evaluations_left
from ..models.differences import Measurement, on_bound
from ..ordering import FAILED, gains, value_of, violation_of
from ..portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Status
from ..types import Bools, Floats, Ints

DIFFERENCE = 26

_SLOT, _ROUND = batch.PAYLOAD, batch.PAYLOAD + 1
MOST_AXES = 500
_SETTLED_GAIN = 1e-6  # A smaller share of the value is no progress.
# Evaluations per variable without progress. The more of the budget is left, the likelier a better fit is.
_LEAST_WAIT, _LONGEST_WAIT, _WAIT_WITHOUT_BUDGET = 1, 30, 5
_OVERDUE = 4  # Times the variables and the workers: so many candidates later, a result counts as lost.
_FIRST_SPACING, _USUAL_SCALE = 1e-5, 0.1


@dataclass(eq=False)
class FiniteDifferences(Solver):
    """The latest measurement, and how long the incumbent has been settled."""

    name = "Jacobian"
    operators = (DIFFERENCE,)
    unarchived = (DIFFERENCE,)
    role = Role.MEASURING
    reads_residuals = True
    lasting = ("measurement", "current")

    measurement: Measurement | None = None
    current: bool = False
    """Whether the measurement is of the incumbent."""
    settled_at: int = 0
    """How many results there were at the last progress."""
    proposed_at: int = -1
    """How many candidates had been asked for when this round's went out."""

    def status(self, context: Context) -> Status:
        if context.residuals is None or context.noisy:
            return NOT_APPLICABLE
        dimension = context.axes.floats
        if self.current and self.measurement is not None:
            due = self.measurement.is_unfinished and not self._is_under_way(context)
        else:
            left = evaluations_left(context, context.told - self.settled_at)
            wait = min(max(left / 2 - dimension, _LEAST_WAIT * dimension), _LONGEST_WAIT * dimension)
            wait = min(wait, _WAIT_WITHOUT_BUDGET * dimension) if context.budget is None else wait
            due = left >= 2 * dimension and context.told - self.settled_at > wait + 1
        return Status() if due and _can_measure(context) else NOT_APPLICABLE

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if context.residuals is None:
            return
        best, measurement = context.incumbent, self.measurement
        if measurement is not None and own.any():
            rows = np.flatnonzero(own & (news.tickets[:, batch.EPOCH] == self.epoch))
            _take_in(measurement, context, news, rows)
            if measurement.trying.any() and measurement.returned[measurement.trying > 0.0].all():
                constrained = context.polytope is not None or best.constraints.size > 0
                measurement.end_round(context.axes, context.loss, constrained)
                self.proposed_at = -1
        improved = best.score < news.previous_best
        if improved and not gains(news.previous_best, best.score) < _SETTLED_GAIN * value_of(best.score):
            self.settled_at = context.told
        if (improved or own.any()) and measurement is not None and not measurement.is_unfinished:
            self.current = measurement.holds_at(context.axes.snap(best.point), context.residuals)
            self.settled_at = self.settled_at if self.current else context.told

    def prepare(self, context: Context) -> None:
        if not self.current:
            self.measurement, self.current, self.epoch = _begin(context), True, self.epoch + 1
        self.proposed_at = context.asked

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.measurement is not None
        points, slots = self.measurement.awaited(context.axes)
        tickets = batch.blank_tickets(len(slots), DIFFERENCE, self.epoch)
        tickets[:, _SLOT], tickets[:, _ROUND] = slots, self.measurement.rounds
        return points, tickets

    def is_done(self, context: Context) -> bool:
        """Whether the incumbent's Jacobian has been measured, or cannot be."""
        if self.current and self.measurement is not None:
            return not self.measurement.is_unfinished
        return not _can_measure(context)

    def _is_under_way(self, context: Context) -> bool:
        """Whether this round's results may still come. If they are long overdue, they are asked for again."""
        patience = _OVERDUE * (context.axes.dimension + context.asked - context.told)
        return (
            0 <= self.proposed_at < context.asked < self.proposed_at + patience
            and context.asked > context.told
        )


def _can_measure(context: Context) -> bool:
    few = context.axes.floats <= MOST_AXES
    return few and not violation_of(context.incumbent.score) and len(_free_axes(context)) > 0


def _free_axes(context: Context) -> Ints:
    """Find the incumbent's continuous axes that are not on a bound."""
    return np.flatnonzero((context.axes.levels == 0) & ~on_bound(context.incumbent.point, context.axes))


def _begin(context: Context) -> Measurement:
    free, point, scale = _free_axes(context), context.axes.snap(context.incumbent.point), context.guess_scale
    assert context.residuals is not None
    spacings = _FIRST_SPACING * (_USUAL_SCALE if scale is None else scale) * context.axes.magnitudes(point)
    return Measurement.begin(point, context.residuals, free, spacings[free])


def _take_in(measurement: Measurement, context: Context, news: News, rows: Ints) -> None:
    rows = rows[news.tickets[rows, _ROUND] == measurement.rounds]
    planned = dict(zip(*reversed(measurement.awaited(context.axes)), strict=True))
    for row in rows.tolist():
        if (slot := int(news.tickets[row, _SLOT])) in planned:
            infeasible = bool(news.scores[row] != FAILED and violation_of(news.scores[row]))
            point = context.axes.snap(news.points[row])
            measurement.take_in(slot, planned.pop(slot), point, news.residuals_of(row), infeasible)
