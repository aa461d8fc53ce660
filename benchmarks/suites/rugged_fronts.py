"""Two objectives with many local fronts.

The reported problems are the ten pairs that bbob-biobj makes of Rastrigin, Schaffer, Schwefel and Gallagher.
Tuning has other instances of those, Kursawe's problem, and three built as in Deb (1999), "Multi-objective
genetic algorithms: problem difficulties and construction of test problems". There, the first variable gives
the place along the front, and a function g of the others, 1 at best, gives the distance from it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from benchmarks.outputs import Outputs, outputs
from benchmarks.problem import box
from benchmarks.suites import Suite
from benchmarks.suites.fronts import FrontMeter, FrontProblem, biobj, volume

MULTIMODAL_PAIRS = tuple(map(str, range(46, 56)))


def _bimodal(offsets: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    """Deb's narrow global valley beside a wide local one, in each variable, and ten times as wide as his."""
    depths = np.exp(-((offsets / 0.04) ** 2)) + 0.8 * np.exp(-(((np.abs(offsets) - 0.4) / 0.4) ** 2))
    return 1 + 2 * np.maximum(1 + 0.8 / np.e - depths, 0).mean(axis=1)


def _trap(offsets: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    """In each pair of variables, the slope leads away from the optimum everywhere but close to it."""
    distances = np.hypot(offsets[:, :-1:2], offsets[:, 1::2])
    return 1 + np.interp(distances, [0, 0.2, 1], [0, 1, 0.3]).mean(axis=1)


def _rotated_zdt4(offsets: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    turned = 10 * offsets @ rotation
    return 1 + np.sum(turned**2 + 10 * (1 - np.cos(4 * np.pi * turned)), axis=1)


# Each g, and the largest second objective that counts.
_DISTANCES: dict[str, tuple[Callable[[np.ndarray, np.ndarray], np.ndarray], float]] = {
    "bimodal": (_bimodal, 1.5),
    "trap": (_trap, 1.5),
    "rotated-zdt4": (_rotated_zdt4, 30.0),
}


def _constructed(function: str, dimension: int, instance: int) -> FrontProblem:
    distance, height = _DISTANCES[function]
    rng = np.random.default_rng([instance, *function.encode()])
    optimum = 0.5 + rng.choice([-1, 1], dimension - 1) * rng.uniform(0.15, 0.35, dimension - 1)
    rotation = np.linalg.qr(rng.normal(size=(dimension - 1, dimension - 1)))[0]

    def evaluate(points: Any) -> Outputs:
        points = np.asarray(points, dtype=float)
        g = distance(points[:, 1:] - optimum, rotation)
        return outputs(np.column_stack([points[:, 0], g - np.sqrt(points[:, 0] * g)]))

    # The front is 1 - sqrt(x), with an area of a third below it.
    return FrontProblem(
        box([0] * dimension, [1] * dimension),
        evaluate,
        objectives=2,
        nadir=(1, height),
        reference=1.0,
        known_volume=1 - 1 / (3 * height),
    )


@cache
def _kursawe() -> FrontProblem:
    """Kursawe (1991), with its usual three variables. The known front is that of a grid around the optima."""

    def evaluate(points: Any) -> Outputs:
        x = np.asarray(points, dtype=float)
        first = -10 * np.exp(-0.2 * np.hypot(x[:, :-1], x[:, 1:])).sum(axis=1)
        return outputs(np.column_stack([first, np.sum(np.abs(x) ** 0.8 + 5 * np.sin(x**3), axis=1)]))

    ideal, nadir = np.array([[-20, -11.63], [-14.44, 0]])
    grid = np.mgrid[-1.2:0:81j, -1.2:0:81j, -1.2:0:81j].reshape(3, -1).T
    known = volume((evaluate(grid).objectives - ideal) / (nadir - ideal), FrontProblem.reference)
    return FrontProblem(
        box([-3] * 3, [5] * 3), evaluate, objectives=2, ideal=ideal, nadir=nadir, known_volume=known
    )


def rugged(function: str, dimension: int, instance: int) -> FrontProblem:
    if function == "kursawe":
        return _kursawe()
    return (_constructed if function in _DISTANCES else biobj)(function, dimension, instance)


REPORTING = Suite("rugged-fronts", rugged, MULTIMODAL_PAIRS, meter=FrontMeter)
TUNING = replace(REPORTING, functions=(*MULTIMODAL_PAIRS, *_DISTANCES, "kursawe"))
