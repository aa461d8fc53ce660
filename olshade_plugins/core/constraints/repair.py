"""Moving trials that the constraints' models take for infeasible onto the modelled boundary."""

import numpy as np

from ..cube.axes import Axes
from ..models.polynomial import Regression
from ..numerics.least_squares import multipliers
from ..options.limits import RESOLUTION
from ..types import Bools, Floats
from .model import STRAIGHTNESS, ConstraintModel, fit_constraints

_MOST_ROWS, _HELD_OUT = 150, 6
_MOST_AXES = 60
_NARROWEST = 1e-3  # An axis's spread, against the widest.
_MOST_ERROR, _LONGEST_MOVE = 0.2, 2.0  # In the batch's spreads.
_REBOUND = 0.1  # A trial goes inside by this share of how far it was outside.
_PASSES, _SOFTNESS = 2, 1e-6


def repair(known: Floats, constraints: Floats, points: Floats, axes: Axes) -> Floats:
    """Repair a batch along its continuous axes, by models of the `constraints` at the nearest `known` points.

    Only a model that predicts results which it has not seen is used.
    """
    dimension, continuous = axes.dimension, axes.levels == 0
    if (
        not continuous.any()
        or dimension > _MOST_AXES
        or len(known) < 2 * dimension + _HELD_OUT
        or not constraints.size
    ):
        return points
    snapped = axes.snap(points)
    spread = snapped.std(axis=0) if len(points) > 1 else known.std(axis=0)
    spread = np.maximum(spread, _NARROWEST * spread.max() + RESOLUTION)
    with np.errstate(all="ignore"):
        try:
            centre, model = _tested_model(known, constraints, snapped.mean(axis=0), spread)
            moves = _moves(model, (snapped - centre) / spread, continuous)
        except np.linalg.LinAlgError:
            return points
        usable = (moves * moves).sum(axis=1) < _LONGEST_MOVE**2 * dimension
    return axes.clip(points + np.where(usable[:, None], moves, 0.0) * spread)


def _tested_model(
    known: Floats, constraints: Floats, middle: Floats, spread: Floats
) -> tuple[Floats, ConstraintModel]:
    """Fit the results round `middle` but the latest few, and test the fit on those."""
    count = min(_MOST_ROWS, (len(middle) + 1) * (len(middle) + 2)) + _HELD_OUT
    rows = (((known - middle) / spread) ** 2).sum(axis=1).argsort(kind="stable")[:count]
    held_out = np.sort(rows[1:])[-_HELD_OUT:]
    rows, centre = rows[~np.isin(rows, held_out)], known[rows[0]]
    regression = Regression((known[rows] - centre) / spread, np.diag(spread), STRAIGHTNESS)
    model = fit_constraints(regression, constraints[rows])
    predicted = np.maximum(model.violations_at((known[held_out] - centre) / spread), 0.0)
    actual = np.maximum(constraints[held_out][:, model.origins], 0.0)
    errors = np.where(
        model.slopes > 0.0, np.abs(predicted - actual / model.slopes), (predicted > 0.0) != (actual > 0.0)
    )
    return centre, model.only(np.median(errors, axis=0) < _MOST_ERROR)


def _moves(model: ConstraintModel, steps: Floats, continuous: Bools) -> Floats:
    """Project each step that is beyond a constraint, and again from there, since constraints curve."""
    normals = model.normals * continuous
    lengths = np.sqrt((normals * normals).sum(axis=1))
    model, normals, lengths = model.only(lengths > 0.1), normals[lengths > 0.1], lengths[lengths > 0.1]
    moves, normals, margins = np.zeros_like(steps), normals / lengths[:, None], np.zeros(len(steps))
    for _ in range(_PASSES):
        violations = model.violations_at(steps + moves) / lengths
        largest = violations.max(axis=1, initial=0.0)
        margins = np.maximum(margins, _REBOUND * largest)
        for row in np.flatnonzero(largest > 0.0):
            moves[row] -= multipliers(normals, violations[row] + margins[row], _SOFTNESS) @ normals
    return moves
