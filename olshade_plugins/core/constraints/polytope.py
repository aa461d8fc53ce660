"""Linear constraints that are known beforehand, and meeting them by construction."""

from dataclasses import dataclass, field

import numpy as np

from ..cube.axes import Axes
from ..types import Bools, Floats
from .interior import NoSolution, relative_interior, span_of

MOST_AXES = 1000  # With more, finding an inner point is too slow, and linear constraints are like any other.
ROUNDING = 1e-12  # In the cube. Rows that leave less room than this are equalities.

_MARGIN, _MARGIN_SHARE = 1e-11, 1e-3  # Beyond the rounding of the user's arithmetic, but little of the room.
_NARROW = 0.01  # A row that passes this near the inner point.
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
    narrow: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Orthonormal rows that span the directions in which there is little room."""


def analysed(
    matrix: Floats, lower: Floats, upper: Floats, axes: Axes, rounding: float = ROUNDING
) -> tuple[Polytope, Bools]:
    """Describe the points of the cube with `lower <= matrix @ point <= upper`, up to the limits' `rounding`.

    Returns:
        The polytope, and which rows are stated or implied equalities.

    Raises:
        NoSolution: There is no such point.
    """
    matrix, lower, upper = scaled_rows(matrix, lower, upper)
    lengths = np.tile(np.linalg.norm(matrix, axis=1), 2)
    normals, levels = np.vstack([matrix, -matrix]), np.concatenate([upper, -lower])
    reach = np.abs(normals) @ np.maximum(np.abs(axes.low), np.abs(axes.high))
    if (levels < -2.0 * reach).any():
        raise NoSolution
    kept = (lengths > 0.0) & (levels <= 2.0 * reach)
    given, sides = int(kept.sum()), np.eye(axes.dimension)
    tight = np.concatenate([np.tile(lower == upper, 2)[kept], np.zeros(2 * axes.dimension, bool)])
    normals = np.vstack([normals[kept] / lengths[kept, None], sides, -sides])
    levels = np.concatenate([levels[kept] / lengths[kept], axes.high, -axes.low])
    inner, planes, tight = relative_interior(normals, levels, tight, rounding)
    at_high, at_low = tight[given:].reshape(2, -1)
    inner = np.where(at_high, axes.high, np.where(at_low, axes.low, axes.clip(inner)))

    slack, normals = levels - normals @ inner, normals - normals @ planes.T @ planes
    lengths = np.linalg.norm(normals, axis=1)
    loose = ~tight & (lengths > ROUNDING)
    slack = slack - np.minimum(max(_MARGIN, rounding), _MARGIN_SHARE * slack)
    normals, slack = normals[loose] / lengths[loose, None], slack[loose] / lengths[loose]
    own = int(loose[:given].sum())
    polytope = Polytope(
        inner, planes, normals[:own], normals[:own] @ inner + slack[:own], span_of(normals[slack < _NARROW])
    )
    kept[kept] = tight[:given]
    return polytope, kept.reshape(2, -1).any(axis=0)


def scaled_rows(matrix: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    """Bring each row's largest entry near 1, so that its units do not matter. Powers of 2 round nothing."""
    powers = -np.frexp(np.abs(matrix).max(axis=1, initial=0.0))[1]
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(matrix, powers[:, None]), np.ldexp(lower, powers), np.ldexp(upper, powers)


def confine(polytope: Polytope, points: Floats, axes: Axes, rng: np.random.Generator) -> Floats:
    """Bring points into the polytope. One from outside goes in by up to as far, so that few coincide."""
    inner, normals, levels = polytope.inner, polytope.normals, polytope.levels
    flattened = points = _onto_planes(polytope, points)
    for _ in range(_SWEEPS):
        points = _onto_planes(polytope, axes.clip(points))
        if len(levels):
            excess = points @ normals.T - levels
            points = points - np.maximum(excess.max(axis=1), 0.0)[:, None] * normals[excess.argmax(axis=1)]

    # What is still outside retreats towards the inner point, first in the narrow directions alone.
    if polytope.narrow.size:
        across = (points - inner) @ polytope.narrow.T @ polytope.narrow
        points = points - _retreat(polytope, inner + across, axes)[:, None] * across
    moved, distance = (np.linalg.norm(points - other, axis=1) for other in (flattened, inner))
    further = rng.random(len(points)) * np.minimum(_DEEPEST_RETREAT, moved / (distance + 1e-300))
    share = 1.0 - (1.0 - _retreat(polytope, points, axes)) * (1.0 - further)
    points = axes.clip(points + share[:, None] * (inner - points))
    return np.where((inner == axes.low) | (inner == axes.high), inner, points)


def _retreat(polytope: Polytope, points: Floats, axes: Axes) -> Floats:
    """Give the share of the way to the inner point at which each point enters the polytope."""
    inner, normals, levels = polytope.inner, polytope.normals, polytope.levels
    excess = np.hstack([points @ normals.T - levels, points - axes.high, axes.low - points])
    slack = np.concatenate([levels - normals @ inner, axes.high - inner, inner - axes.low])
    outside = (excess > 0.0) & (slack > 0.0)
    return np.divide(excess, excess + slack, out=np.zeros_like(excess), where=outside).max(axis=1)


def _onto_planes(polytope: Polytope, points: Floats) -> Floats:
    return points - (points - polytope.inner) @ polytope.planes.T @ polytope.planes
