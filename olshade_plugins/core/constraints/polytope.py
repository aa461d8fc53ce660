"""Linear constraints that are known beforehand, and meeting them by construction."""

from dataclasses import dataclass

import numpy as np

from ..cube.axes import Axes
from ..models.projection import multipliers
from ..types import Floats

MOST_AXES = 1000  # With more, finding an inner point is too slow, and linear constraints are like any other.

_DEPTHS = tuple(0.2 / 4**power for power in range(10))  # How far inside an inner point is sought.
_MET = 1e-9
_MARGIN = 1e-11  # Beyond the rounding of the user's own arithmetic.
_SWEEPS = 6
_DEEPEST_RETREAT = 0.5


@dataclass(eq=False)
class Polytope:
    """The points with `normals @ point <= levels` that differ from `inner` by nothing along `planes`."""

    inner: Floats
    planes: Floats
    """Orthonormal rows."""
    normals: Floats
    """Rows of length 1, at right angles to the planes' rows."""
    levels: Floats


def new_polytope(matrix: Floats, lower: Floats, upper: Floats, axes: Axes) -> Polytope:
    """Describe the points of the cube with `lower <= matrix @ point <= upper`.

    Raises:
        ValueError: There is none.
    """
    normals, levels = np.vstack([matrix, -matrix]), np.concatenate([upper, -lower])
    lengths = np.sqrt((normals * normals).sum(axis=1))
    if (levels[lengths == 0.0] < 0.0).any() or (levels == -np.inf).any():
        raise _no_solution()
    kept = (lengths > 0.0) & (levels < np.inf)
    given, sides = int(kept.sum()), np.eye(axes.dimension)
    flat = np.concatenate([np.tile(lower == upper, 2)[kept], np.zeros(2 * axes.dimension, bool)])
    normals = np.vstack([normals[kept] / lengths[kept, None], sides, -sides])
    levels = np.concatenate([levels[kept] / lengths[kept], axes.high, -axes.low])
    inner, flat = _inner_point(normals, levels, flat)

    planes = normals[flat]
    if len(planes):
        _, sizes, planes = np.linalg.svd(planes, full_matrices=False)
        planes = planes[sizes > _MET * sizes[0]]
    normals, levels = normals[:given][~flat[:given]], levels[:given][~flat[:given]]
    slack, normals = levels - normals @ inner, normals - normals @ planes.T @ planes
    lengths = np.sqrt((normals * normals).sum(axis=1))
    kept = lengths > _MET
    normals = normals[kept] / lengths[kept, None]
    return Polytope(
        axes.clip(inner), planes, normals, normals @ inner + slack[kept] / lengths[kept] - _MARGIN
    )


def confine(polytope: Polytope, points: Floats, axes: Axes, rng: np.random.Generator) -> Floats:
    """Bring points into the polytope. One from outside goes in by up to as far, so that few coincide."""
    inner, normals, levels = polytope.inner, polytope.normals, polytope.levels
    flattened = points = _onto_planes(polytope, points)
    for _ in range(_SWEEPS):
        points = _onto_planes(polytope, axes.clip(points))
        if len(levels):
            excess = points @ normals.T - levels
            points = points - np.maximum(excess.max(axis=1), 0.0)[:, None] * normals[excess.argmax(axis=1)]

    # What is still outside retreats along the line to the inner point.
    excess = np.hstack([points @ normals.T - levels, points - axes.high, axes.low - points])
    slack = np.concatenate([levels - normals @ inner, axes.high - inner, inner - axes.low])
    retreat = np.divide(
        excess, excess + slack, out=np.zeros_like(excess), where=(excess > 0) & (slack > _MET)
    )
    moved, distance = (np.linalg.norm(points - other, axis=1) for other in (flattened, inner))
    further = rng.random(len(points)) * np.minimum(_DEEPEST_RETREAT, moved / (distance + 1e-300))
    share = 1.0 - (1.0 - retreat.max(axis=1)) * (1.0 - further)
    return axes.clip(points + share[:, None] * (inner - points))


def _onto_planes(polytope: Polytope, points: Floats) -> Floats:
    return points - (points - polytope.inner) @ polytope.planes.T @ polytope.planes


def _inner_point(normals: Floats, levels: Floats, flat: Floats) -> tuple[Floats, Floats]:
    """Find a point well inside all rows but the `flat` ones, and add to those the rows that leave no room."""
    centre = np.full(normals.shape[1], 0.5)
    while True:
        for depth in _DEPTHS:
            targets, point = levels - depth * ~flat, centre
            pressure = multipliers(normals, normals @ point - targets)
            point = point - pressure @ normals
            if (normals @ point - targets).max() < _MET:
                return point, flat
        if (normals @ point - levels).max() > _DEPTHS[-1] or not (pressure * ~flat).any():
            raise _no_solution()
        flat = flat | (pressure > 1e-3 * (pressure * ~flat).max())


def _no_solution() -> ValueError:
    return ValueError("The linear constraints have no solution within the bounds.")
