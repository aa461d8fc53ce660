"""A metric in which the objective looks round: `metric @ metric.T` estimates the inverse Hessian."""

import math

import numpy as np

from ...types import Floats

_LEAST_COSINE = 1e-10
_MOST_GROWTH = 100.0  # Of the inverse Hessian as a whole, in one update.
_PASSES = 8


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


def newton_step(metric: Floats, gradient: Floats, down: Floats, up: Floats) -> Floats:
    """Minimise the quadratic model among the steps from `down` to `up`, by trying sets of bounds to hold."""
    free = -gradient @ metric
    step, sides = metric @ free, np.zeros(len(free))
    best, lowest = np.zeros(len(free)), 0.0
    for _ in range(_PASSES):
        broken = np.where(sides, 0.0, np.sign(step - np.clip(step, down, up)))
        if not (broken.any() or sides.any()):
            return step
        sides += broken
        held = np.flatnonzero(sides)
        basis, triangle = np.linalg.qr(metric[held].T)
        push = np.linalg.solve(triangle.T, np.where(sides > 0, up, down)[held] - metric[held] @ free)
        step = metric @ (free + basis @ push)
        step[held] = np.where(sides > 0, up, down)[held]
        allowed = np.clip(step, down, up)
        if gradient @ allowed < 0.0 and ((allowed == step).all() or not lowest):
            best, lowest = allowed, gradient @ allowed
        released = held[np.linalg.solve(triangle, push) * sides[held] > 0.0]
        if not len(released) and (allowed == step).all():
            break
        sides[released] = 0.0
    return best
