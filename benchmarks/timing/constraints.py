"""Time per evaluation with 10 variables and few or many constraints, beside COBYQA's."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.optimizers import constrained
from benchmarks.outputs import Outputs, VectorProblem, outputs
from benchmarks.problem import box
from benchmarks.report.markdown import table, verdict
from benchmarks.timing.clock import microseconds, scaled

DIMENSION = 10
EVALUATIONS = 500
FEW, MANY = 10, 500


def inside_balls(count: int) -> VectorProblem:
    """Rosenbrock's function, in the overlap of `count` balls that leaves its minimum out."""
    rng = np.random.default_rng(count)
    centres = rng.normal(-0.5, 1, (count, DIMENSION))
    squared_radii = ((centres + 0.5) ** 2).sum(axis=1) + rng.uniform(4, 8, count)

    def evaluate(points: Any) -> Outputs:
        x = np.asarray(points)
        values = (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)
        return outputs(values, ((x[:, None] - centres) ** 2).sum(axis=2) - squared_radii)

    return VectorProblem(box([-4] * DIMENSION, [5] * DIMENSION), evaluate, inequalities=count)


def tables(repeats: int, scale: float) -> Iterator[str]:
    budget = scaled(EVALUATIONS, scale)
    few, many, their_few, their_many = (
        microseconds(optimizer, inside_balls(count), budget, repeats)
        for optimizer in (constrained.AUTO, constrained.COBYQA)
        for count in (FEW, MANY)
    )
    rows = [
        {"Constraints": FEW, "`auto`": few, "COBYQA": their_few, "Goal": "below COBYQA"}
        | {"Met": verdict(few < their_few)},
        {
            "Constraints": MANY,
            "`auto`": many,
            "COBYQA": their_many,
            "Goal": f"at most {MANY // FEW} times the above",
        }
        | {"Met": verdict(many <= few * MANY / FEW)},
    ]
    yield table(f"CPU microseconds outside the functions, for each of {budget:,} evaluations", rows)
