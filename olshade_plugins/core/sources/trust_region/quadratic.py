"""A local quadratic model, and its minimum inside a ball and on planes."""

import math

import numpy as np

from ...types import Floats

# Prior variances of the model's terms, against 1 for a quadratic term in the trust region's metric.
_LINEAR = 100.0
_ROUND = 2.0
_SEPARABLE = 200.0
_CUBIC = 0.12
_QUARTIC = 0.005
_NOISE = 0.001
_NEAR = 1.5  # Lengths are measured against that of the point at this many times the dimension.

_MARGIN = 0.01  # How far inside a wall a step aims, in radii, beyond the error of its fit.

_SHIFTS = np.logspace(0, -10, 80)[:, None]


def fit(offsets: Floats, values: Floats, metric: Floats) -> tuple[Floats, Floats]:
    """Estimate the gradient and the Hessian at 0, from `offsets` sorted by length.

    The offsets are in the coordinates that `metric` maps to the cube. This is a Bayesian polynomial
    regression, solved through its kernel, so it needs no more points than it has. With few of them it
    prefers a bowl that is round, or aligned with the cube's axes. Cubic and quartic terms, and noise that
    grows with distance, take up what a quadratic cannot explain.

    Raises:
        numpy.linalg.LinAlgError: The points determine nothing.
    """
    count, dimension = offsets.shape
    reference = offsets[min(count - 1, int(_NEAR * dimension))]
    unit = math.sqrt(reference @ reference) or 1.0
    offsets = offsets / unit
    products = offsets @ offsets.T.copy()
    squares = products.diagonal().copy()
    directions = metric / np.sqrt((metric * metric).sum(axis=1))[:, None]
    along_axes = (offsets @ directions.T) ** 2
    separable = _SEPARABLE * (squares.sum() / along_axes.sum()) ** 2

    kernel = _QUARTIC * products
    for coefficient in (_CUBIC, 1.0, _LINEAR):
        kernel += coefficient
        kernel *= products
    terms = np.empty((count, dimension + 2))
    terms[:, 0], terms[:, 1] = math.sqrt(_LINEAR), math.sqrt(_ROUND) * squares
    terms[:, 2:] = math.sqrt(separable) * along_axes
    kernel += terms @ terms.T.copy()
    kernel.flat[:: count + 1] += _NOISE * (squares**3 + 0.15) + 1e-11 * kernel.diagonal()
    weights = np.linalg.solve(kernel, values)

    hessian = (offsets.T * weights) @ offsets + (
        directions.T * (separable * weights @ along_axes)
    ) @ directions
    hessian.flat[:: dimension + 1] += _ROUND * weights @ squares
    return _LINEAR / unit * weights @ offsets, 2.0 / unit**2 * hessian


def ball_minimum(gradient: Floats, curvatures: Floats, directions: Floats, radius: float) -> Floats:
    """Minimise a quadratic within `radius` of 0, given its Hessian's eigenvalues, ascending, and vectors."""
    slopes = gradient @ directions
    steepness = math.sqrt(slopes @ slopes)
    if not steepness:
        return slopes
    # Each shift of the curvatures gives a minimum on some sphere. The largest stays within the radius.
    steps = slopes / (curvatures - min(0.0, curvatures[0]) + steepness / radius * _SHIFTS)
    fitting = max(0, int((steps * steps).sum(axis=1).searchsorted(radius**2)) - 1)
    return directions @ -steps[fitting]


def minimum_on_planes(
    gradient: Floats, hessian: Floats, radius: float, normals: Floats, levels: Floats
) -> Floats:
    """Minimise within about `radius`, among the steps for which `normals @ step` equals `levels`."""
    left, sizes, right = np.linalg.svd(normals)
    count = len(sizes)
    forced, free = (levels @ left[:, :count] / sizes) @ right[:count], right[count:]
    if not len(free):
        return forced
    room = math.sqrt(max(radius**2 - forced @ forced, 0.1 * radius**2))
    curvatures, directions = np.linalg.eigh(free @ hessian @ free.T)
    return forced + ball_minimum(free @ (gradient + hessian @ forced), curvatures, directions, room) @ free


def fit_wall(offsets: Floats, violations: Floats, radius: float) -> tuple[Floats, float] | None:
    """Fit a plane to the nearest violations. Steps with `normal @ step <= level` should be feasible.

    Feasible points say nothing of a violation's slope, so there is no wall until enough are infeasible.
    """
    dimension = offsets.shape[1]
    rows = np.flatnonzero(violations)[: 2 * dimension + 2]
    if len(rows) <= dimension:
        return None
    offsets, violations = offsets[rows] / radius, violations[rows] / violations[rows].max()
    weights = 1.0 / (0.1 + (offsets * offsets).sum(axis=1))
    terms = np.column_stack([offsets, np.ones(len(rows))]) * weights[:, None]
    plane = np.linalg.lstsq(terms, violations * weights, rcond=None)[0]
    slope = math.sqrt(plane[:-1] @ plane[:-1])
    if not 0.0 < slope < math.inf:
        return None
    margin = np.abs(terms @ plane - violations * weights).sum() / weights.sum() + _MARGIN * slope
    return plane[:-1] / slope, radius * max(-1.0, -(plane[-1] + margin) / slope)
