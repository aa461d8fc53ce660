"""A metric in which the objective looks round: `metric @ metric.T` estimates the inverse Hessian."""

import math

import numpy as np

from ...types import Floats

_LEAST_COSINE = 1e-10
_MOST_GROWTH = 100.0  # Of the inverse Hessian as a whole, in one update.


def updated(metric: Floats, step: Floats, change: Floats, first: bool) -> Floats:
    """Make the BFGS update for a step and the gradient's change along it, if that shows upward curvature.

    The update is slow to correct a metric that is too small, so that is first grown as a whole (Al-Baali,
    "Global and superlinear convergence of a restricted class of self-scaling methods", 1998). The `first`
    update may also shrink it.
    """
    step, change = np.linalg.solve(metric, step), change @ metric
    bend, length, size = step @ change, math.sqrt(step @ step), math.sqrt(change @ change)
    if not bend > _LEAST_COSINE * length * size:
        return metric
    growth = math.sqrt(bend / size**2 if first else min(max(1.0, length / size), _MOST_GROWTH))
    correction = step / (length * math.sqrt(bend)) - growth * change / bend
    return growth * metric + np.outer(metric @ step, correction)
