"""Moving trials that the constraints' models take for infeasible onto the modelled boundary."""

from dataclasses import dataclass, field

import numpy as np

from ..batch import widen
from ..cube.axes import Axes
from ..models.projection import multipliers
from ..models.regression import Regression
from ..options.limits import RESOLUTION
from ..types import Bools, Floats
from .model import STRAIGHTNESS, ConstraintModel, fit_constraints

_KEPT, _MOST_ROWS, _HELD_OUT = 600, 150, 6
_MOST_AXES = 60
_NARROWEST = 1e-3  # An axis's spread, against the widest.
_MOST_ERROR, _LONGEST_MOVE = 0.2, 2.0  # In the batch's spreads.
_REBOUND = 0.1  # A trial goes inside by this share of how far it was outside.
_PASSES, _SOFTNESS = 2, 1e-6


@dataclass(eq=False)
class Survey:
    """The latest results' points, with their constraints' values."""

    points: Floats = field(default_factory=lambda: np.empty((0, 0)))
    constraints: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def record(self, points: Floats, constraints: Floats) -> None:
        """Add results, and forget the oldest."""
        width = max(constraints.shape[1], self.constraints.shape[1])
        self.points = np.concatenate([self.points.reshape(-1, points.shape[1]), points])[-_KEPT:]
        self.constraints = np.concatenate([widen(self.constraints, width), widen(constraints, width)])[
            -_KEPT:
        ]


def repair(survey: Survey, points: Floats, axes: Axes) -> Floats:
    """Repair a batch along its continuous axes, by models of the results nearest to it.

    Only a model that predicts results which it has not seen is used.
    """
    dimension, continuous = axes.dimension, axes.levels == 0
    if not continuous.any() or dimension > _MOST_AXES or len(survey.points) < 2 * dimension + _HELD_OUT:
        return points
    snapped = axes.snap(points)
    spread = snapped.std(axis=0) if len(points) > 1 else survey.points.std(axis=0)
    spread = np.maximum(spread, _NARROWEST * spread.max() + RESOLUTION)
    with np.errstate(all="ignore"):
        try:
            centre, walls = _tested_walls(survey, snapped.mean(axis=0), spread)
            moves = _moves(walls, (snapped - centre) / spread, continuous)
        except np.linalg.LinAlgError:
            return points
        usable = (moves * moves).sum(axis=1) < _LONGEST_MOVE**2 * dimension
    return axes.clip(points + np.where(usable[:, None], moves, 0.0) * spread)


def _tested_walls(survey: Survey, middle: Floats, spread: Floats) -> tuple[Floats, ConstraintModel]:
    """Fit the results round `middle` but the latest few, and test the fit on those."""
    count = min(_MOST_ROWS, (len(middle) + 1) * (len(middle) + 2)) + _HELD_OUT
    rows = (((survey.points - middle) / spread) ** 2).sum(axis=1).argsort(kind="stable")[:count]
    held_out = np.sort(rows[1:])[-_HELD_OUT:]
    rows, centre = rows[~np.isin(rows, held_out)], survey.points[rows[0]]
    regression = Regression((survey.points[rows] - centre) / spread, np.diag(spread), STRAIGHTNESS)
    walls = fit_constraints(regression, survey.constraints[rows])
    predicted = np.maximum(walls.depths_at((survey.points[held_out] - centre) / spread), 0.0)
    actual = np.maximum(survey.constraints[held_out][:, walls.origins], 0.0)
    errors = np.where(
        walls.slopes > 0.0, np.abs(predicted - actual / walls.slopes), (predicted > 0.0) != (actual > 0.0)
    )
    return centre, walls.only(np.median(errors, axis=0) < _MOST_ERROR)


def _moves(walls: ConstraintModel, steps: Floats, continuous: Bools) -> Floats:
    """Project each step that is beyond a wall, and again from there, since walls curve."""
    normals = walls.normals * continuous
    lengths = np.sqrt((normals * normals).sum(axis=1))
    walls, normals, lengths = walls.only(lengths > 0.1), normals[lengths > 0.1], lengths[lengths > 0.1]
    moves, normals, margins = np.zeros_like(steps), normals / lengths[:, None], np.zeros(len(steps))
    for _ in range(_PASSES):
        depths = walls.depths_at(steps + moves) / lengths
        deepest = depths.max(axis=1, initial=0.0)
        margins = np.maximum(margins, _REBOUND * deepest)
        for row in np.flatnonzero(deepest > 0.0):
            moves[row] -= multipliers(normals, depths[row] + margins[row], _SOFTNESS) @ normals
    return moves
