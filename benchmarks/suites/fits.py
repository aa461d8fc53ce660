"""Least-squares fits to exact data, from a start that is 1% off, in bounds 100,000 times too wide."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.outputs import Outputs, outputs
from benchmarks.problem import box
from benchmarks.suites import Suite
from benchmarks.suites.constrained import ConstrainedMeter, ConstrainedProblem

GOAL = 1e-6
START_ERROR = 0.01
EXCESS_WIDTH = 1e5
# An instance moves each true parameter by up to this share.
_VARIATION = 0.1
_TIMES = np.linspace(0, 10, 100)


def _peak(height: float, centre: float, width: float) -> np.ndarray:
    return height * np.exp(-0.5 * ((_TIMES - centre) / width) ** 2)


def _line(height: float, centre: float, width: float) -> np.ndarray:
    return height / (1 + ((_TIMES - centre) / width) ** 2)


def _ringing(height: float, rate: float, frequency: float, phase: float) -> np.ndarray:
    return height * np.exp(-rate * _TIMES) * np.sin(frequency * _TIMES + phase)


def _growth(height: float, middle: float, rate: float) -> np.ndarray:
    return height / (1 + np.exp(rate * (middle - _TIMES)))


def _decay(height: float, rate: float) -> np.ndarray:
    return height * np.exp(-rate * _TIMES)


MODELS: dict[str, tuple[Callable[[np.ndarray], np.ndarray], tuple[float, ...]]] = {
    "decays": (lambda p: _decay(*p[:2]) + _decay(*p[2:4]) + _decay(*p[4:]), (2, 0.2, 4, 1.2, 3, 6)),
    "growths": (lambda p: _growth(*p[:3]) + _growth(*p[3:6]) + p[6], (3, 2.5, 2, 5, 7, 1.5, 0.5)),
    "ringings": (lambda p: _ringing(*p[:4]) + _ringing(*p[4:]), (3, 0.3, 2, 0.7, 1.5, 0.1, 5, 1.9)),
    "spectrum": (
        lambda p: _line(*p[:3]) + _line(*p[3:6]) + _decay(*p[6:]),
        (6, 3.5, 0.4, 4, 6, 0.7, 2, 0.15),
    ),
    "peaks": (lambda p: _peak(*p[:3]) + _peak(*p[3:6]) + _peak(*p[6:]), (4, 2, 0.5, 2, 5, 0.8, 6, 8, 0.4)),
}


def fit(function: str, dimension: int, instance: int) -> ConstrainedProblem:
    model, usual = MODELS[function]
    rng = np.random.default_rng([instance, *function.encode()])
    true = usual * rng.uniform(1 - _VARIATION, 1 + _VARIATION, len(usual))
    data = model(true)

    def evaluate(points: Any) -> Outputs:
        with np.errstate(all="ignore"):
            return outputs([np.sum((model(np.asarray(point)) - data) ** 2) for point in points])

    start = true * (1 + START_ERROR * rng.choice([-1, 1], len(true)))
    bounds = box(np.zeros(len(true)), EXCESS_WIDTH * np.array(usual))
    return ConstrainedProblem(bounds, evaluate, 0.0, start=start, goal=GOAL)


FITS = Suite("fits", fit, tuple(MODELS), per_variable=True, meter=ConstrainedMeter)
