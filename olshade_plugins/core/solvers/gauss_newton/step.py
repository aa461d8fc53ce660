"""The step that the residuals' model recommends, in units of the region's lengths."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...constraints.composite_step import Rows, Subproblem, composite_step
from ...constraints.model import STRAIGHTNESS, fit_constraints
from ...constraints.polytope import Polytope
from ...models.polynomial import Regression
from ...models.residuals import ResidualModel
from ...numerics.losses import Loss
from ...numerics.subproblems import minimum_in_ball
from ...types import Floats

_CORRECTIONS = 2  # Gauss-Newton iterations on the curved model, which cost no evaluation.
_SETTLED = 0.03  # They end once one errs by less than this share of its gain, and of the value that is left.
_CAUTIOUS_RADIUS = 0.5  # For a step that only the linear model expects to gain.
_LEAST_ROOM = 1e-4  # Of the squared radius, however much of it the held axes have taken.
_REACH = 4.0  # Radii. A constraint that is further off is left out.


class Step(NamedTuple):
    """A move, and by how much it should lower the merit."""

    move: Floats
    gain: float


@dataclass(frozen=True, eq=False)
class Problem:
    """The model round the centre's `residuals`, and the moves from `down` to `up` that the bounds allow.

    `rounded` takes a move to the nearest at which the integers are whole.
    """

    model: ResidualModel
    residuals: Floats
    jacobian: Floats
    loss: Loss
    down: Floats
    up: Floats
    rounded: Callable[[Floats], Floats] | None = None

    def quadratic(self, residuals: Floats, jacobian: Floats) -> tuple[Floats, Floats]:
        """Give the loss's gradient and Gauss-Newton Hessian. A robust loss reweights the squares."""
        weighted = jacobian * self.loss.weights(residuals) if self.loss.is_robust else jacobian
        return 2.0 * (weighted @ residuals), 2.0 * (weighted @ jacobian.T)


def free_step(problem: Problem) -> Step:
    """Minimise the modelled loss within the region and the bounds."""
    residuals, jacobian, loss = problem.residuals, problem.jacobian, problem.loss
    value, move, change = loss.total(residuals), np.zeros(len(jacobian)), 0.0 * residuals
    best = Step(move, 0.0)
    for _ in range(1 + _CORRECTIONS):
        gradient, hessian = problem.quadratic(residuals + change, jacobian)
        last, move = move, _minimum(problem, gradient - hessian @ move, hessian, 1.0)
        expected = loss.total(residuals + change + (move - last) @ jacobian)
        change, jacobian = problem.model.at(move)
        if (gain := value - (left := loss.total(residuals + change))) > best.gain:
            best = Step(move, gain)
        if abs(left - expected) < _SETTLED * min(gain, left):
            break
    if best.gain:
        return best
    move = _minimum(problem, *problem.quadratic(residuals, problem.jacobian), _CAUTIOUS_RADIUS)
    return Step(move, value - loss.total(residuals + move @ problem.jacobian))


def _minimum(problem: Problem, gradient: Floats, hessian: Floats, radius: float) -> Floats:
    """Minimise a quadratic in a ball. Axes are held as they meet their bounds, then integers as rounded."""
    move, free = np.zeros(len(gradient)), np.ones(len(gradient), bool)
    unit = _size(gradient, hessian)  # In the residuals' own units, the squares of these may overflow.
    gradient, hessian = gradient / unit, hessian / unit
    slopes, part, room = gradient, hessian, radius
    while True:
        curvatures, directions = np.linalg.eigh(part)
        move[free] = minimum_in_ball(slopes, np.maximum(curvatures, 0.0), directions, room)
        allowed = np.minimum(np.maximum(move, problem.down), problem.up)
        if (held := (allowed != move) & free).any():
            held &= np.abs(allowed) <= np.abs(move) * math.sqrt((allowed[held] / move[held]).min()) + 1e-300
        elif problem.rounded is not None:
            allowed = problem.rounded(move)
            held = (allowed != move) & free
        if not held.any() or not (free := free & ~held).any():
            return allowed
        move = np.where(held, allowed, move) * ~free
        slopes, part = (gradient + hessian @ move)[free], hessian[free][:, free]
        room = math.sqrt(max(radius**2 - float(move @ move), _LEAST_ROOM * radius**2))


def _size(gradient: Floats, hessian: Floats) -> float:
    return float(np.abs(gradient).max() + np.abs(hessian).max()) or 1.0


def constrained_step(
    problem: Problem, free: Step, offsets: Floats, constraints: Floats, known: Rows
) -> tuple[Step, Floats | None]:
    """Take a composite step if the `free` one breaks a constraint, and give each column's penalty.

    `offsets` and `constraints` have a row for each result, the centre first. `known` are exact limits.
    """
    sides = np.eye(len(free.move))
    model = fit_constraints(Regression(offsets, sides, STRAIGHTNESS), constraints)
    violations = np.maximum(model.violations, model.violations_at(free.move))
    if not (violations > 0.0).any() and (known.normals @ free.move <= known.levels + 1e-9).all():
        return free, None
    model = model.only(violations > -_REACH)
    normals = np.vstack([sides, -sides, known.normals])
    levels = np.concatenate([problem.up, -problem.down, known.levels])
    gradient, hessian = problem.quadratic(problem.residuals, problem.jacobian)
    unit = _size(gradient, hessian)
    limits = Rows(normals[levels < _REACH], levels[levels < _REACH])
    plan = composite_step(Subproblem(gradient / unit, hessian / unit, model, limits), 1.0)
    penalties, sloped = np.zeros(constraints.shape[1]), model.slopes > 0.0
    np.maximum.at(penalties, model.origins[sloped], unit * plan.penalties[sloped] / model.slopes[sloped])
    return Step(plan.step, -unit * plan.change), penalties


def known_limits(known: Polytope | None, centre: Floats, metric: Floats) -> Rows:
    """Give the known linear constraints as limits on a move, which `metric` maps to the cube."""
    if known is None:
        return Rows(np.empty((0, metric.shape[1])), np.empty(0))
    offsets = known.planes @ (known.inner - centre)
    normals = np.vstack([known.normals, known.planes, -known.planes]) @ metric
    levels = np.concatenate([known.levels - known.normals @ centre, offsets, -offsets])
    lengths = np.sqrt((normals * normals).sum(axis=1))
    kept = lengths > 0.0
    return Rows(normals[kept] / lengths[kept, None], levels[kept] / lengths[kept])
