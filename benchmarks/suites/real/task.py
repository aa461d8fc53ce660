"""How a family of real problems states its members."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.problem import Problem, box
from benchmarks.suites import cec

# Smooth and kinked problems have one basin, or a few that are wide. Rugged ones have many.
SMOOTH, KINKED, RUGGED = KINDS = ("smooth", "kinked", "rugged")
# The value where a model has none, as when two atoms coincide.
_UNDEFINED = 1e12


class Task(NamedTuple):
    kind: str
    build: Callable[[], Problem]


def written(kind: str, cost: Callable[[np.ndarray], float], bounds: Sequence[tuple[float, float]]) -> Task:
    def evaluate(points: Any) -> list[float]:
        return [cost(point) for point in np.asarray(points, dtype=float)]

    return Task(kind, partial(Problem, box(*zip(*bounds, strict=True)), evaluate))


def from_cec2011(kind: str, number: int) -> Task:
    """A problem of Das and Suganthan (2010), under its number in `minionpy`."""

    def build() -> Problem:
        source = cec.cec2011(str(number), 0, 0)

        def evaluate(points: Any) -> list[float]:
            values = source.evaluate(np.asarray(points, dtype=float))
            return [value if math.isfinite(value) else _UNDEFINED for value in values]

        return Problem(source.variables, evaluate)

    return Task(kind, build)


def as_complex(x: np.ndarray) -> np.ndarray:
    """Consecutive pairs of variables as points of the plane."""
    return x[::2] + 1j * x[1::2]
