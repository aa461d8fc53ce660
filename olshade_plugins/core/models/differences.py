"""The residuals' Jacobian by central differences, in rounds, until the standard errors are sure.

First it goes along the axes. A row whose one-sided differences disagree is measured again at another spacing,
so that neither rounding nor curvature spoils it unnoticed. If the effects of some parameters then seem to
cancel, it turns, and measures along those combinations themselves: the difference of two large slopes, such
as a line's against timestamps, has few digits. Last, it may try the step to the linear model's minimum.
"""

from dataclasses import dataclass, field

import numpy as np

from ..cube.axes import Axes
from ..numerics.covariance import LEAST_ERROR, Estimate, estimate, weak_directions
from ..numerics.losses import Loss
from ..types import Bools, Floats, Ints

CONVERGED = 0.2  # The most that a linear model may move the answer: a root mean square, in standard errors.
UNRESOLVED = 1e-11  # A move of the cube that is too short to be made, as on exact data.

_ON_BOUND, _NARROWEST, _WIDEST = 1e-12, 1e-13, 0.1  # In the cube.
_OTHER_SIDE = -0.618  # Unequal spacings keep rounded residuals from agreeing by chance.
_ROUNDS, _TURNS, _LONGEST_LEAP = 4, 3, 1000.0
_SMOOTH = 1e-7  # A row whose differences agree this well is not measured again.
_LEAST_TURNED_ERROR = 1e-14  # Of a row of length 1.
_SAME_POINT = 0.01  # Standard errors.
_STRAY, _HAIR = 1e-3, 3e-13  # A point that is further from its place, in spacings and the cube, was moved.
_STEP = -1  # The slot of the step. The others number each row's two sides.


def on_bound(point: Floats, axes: Axes) -> Bools:
    """Say along which axes a point is on a bound."""
    return np.minimum(point - axes.low, axes.high - point) <= _ON_BOUND * axes.magnitudes(point)


def _no_rows() -> Floats:
    return np.empty((0, 0))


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
    """The spacing along each of this round's directions, or 0 if it takes no part."""
    rounds: int = 0
    returned: Bools = field(default_factory=lambda: np.empty((0, 2), bool))
    reached: Floats = field(default_factory=lambda: np.empty(0))
    """With `changes`: for a direction with one result back, its offset and the change of the residuals."""
    changes: Floats = field(default_factory=_no_rows)
    turns: int = 0
    moves: Floats = field(default_factory=_no_rows)
    duals: Floats = field(default_factory=_no_rows)
    blurs: Floats = field(default_factory=lambda: np.empty(0))
    """With `moves` and `duals`: what `weak_directions` gave, in a round that has turned."""
    least_error: float = LEAST_ERROR
    step: Floats | None = None
    """The linear model's minimum, until its result is back."""
    barriers: Floats = field(default_factory=lambda: np.empty(0))
    """For each row, the offset at which a point of the first round was infeasible or moved, or else 0."""
    step_is_barred: bool = False

    @classmethod
    def begin(cls, point: Floats, residuals: Floats, free: Ints, spacings: Floats) -> "Measurement":
        """Plan the first round."""
        count = len(free)
        jacobian, errors = np.zeros((2, count, len(residuals)))
        made = cls(
            point, residuals, free, jacobian, errors, np.full(count, np.inf), np.zeros(count), spacings
        )
        made.barriers = np.zeros(count)
        made._plan(np.maximum(spacings, _NARROWEST))
        return made

    @property
    def is_unfinished(self) -> bool:
        """Whether results are awaited."""
        return bool(self.trying.any()) or self.step is not None

    @property
    def is_turned(self) -> bool:
        """Whether this round goes along combinations of the axes."""
        return len(self.moves) > 0

    @property
    def is_blocked(self) -> bool:
        """Whether a constraint, if there is any, lies within a small share of a standard error."""
        barred = np.flatnonzero(self.barriers)
        changes = self.barriers[barred] * np.linalg.norm(self.jacobian[barred], axis=1)
        return self.step_is_barred or bool((changes <= CONVERGED * self._scatter).any())

    def estimate(self, residuals: Floats, loss: Loss) -> Estimate | None:
        """Estimate the covariance at a point with these residuals, if the Jacobian is exact enough."""
        if not np.isfinite(self.roughness).all():
            return None
        return estimate(residuals, self.jacobian, self.errors, loss, self.least_error)

    def holds_at(self, point: Floats, residuals: Floats, errors: float = _SAME_POINT) -> bool:
        """Whether a point is within the spacings or so many standard errors, and so has this Jacobian."""
        move = point - self.point
        if np.abs(np.delete(move, self.free)).max(initial=0.0) > _ON_BOUND:
            return False
        change = move[self.free] @ self.jacobian
        near = change @ change * len(residuals) <= errors**2 * (residuals @ residuals)
        spacings = self.spacings if self.turns else np.maximum(self.spacings, self.trying)
        return bool(near or (np.abs(move[self.free]) <= 1.01 * spacings).all())

    def awaited(self, axes: Axes) -> tuple[Floats, Ints]:
        """Give the points whose results are still needed, and their slots."""
        if self.step is not None:
            return self.step[None].copy(), np.array([_STEP])
        rows, sides = np.nonzero((self.trying > 0.0)[:, None] & ~self.returned)
        moves = (self.moves if self.is_turned else np.eye(len(self.free)))[rows]
        ahead, behind = (self._room(each, axes) for each in (moves, -moves))
        spacings = np.minimum(self.trying[rows], np.maximum(ahead, behind))
        other = np.where(np.minimum(ahead, behind) >= spacings, _OTHER_SIDE, -_OTHER_SIDE / 2)
        offsets = np.where(ahead >= behind, spacings, -spacings) * np.where(sides, other, 1.0)
        points = np.tile(self.point, (len(rows), 1))
        points[:, self.free] += offsets[:, None] * moves
        return axes.clip(points), 2 * rows + sides

    def take_in(
        self, slot: int, planned: Floats, point: Floats, residuals: Floats | None, infeasible: bool
    ) -> None:
        """Note an awaited result, which may have come at another point than was planned."""
        length = np.abs(planned - self.point).max()
        barred = infeasible or bool(np.abs(point - planned).max() > max(_STRAY * length, _HAIR))
        if slot == _STEP:
            self.step, self.step_is_barred = None, barred
            return
        row, side = divmod(slot, 2)
        if barred and not self.rounds and len(self.barriers):
            self.barriers[row] = min(self.barriers[row] or np.inf, length)
        stray = point - self.point
        offset = stray[self.free] @ self.duals[row] if self.is_turned else stray[self.free[row]]
        stray[self.free] -= offset * (self.moves[row] if self.is_turned else self.free == self.free[row])
        if residuals is None or np.abs(stray).max() > max(_STRAY * abs(offset), _HAIR):
            offset, residuals = np.nan, self.residuals
        change, self.returned[row, side] = residuals - self.residuals, True
        if self.is_turned:  # Beside so weak a slope, even a hair along the others counts.
            change -= stray[self.free] @ self.jacobian
        if not self.returned[row].all():
            self.reached[row], self.changes[row] = offset, change
            return
        other = self.reached[row]
        first, second = self.changes[row] / other, change / offset
        slopes, errors = (first * offset - second * other) / (offset - other), (first - second) / 2
        (self._keep_turned if self.is_turned else self._keep)(row, slopes, errors)

    def end_round(self, axes: Axes, loss: Loss, constrained: bool) -> None:
        """Plan what comes next, once a round's results are all back."""
        found, self.rounds = self.estimate(self.residuals, loss), self.rounds + 1
        units = axes.magnitudes(self.point)[self.free]
        if not (found or self.turns) and self.rounds < _ROUNDS:
            self._plan(self._other_spacings(units))
            if self.trying.any():
                return
        unsure = found is None or found.undetermined.any()
        if unsure and self.turns < _TURNS and np.isfinite(self.roughness).all() and self._turn(units):
            return
        self._plan(np.zeros(len(self.free)))
        self.changes = self.moves = self.duals = _no_rows()
        # The step completes a fit that has stalled, or shows that a constraint keeps it from its minimum.
        if found and found.offset > (_SAME_POINT if constrained else CONVERGED):
            step = self.point.copy()
            step[self.free] += found.step
            self.step = axes.clip(step) if np.abs(axes.clip(step) - self.point).max() > UNRESOLVED else None

    @property
    def _scatter(self) -> float:
        """The residuals' root mean square. A move of one standard error changes them by this length."""
        return float(np.linalg.norm(self.residuals) / np.sqrt(len(self.residuals)))

    def _plan(self, spacings: Floats) -> None:
        count = len(spacings)
        self.trying, self.returned, self.reached = spacings, np.zeros((count, 2), bool), np.zeros(count)
        self.changes = np.zeros((count, len(self.residuals)))

    def _room(self, moves: Floats, axes: Axes) -> Floats:
        """Say how many of each move fit within the bounds."""
        edges = np.where(moves > 0.0, axes.high[self.free], axes.low[self.free]) - self.point[self.free]
        return np.divide(edges, moves, out=np.full(moves.shape, np.inf), where=moves != 0.0).min(axis=1)

    def _keep(self, row: int, slopes: Floats, errors: Floats) -> None:
        """Keep an axis's slopes if they are the smoothest so far."""
        size, error = np.linalg.norm(slopes), np.linalg.norm(errors)
        # What does not change at all is known to be flat only at the widest spacing.
        flat = not (size or error) and self.trying[row] >= _WIDEST
        roughness = 0.0 if flat else error / size
        self.reached[row] = size * self.trying[row]
        if roughness < self.roughness[row]:
            self.jacobian[row], self.errors[row] = slopes, errors
            self.roughness[row], self.spacings[row] = roughness, self.trying[row]

    def _keep_turned(self, row: int, slopes: Floats, errors: Floats) -> None:
        """Correct the Jacobian along one combination, if these slopes are surer than its own."""
        if np.linalg.norm(errors) < self.blurs[row]:
            self.jacobian += np.outer(self.duals[row], slopes - self.moves[row] @ self.jacobian)
            self.errors += np.outer(self.duals[row], errors - self.moves[row] @ self.errors)
            self.least_error = _LEAST_TURNED_ERROR

    def _other_spacings(self, units: Floats) -> Floats:
        # Rounding calls for a spacing that changes the residuals by about their size, and curvature for less.
        tried, best, effects = self.trying, self.spacings, self.reached / np.linalg.norm(self.residuals)
        wider, narrower = tried * np.minimum(1.0 / effects, _LONGEST_LEAP), tried / np.sqrt(_LONGEST_LEAP)
        between = np.sqrt(best * tried)
        spacings = np.where((best > 0.0) & (best != tried), between, np.where(effects < 0.3, wider, narrower))
        rough = (self.roughness > _SMOOTH) & (tried > 0.0)
        return np.where(rough, np.clip(spacings, _NARROWEST * units, _WIDEST * units), 0.0)

    def _turn(self, units: Floats) -> bool:
        """Plan a round along the weak combinations, at about a standard error, and say if there are any."""
        self.moves, self.duals, self.blurs = weak_directions(self.jacobian, self.errors, self.least_error)
        slopes = np.maximum(np.linalg.norm(self.moves @ self.jacobian, axis=1), self.blurs)
        widest = _WIDEST / np.abs(self.moves / units).max(axis=1, initial=0.0)
        # On exact data a standard error is too short to measure by.
        spacings = np.clip(self._scatter / slopes, np.abs(self.moves * self.spacings).max(axis=1), widest)
        self._plan(spacings / np.sqrt(_LONGEST_LEAP) ** self.turns)
        self.turns += 1
        return self.is_turned
