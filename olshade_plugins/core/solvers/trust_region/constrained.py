"""What stands in the way of a region's step: modelled constraints, failures, known constraints, bounds."""

from dataclasses import replace

import numpy as np

from ...constraints.composite_step import Plan, Rows, Subproblem, base_penalty, composite_step
from ...constraints.model import STRAIGHTNESS, fit_constraints
from ...constraints.smoothing import is_divisible
from ...context import Context
from ...cube.axes import Axes
from ...models.polynomial import Regression
from ...ordering import FAILED
from ...types import Floats
from .region import Region
from .sample import Sample

_REACH = 4.0  # Radii. A constraint that is further off is left out.
_FLAG_PENALTY = 1e3  # Times the objective's range, for a violation that says nothing of its violation.
_LEAST_FAILURES = 2  # Beyond the dimension. With fewer, a plane can divide even failures that come at random.
_CROSSED = 1e-9  # Radii.


def subproblem(
    region: Region, sample: Sample, gradient: Floats, hessian: Floats, context: Context
) -> Subproblem:
    """Model the constraints. Once a plane has divided the failures from the rest, they count as one more."""
    regression = Regression(sample.steps, region.metric, STRAIGHTNESS)
    failed, constraints = sample.scores == FAILED, sample.constraints
    region.centre_constraints = constraints[0]
    if not region.failures_separable and min(failed.sum(), (~failed).sum()) > len(gradient) + _LEAST_FAILURES:
        region.failures_separable = is_divisible(regression.offsets, failed)
    columns = np.column_stack([constraints, failed]) if region.failures_separable else constraints
    region.penalties = np.full(constraints.shape[1], np.inf)
    return Subproblem(gradient, hessian, fit_constraints(regression, columns), _limits(region, context))


def plan_if_blocked(
    region: Region, problem: Subproblem, free: Floats, scale: float, axes: Axes
) -> Plan | None:
    """Plan a step along the constraints, unless the `free` one crosses none.

    It sets the region's penalties and prediction. The objective's model is in units of `scale`.
    """
    model, limits, radius = problem.model, problem.limits, region.radius
    penalties, plan = np.full(len(model.violations), base_penalty(problem, radius)), None
    violations = np.maximum(model.violations, model.violations_at(free))
    if (violations > 0.0).any() or (limits.normals @ free - limits.levels > _CROSSED * radius).any():
        near = violations > -_REACH * radius
        plan = _plan_with_integers(region, replace(problem, model=model.only(near)), axes)
        penalties[near], region.predicted_change = plan.penalties, min(scale * plan.change, 0.0)

    width = len(region.penalties)
    penalized, each = (model.slopes > 0.0) & (model.origins < width), np.zeros(width)
    np.maximum.at(each, model.origins[penalized], scale * penalties[penalized] / model.slopes[penalized])
    region.penalties = np.where(
        each > 0.0, each, _FLAG_PENALTY * scale / np.fmax(region.centre_constraints, 0.0)
    )
    return plan


def _plan_with_integers(region: Region, problem: Subproblem, axes: Axes) -> Plan:
    """Plan as if all were floats. Then plan again without the integers that stay, and pin those that move."""
    plan, whole = composite_step(problem, region.radius), axes.levels[axes.ordered] > 0
    if not whole.any():
        return plan
    point = region.centre.copy()
    point[axes.ordered] += region.metric @ plan.step
    moves = (axes.snap(axes.clip(point)) - region.centre)[axes.ordered]
    staying = whole & (moves == 0.0)
    held = _both_ways(region.metric[staying], moves[staying])
    limits = Rows(*(np.concatenate(both) for both in zip(problem.limits, held, strict=True)))
    return composite_step(
        replace(problem, limits=limits), region.radius, _both_ways(region.metric[whole], moves[whole])
    )


def _limits(region: Region, context: Context) -> Rows:
    """Give the bounds and the known constraints that are within reach."""
    axes, known, centre = context.axes, context.polytope, region.centre
    normals = [region.metric, -region.metric]
    levels = [(axes.high - centre)[axes.ordered], (centre - axes.low)[axes.ordered]]
    if known is not None:
        normals += [
            rows[:, axes.ordered] @ region.metric for rows in (known.normals, known.planes, -known.planes)
        ]
        offsets = known.planes @ (known.inner - centre)
        levels += [known.levels - known.normals @ centre, offsets, -offsets]
    rows = _unit_rows(np.vstack(normals), np.concatenate(levels))
    # A row over variables that the region leaves alone has no normal.
    near = np.isfinite(rows.levels) & (rows.levels < _REACH * region.radius)
    return Rows(rows.normals[near], rows.levels[near])


def _both_ways(normals: Floats, levels: Floats) -> Rows:
    return _unit_rows(np.vstack([normals, -normals]), np.concatenate([levels, -levels]))


def _unit_rows(normals: Floats, levels: Floats) -> Rows:
    lengths = np.sqrt((normals * normals).sum(axis=1))
    return Rows(normals / lengths[:, None], levels / lengths)
