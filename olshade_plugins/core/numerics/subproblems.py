"""The minimum of a quadratic inside a ball, on planes, and inside a box."""

import math

import numpy as np

from ..types import Floats
from .least_squares import HARD, multipliers

_LEAST_ROOM = 0.1  # Of the squared radius, however much of it the planes have taken.
_NEWTON_STEPS, _ON_SPHERE = 40, 1e-6
_SINGULAR = 1e-12  # The least shift of the curvatures, against the largest that could be needed.


def minimum_in_ball(gradient: Floats, curvatures: Floats, directions: Floats, radius: float) -> Floats:
    """Minimise a quadratic within `radius` of 0, given its Hessian's eigenvalues, ascending, and vectors.

    This is Moré and Sorensen's method (1983): Newton's iteration on the shift of the curvatures.
    """
    slopes, lowest = gradient @ directions, min(0.0, float(curvatures[0]))
    curvatures = curvatures - lowest
    shift = _SINGULAR * (math.sqrt(slopes @ slopes) / radius - lowest)
    if not shift:
        return np.zeros(len(slopes))
    step = slopes / (curvatures + shift)
    if (length := math.sqrt(step @ step)) < radius:
        if lowest:  # The hard case: the gradient has no part along the most negative curvature.
            step[0] = math.copysign(math.sqrt(radius**2 - length**2 + step[0] ** 2), step[0])
        return directions @ -step
    for _ in range(_NEWTON_STEPS):
        if not length > radius * (1.0 + _ON_SPHERE):
            break
        shift += (length / radius - 1.0) * length**2 / (step @ (step / (curvatures + shift)))
        step = slopes / (curvatures + shift)
        length = math.sqrt(step @ step)
    return directions @ (step * (-radius / length))


def minimum_on_planes(
    gradient: Floats, hessian: Floats, radius: float, normals: Floats, levels: Floats
) -> Floats:
    """Minimise within about `radius`, among the steps for which `normals @ step` equals `levels`."""
    left, sizes, right = np.linalg.svd(normals)
    count = len(sizes)
    forced, free = (levels @ left[:, :count] / sizes) @ right[:count], right[count:]
    if not len(free):
        return forced
    room = math.sqrt(max(radius**2 - forced @ forced, _LEAST_ROOM * radius**2))
    curvatures, directions = np.linalg.eigh(free @ hessian @ free.T)
    return forced + minimum_in_ball(free @ (gradient + hessian @ forced), curvatures, directions, room) @ free


def minimum_in_box(metric: Floats, gradient: Floats, down: Floats, up: Floats) -> Floats:
    """Minimise a quadratic whose inverse Hessian is `metric @ metric.T`, among the steps from `down` to `up`.

    In the metric's coordinates, that is the nearest point of the box to the free minimum.
    """
    step = metric @ (-gradient @ metric)
    if ((down <= step) & (step <= up)).all() or not np.isfinite(step).all():
        return step
    lengths = np.sqrt((metric * metric).sum(axis=1))
    normals = metric / lengths[:, None]
    duals = multipliers(
        np.vstack([normals, -normals]), np.append(step - up, down - step) / np.tile(lengths, 2), HARD
    )
    upward, downward = duals.reshape(2, -1)
    step = np.clip(step - metric @ ((upward - downward) @ normals), down, up)
    return np.where(upward > 0.0, up, np.where(downward > 0.0, down, step))
