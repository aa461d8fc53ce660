"""Measuring the residuals' Jacobian at a fit that has settled, for the parameters' covariance.

It takes central differences. A column whose one-sided differences disagree is measured again at another
spacing, until the standard errors are sure, so that neither rounding nor curvature spoils them unnoticed.
"""

from dataclasses import dataclass, field

import numpy as np

from .. import batch
from ..context import Context, evaluations_left
from ..numerics.covariance import estimate
from ..ordering import gains, value_of, violation_of
from ..portfolio.solver import NOT_APPLICABLE, News, Solver, Status
from ..types import Bools, Floats, Ints

DIFFERENCE = 26

ON_BOUND = 1e-12  # In the cube.
_SLOT, _ROUND = batch.PAYLOAD, batch.PAYLOAD + 1
MOST_AXES = 500
_SETTLED_GAIN = 1e-6  # A smaller share of the value is no progress.
# Evaluations per variable without progress. The more of the budget is left, the likelier a better fit is.
_LEAST_WAIT, _LONGEST_WAIT, _WAIT_WITHOUT_BUDGET = 1, 30, 5
_OVERDUE = 4  # Times the variables and the workers: so many candidates later, a result counts as lost.
_FIRST_SPACING, _USUAL_SCALE, _NARROWEST, _WIDEST = 1e-5, 0.1, 1e-13, 0.1
_OTHER_SIDE = -0.618  # Unequal spacings keep rounded residuals from agreeing by chance.
_ROUNDS, _LONGEST_LEAP = 4, 1000.0
_SMOOTH = 1e-7  # A column whose differences agree this well is not measured again.
_SAME_POINT = 0.01  # Standard errors.
_STRAY, _HAIR = (
    1e-3,
    3e-13,
)  # A result that moved along other axes by more, in spacings and the cube, is void.


@dataclass(eq=False)
class Measurement:
    """The Jacobian round `point`, with a row for each of the `free` axes."""

    point: Floats
    residuals: Floats
    free: Ints
    jacobian: Floats
    errors: Floats
    """Half of the difference between the one-sided Jacobians."""
    roughness: Floats
    """For each row, the length of its errors over its own. It is infinite until the row is measured."""
    spacings: Floats
    """At which each row was measured."""
    trying: Floats
    """Each row's spacing in this round, or 0 if it takes no part."""
    rounds: int = 0
    returned: Bools = field(default_factory=lambda: np.empty((0, 2), bool))
    reached: Floats = field(default_factory=lambda: np.empty(0))
    """With `changes`: for a row with one result back, its offset and the change of the residuals."""
    changes: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def holds_at(self, point: Floats, residuals: Floats) -> bool:
        """Whether a point is so near that it has the same Jacobian."""
        move = point - self.point
        if np.abs(np.delete(move, self.free)).max(initial=0.0) > ON_BOUND:
            return False
        change = move[self.free] @ self.jacobian
        near = change @ change * len(residuals) <= _SAME_POINT**2 * (residuals @ residuals)
        return bool(near or (np.abs(move[self.free]) <= 1.01 * np.maximum(self.spacings, self.trying)).all())


@dataclass(eq=False)
class FiniteDifferences(Solver):
    """The latest measurement, and how long the incumbent has been settled."""

    name = "Jacobian"
    operators = (DIFFERENCE,)
    unarchived = (DIFFERENCE,)
    reads_residuals = True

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
        dimension = context.axes.dimension - len(context.axes.discrete)
        if self.current and self.measurement is not None:
            due = self.measurement.trying.any() and not self._is_under_way(context)
        else:
            left = evaluations_left(context, context.told - self.settled_at)
            wait = min(max(left / 2 - dimension, _LEAST_WAIT * dimension), _LONGEST_WAIT * dimension)
            wait = min(wait, _WAIT_WITHOUT_BUDGET * dimension) if context.budget is None else wait
            due = left >= 2 * dimension and context.told - self.settled_at > wait + 1
        due = due and 0 < dimension <= MOST_AXES and not violation_of(context.incumbent.score)
        return Status(trust=1.0) if due and len(free_axes(context)) else NOT_APPLICABLE

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if context.residuals is None:
            return
        best, measurement = context.incumbent, self.measurement
        if measurement is not None and own.any():
            for row in np.flatnonzero(own & (news.tickets[:, batch.EPOCH] == self.epoch)).tolist():
                _take_in(measurement, context, news, row)
            if measurement.trying.any() and measurement.returned[measurement.trying > 0.0].all():
                _end_round(measurement, context)
                self.proposed_at = -1
        improved = best.score < news.previous_best
        if improved and not gains(news.previous_best, best.score) < _SETTLED_GAIN * value_of(best.score):
            self.settled_at = context.told
        if (improved or own.any()) and measurement is not None and not measurement.trying.any():
            self.current = measurement.holds_at(context.axes.snap(best.point), context.residuals)
            self.settled_at = self.settled_at if self.current else context.told

    def prepare(self, context: Context) -> None:
        if not self.current:
            self.measurement, self.current, self.epoch = _begin(context), True, self.epoch + 1
        self.proposed_at = context.asked

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        measurement, axes = self.measurement, context.axes
        assert measurement is not None
        rows, sides = np.nonzero((measurement.trying > 0.0)[:, None] & ~measurement.returned)
        along, spacing = measurement.free[rows], measurement.trying[rows]
        above, below = (axes.high - measurement.point)[along], (measurement.point - axes.low)[along]
        other = np.where(np.minimum(above, below) >= spacing, _OTHER_SIDE, -_OTHER_SIDE / 2)
        points = np.tile(measurement.point, (len(rows), 1))
        points[np.arange(len(rows)), along] += np.where(above >= below, spacing, -spacing) * np.where(
            sides, other, 1.0
        )
        tickets = batch.blank_tickets(len(rows), DIFFERENCE, self.epoch)
        tickets[:, _SLOT], tickets[:, _ROUND] = 2 * rows + sides, measurement.rounds
        return points, tickets

    def _is_under_way(self, context: Context) -> bool:
        """Whether this round's results may still come. If they are long overdue, they are asked for again."""
        patience = _OVERDUE * (context.axes.dimension + context.asked - context.told)
        return (
            0 <= self.proposed_at < context.asked < self.proposed_at + patience
            and context.asked > context.told
        )


def free_axes(context: Context) -> Ints:
    """Find the incumbent's continuous axes that are not on a bound."""
    axes, point = context.axes, context.incumbent.point
    return np.flatnonzero((axes.levels == 0) & (np.minimum(point - axes.low, axes.high - point) > ON_BOUND))


def _begin(context: Context) -> Measurement:
    free, residuals = free_axes(context), context.residuals
    assert residuals is not None
    count, scale = len(free), context.guess_scale
    spacings = _FIRST_SPACING * (np.full(count, _USUAL_SCALE) if scale is None else scale[free])
    jacobian, errors, changes = np.zeros((3, count, len(residuals)))
    return Measurement(
        context.axes.snap(context.incumbent.point),
        residuals,
        free,
        jacobian,
        errors,
        roughness=np.full(count, np.inf),
        spacings=np.zeros(count),
        trying=np.maximum(spacings, _NARROWEST),
        returned=np.zeros((count, 2), bool),
        reached=np.zeros(count),
        changes=changes,
    )


def _take_in(measurement: Measurement, context: Context, news: News, result: int) -> None:
    """Note one result. With both of a row's back, keep their slopes if they are the smoothest so far."""
    row, side = divmod(int(news.tickets[result, _SLOT]), 2)
    if news.tickets[result, _ROUND] != measurement.rounds or not 0 <= row < len(measurement.free):
        return
    if measurement.returned[row, side]:
        return
    move, residuals = context.axes.snap(news.points[result]) - measurement.point, news.residuals_of(result)
    offset, move[measurement.free[row]] = move[measurement.free[row]], 0.0
    if residuals is None or np.abs(move).max() > max(_STRAY * abs(offset), _HAIR):
        offset, residuals = np.nan, measurement.residuals
    change, measurement.returned[row, side] = residuals - measurement.residuals, True
    if not measurement.returned[row].all():
        measurement.reached[row], measurement.changes[row] = offset, change
        return
    other = measurement.reached[row]
    first, second = measurement.changes[row] / other, change / offset
    slopes, errors = (first * offset - second * other) / (offset - other), (first - second) / 2
    size, error = np.linalg.norm(slopes), np.linalg.norm(errors)
    # What does not change at all is known to be flat only at the widest spacing.
    flat = not (size or error) and measurement.trying[row] >= _WIDEST
    roughness = 0.0 if flat else error / size
    measurement.reached[row] = size * measurement.trying[row]
    if roughness < measurement.roughness[row]:
        measurement.jacobian[row], measurement.errors[row] = slopes, errors
        measurement.roughness[row], measurement.spacings[row] = roughness, measurement.trying[row]


def _end_round(measurement: Measurement, context: Context) -> None:
    """End the measurement if it is good enough. Otherwise choose new spacings for the rough rows."""
    measured = np.isfinite(measurement.roughness).all()
    good = measured and estimate(
        measurement.residuals, measurement.jacobian, measurement.errors, context.loss
    )
    measurement.rounds += 1
    measurement.returned[:] = False
    tried, measurement.trying = measurement.trying, np.zeros(len(measurement.free))
    if good or measurement.rounds >= _ROUNDS:
        measurement.changes = np.empty((0, 0))
        return
    # Rounding calls for a spacing that changes the residuals by about their size, and curvature for less.
    effects = measurement.reached / np.linalg.norm(measurement.residuals)
    wider = tried * np.minimum(1.0 / effects, _LONGEST_LEAP)
    best, narrower = measurement.spacings, tried / np.sqrt(_LONGEST_LEAP)
    between = np.sqrt(best * tried)
    trying = np.where((best > 0.0) & (best != tried), between, np.where(effects < 0.3, wider, narrower))
    rough = (measurement.roughness > _SMOOTH) & (tried > 0.0)
    measurement.trying = np.where(rough, np.clip(trying, _NARROWEST, _WIDEST), 0.0)
