"""Constrained problems with every second variable on 21 levels, as sizes from a catalogue are.

The classics serve for reporting, and generated problems for tuning.
"""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.outputs import Outputs, outputs
from benchmarks.problem import Variable, box
from benchmarks.suites import Suite, constrained
from benchmarks.suites.constrained import ConstrainedMeter, ConstrainedProblem

LEVELS = 21


def on_levels(smooth: ConstrainedProblem, best: np.ndarray) -> ConstrainedProblem:
    """The levels are evenly spaced, and one of them is the `best` point's, so the least value stays."""
    listed = np.arange(len(smooth.variables)) % 2 == 1
    lower, upper = smooth.corners
    step = (upper - lower) / LEVELS
    lowest = best - step * np.clip((best - lower) // step, 0, LEVELS - 1)

    def evaluate(points: Any) -> Outputs:
        points = np.asarray(points, dtype=float)
        return smooth.evaluate(np.where(listed, lowest + step * points.round(), points))

    variables = tuple(
        Variable(variable.name, 0, LEVELS - 1, integer=True) if is_listed else variable
        for variable, is_listed in zip(smooth.variables, listed, strict=True)
    )
    return replace(smooth, variables=variables, evaluate=evaluate)


def classic(function: str, dimension: int, instance: int) -> ConstrainedProblem:
    from pymoo.problems import get_problem

    best = np.atleast_2d(get_problem(function).pareto_set())[0]
    return on_levels(constrained.classic(function, dimension, instance), best)


def planted(function: str, dimension: int, instance: int) -> ConstrainedProblem:
    """Random cubics as constraints. "8-1-3" has 8 variables, 1 equality and 3 active inequalities.

    The objective is a sum of squares less multiples of the active constraints, which all vanish at one point.
    So no feasible point is better than that one.
    """
    size, equal, active = map(int, function.split("-"))
    rng = np.random.default_rng([zlib.crc32(function.encode()), instance])
    best, count = rng.uniform(-2, 2, size), size + equal + active + 2
    slopes = rng.standard_normal((count, size)) * (rng.random((count, size)) < 0.6)
    slopes[np.arange(count), np.arange(count) % size] += 1.0
    first, second, third = rng.standard_normal((3, count, size)) / np.sqrt(size)
    weights, lagrange = 10 ** rng.uniform(-2, 0, size), 10 ** rng.uniform(-1, 0.5, equal + active)

    def evaluate(points: Any) -> Outputs:
        offsets = np.asarray(points, dtype=float) - best
        cubics = offsets @ slopes.T + (offsets @ first.T) * (offsets @ second.T) * (1 + offsets @ third.T / 5)
        residuals, equalities, inequalities, slack = np.split(
            cubics, np.cumsum([size, equal, active]), axis=1
        )
        values = residuals**2 @ weights - np.hstack([equalities, inequalities]) @ lagrange
        return outputs(values, np.hstack([inequalities, slack - 1.0]), equalities)

    space = box([-3.0] * size, [3.0] * size)
    return on_levels(
        ConstrainedProblem(space, evaluate, 0.0, inequalities=active + 2, equalities=equal), best
    )


# pymoo gives no optimal point for the two designs.
_CLASSICS = tuple(name for name in constrained.CLASSICS if name.startswith("g"))
_PLANTED = ("2-1-0", "3-0-2", "4-1-1", "4-0-1", "5-3-0", "6-0-3", "6-2-1", "7-0-2", "8-1-3", "10-0-6")
CATALOGUE = Suite("catalogue", classic, _CLASSICS, per_variable=True, meter=ConstrainedMeter)
TUNING_CATALOGUE = Suite("catalogue", planted, _PLANTED, per_variable=True, meter=ConstrainedMeter)
