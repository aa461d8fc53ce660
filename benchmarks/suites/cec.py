"""The CEC 2011, 2017 and 2020 suites, from `minionpy`. They have no instances: runs differ by seed."""

from typing import Any

import minionpy
import numpy as np

from benchmarks.problem import Problem, box
from benchmarks.suites import Suite


def cec2011(function: str, dimension: int, instance: int) -> Problem:
    return _problem(minionpy.CEC2011Functions(int(function)))


def cec2017(function: str, dimension: int, instance: int) -> Problem:
    return _problem(minionpy.CEC2017Functions(int(function), dimension))


def cec2020(function: str, dimension: int, instance: int) -> Problem:
    return _problem(minionpy.CEC2020Functions(int(function), dimension))


def _problem(source: Any) -> Problem:
    def evaluate(points: Any) -> list[float]:
        # The binding reads lists several times faster than arrays.
        return source(points.tolist() if isinstance(points, np.ndarray) else points)

    return Problem(box(*zip(*source.bounds, strict=True)), evaluate, source.f_opt)


CEC2011 = Suite("cec2011", cec2011, tuple(str(number) for number in range(1, 23)))
# The competition withdrew F2 as numerically unstable.
CEC2017 = Suite("cec2017", cec2017, tuple(str(number) for number in range(1, 31) if number != 2))
CEC2020 = Suite(
    "cec2020", cec2020, tuple(str(number) for number in range(1, 11)), curves=("4", "5", "6", "10")
)
