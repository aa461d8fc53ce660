"""What a run does next: step, probe where its slopes are unsure, narrow its region, or end."""

import math
from dataclasses import dataclass

import numpy as np

from ...context import Context
from ...cube.axes import Axes
from ...models.residuals import UNDETERMINED, ResidualModel
from ...options.limits import RESOLUTION
from ...ordering import value_of
from ...types import Floats, Ints
from .run import Run
from .step import Problem, Step, constrained_step, free_step, known_limits

_WELL_POISED = 20.0  # The most variance of a slope that may be trusted.
_NEGLIGIBLE = 1e-12  # A gain, against the value.
_FINEST, _REFINING = 1e-4, 0.03  # A run that can gain no more refines its slopes down to this radius.
_TRAIL, _FURTHER_TRAILS = 8, 5.0
_INTERIOR = 0.9  # Radii.
_FURTHER_GAIN = 10.0  # Times that of a step to the model's minimum: what a run may yet hope for.
_SCALING_POWER, _SCALING_RATE, _MOST_RESCALING = 0.7, 0.3, 1000.0
_MOST_PROBES_PER_AXIS = 3  # Between two steps. More mean that probes are moved or fail.


@dataclass(eq=False)
class Plan:
    """Moves along the `moving` axes, in units of their `lengths`."""

    moving: Ints
    lengths: Floats
    probes: Floats
    """Orthonormal directions to probe, if there is no step."""
    move: Floats | None = None
    payload: Floats | None = None
    forecast: float = -math.inf
    issued: bool = False


def plan_next(run: Run, context: Context) -> Plan | None:
    """Plan the next evaluations, or give None if the run has converged.

    Raises:
        numpy.linalg.LinAlgError: The results determine nothing.
    """
    while True:
        if len(run.scores):
            run.recentre(context.axes)
        moving, lengths = run.region(context.axes)
        stuck = run.since_step > _MOST_PROBES_PER_AXIS * (len(moving) + context.asked - context.told) + 2
        if not len(moving) or lengths.max() < RESOLUTION or (stuck and len(run.scores) < 2):
            return None
        if len(run.scores) < 2:
            return Plan(moving, lengths, _open_directions(moving, lengths, context))
        offsets = (run.points - run.centre)[:, moving] / lengths
        model = ResidualModel(offsets[1:], run.residuals[1:] - run.residuals[0])
        variances, directions = _unsure_slopes(model, moving, lengths, context)
        run.well_poised = stuck or bool(variances[-1] <= _WELL_POISED)
        if variances[-1] > UNDETERMINED and not stuck:
            return Plan(moving, lengths, directions[variances > UNDETERMINED])
        jacobian = model.at(np.zeros(len(moving)))[1]
        if not np.isfinite(jacobian).all():
            return None
        if not run.doubted or run.well_poised:
            step = _step(run, context, model, jacobian, offsets)
            if step.gain > _NEGLIGIBLE * value_of(run.scores[0]):
                plan = _stepping(run, step, moving, lengths)
                _rescale(run, context.axes, moving, np.sqrt((jacobian * jacobian).sum(axis=1)) / lengths)
                return plan
        if not run.well_poised:
            run.doubted, probe = False, directions[-1:]
            return Plan(moving, lengths, -probe if probe[0] @ jacobian @ run.residuals[0] > 0.0 else probe)
        if run.radius < _FINEST or not run.thorough:
            return None
        run.shrink(_REFINING)


def _unsure_slopes(
    model: ResidualModel, moving: Ints, lengths: Floats, context: Context
) -> tuple[Floats, Floats]:
    """Give the slopes' variances and directions, among the moves that keep to known linear equalities."""
    within = _open_directions(moving, lengths, context)
    variances, directions = np.linalg.eigh(within @ model.slope_covariance() @ within.T)
    return variances, directions.T @ within


def _open_directions(moving: Ints, lengths: Floats, context: Context) -> Floats:
    if context.polytope is None or not 0 < len(context.polytope.planes) < len(moving):
        return np.eye(len(moving))
    return np.linalg.svd(context.polytope.planes[:, moving] * lengths)[2][len(context.polytope.planes) :]


def _step(run: Run, context: Context, model: ResidualModel, jacobian: Floats, offsets: Floats) -> Step:
    axes, centre = context.axes, run.centre
    moving, lengths = run.region(axes)
    whole = axes.levels[moving] > 0

    def rounded(move: Floats) -> Floats:
        point = centre.copy()
        point[moving] += move * lengths
        return np.where(whole, (axes.snap(point) - centre)[moving] / lengths, move)

    down, up = ((edge - centre)[moving] / lengths for edge in (axes.low, axes.high))
    problem = Problem(
        model, run.residuals[0], jacobian, context.loss, down, up, rounded if whole.any() else None
    )
    step = free_step(problem)
    if context.polytope is None and not run.constraints.size:
        return step
    known = known_limits(context.polytope, centre, np.eye(axes.dimension)[:, moving] * lengths)
    step, penalties = constrained_step(problem, step, offsets, run.constraints, known)
    if penalties is not None and (penalties > 0.0)[(run.constraints > 0.0).any(axis=0)].all():
        run.penalties = penalties
    else:
        run.penalties = None
    return step


def _stepping(run: Run, step: Step, moving: Ints, lengths: Floats) -> Plan:
    merit, length = (
        float(run.merits(run.scores[:1], run.constraints[:1])[0]),
        math.sqrt(step.move @ step.move),
    )
    hope = _FURTHER_GAIN * step.gain if length < _INTERIOR else math.inf
    run.trail = np.append(run.trail, merit)[-_TRAIL:]
    if len(run.trail) == _TRAIL:
        hope = min(hope, _FURTHER_TRAILS * (run.trail[0] - merit + step.gain))
    forecast = merit - hope if run.is_feasible else -math.inf
    payload, run.doubted = np.array([merit, step.gain, run.radius, length]), False
    return Plan(moving, lengths, np.empty((0, len(moving))), step.move, payload, forecast)


def _rescale(run: Run, axes: Axes, moving: Ints, slopes: Floats) -> None:
    """Move the scale towards one at which each axis changes the residuals alike, as Moré (1978) does."""
    first = (run.first_scale * axes.magnitudes(run.centre) / axes.magnitudes(run.start))[moving]
    effects = slopes * first
    if not 0.0 < effects.max() < np.inf:
        return
    logs = np.log(np.maximum(effects, 1e-9 * effects.max()))
    factors = np.clip(np.exp(_SCALING_POWER * (logs.mean() - logs)), 1 / _MOST_RESCALING, _MOST_RESCALING)
    run.scale = run.scale.copy()
    run.scale[moving] *= (first * factors / run.scale[moving]) ** _SCALING_RATE
