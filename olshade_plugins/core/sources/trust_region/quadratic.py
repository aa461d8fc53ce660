"""The minimum of a quadratic inside a ball and on planes."""

import math

import numpy as np

from ...types import Floats

_LEAST_ROOM = 0.1  # Of the squared radius, however much of it the planes have taken.
_SHIFTS = np.logspace(0, -10, 80)[:, None]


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
    room = math.sqrt(max(radius**2 - forced @ forced, _LEAST_ROOM * radius**2))
    curvatures, directions = np.linalg.eigh(free @ hessian @ free.T)
    return forced + ball_minimum(free @ (gradient + hessian @ forced), curvatures, directions, room) @ free
