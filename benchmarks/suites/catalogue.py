"""The constrained classics with every second variable on 21 levels, as sizes from a catalogue are."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.outputs import Outputs
from benchmarks.problem import Variable
from benchmarks.suites import Suite, constrained

LEVELS = 21


def catalogued(first: int, function: str, dimension: int, instance: int) -> constrained.ConstrainedProblem:
    """The levels are evenly spaced, and one of them is the optimum's, so the least value stays the same."""
    from pymoo.problems import get_problem

    smooth = constrained.classic(function, dimension, instance)
    listed = np.arange(len(smooth.variables)) % 2 == first
    best = np.atleast_2d(get_problem(function).pareto_set())[0]
    lower, upper = smooth.corners
    step = (upper - lower) / LEVELS
    lowest = best - step * np.clip((best - lower) // step, 0, LEVELS - 1)

    def evaluate(points: Any) -> Outputs:
        points = np.asarray(points, dtype=float)
        return smooth.evaluate(np.where(listed, lowest + step * points.round(), points))

    variables = tuple(
        Variable(variable.name, 0, LEVELS - 1, integer=True) if on_levels else variable
        for variable, on_levels in zip(smooth.variables, listed, strict=True)
    )
    return replace(smooth, variables=variables, evaluate=evaluate)


def _suite(first: int, functions: tuple[str, ...]) -> Suite:
    meter = constrained.ConstrainedMeter
    return Suite("catalogue", partial(catalogued, first), functions, per_variable=True, meter=meter)


# pymoo gives no optimal point for the two designs. Tuning puts the other variables on levels.
_CLASSICS = tuple(name for name in constrained.CLASSICS if name.startswith("g"))
CATALOGUE = _suite(1, _CLASSICS)
TUNING_CATALOGUE = _suite(0, ("g1", "g4", "g5", "g7", "g9", "g10", "g14", "g16", "g18", "g23"))
