"""The 27 nonlinear regressions of NIST's Statistical Reference Datasets, from each of their two starts."""

import json
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy import exp, pi
from numpy.polynomial.polynomial import polyval

from benchmarks.suites import Suite
from benchmarks.suites.residuals import WIDE, Fit, FitMeter, bounds_around, squares

Model = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _saturation(b, x):
    return b[0] * (1 - exp(-b[1] * x))


def _chwirut(b, x):
    return exp(-b[0] * x) / (b[1] + b[2] * x)


def _enso(b, x):
    cycles = (12, b[1], b[2]), b[3:6], b[6:]
    return b[0] + sum(
        c * np.cos(2 * pi * x / period) + s * np.sin(2 * pi * x / period) for period, c, s in cycles
    )


def _gauss(b, x):
    peaks = (height * exp(-(((x - centre) / width) ** 2)) for height, centre, width in (b[2:5], b[5:]))
    return b[0] * exp(-b[1] * x) + sum(peaks)


def _lanczos(b, x):
    return b[::2] @ exp(-b[1::2, None] * x)


def _rational(b, x):
    split = (len(b) + 1) // 2
    return polyval(x, b[:split]) / (1 + x * polyval(x, b[split:]))


MODELS: dict[str, Model] = {
    "Bennett5": lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2]),
    "BoxBOD": _saturation,
    "Chwirut1": _chwirut,
    "Chwirut2": _chwirut,
    "DanWood": lambda b, x: b[0] * x ** b[1],
    "ENSO": _enso,
    "Eckerle4": lambda b, x: b[0] / b[1] * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    "Gauss1": _gauss,
    "Gauss2": _gauss,
    "Gauss3": _gauss,
    "Hahn1": _rational,
    "Kirby2": _rational,
    "Lanczos1": _lanczos,
    "Lanczos2": _lanczos,
    "Lanczos3": _lanczos,
    "MGH09": lambda b, x: b[0] * (x**2 + x * b[1]) / (x**2 + x * b[2] + b[3]),
    "MGH10": lambda b, x: b[0] * exp(b[1] / (x + b[2])),
    "MGH17": lambda b, x: b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
    "Misra1a": _saturation,
    "Misra1b": lambda b, x: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    "Misra1c": lambda b, x: b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    "Misra1d": lambda b, x: b[0] * b[1] * x / (1 + b[1] * x),
    "Nelson": lambda b, x: b[0] - b[1] * x[0] * exp(-b[2] * x[1]),
    "Rat42": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)),
    "Rat43": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)) ** (1 / b[3]),
    "Roszman1": lambda b, x: b[0] - b[1] * x - np.arctan(b[2] / (x - b[3])) / pi,
    "Thurber": _rational,
}


@cache
def dataset(name: str) -> dict[str, np.ndarray]:
    """The data `x` and `y`, the `starts`, and the certified `parameters`, `errors` and sum of `squares`."""
    stored = json.loads((Path(__file__).parents[1] / "data" / "nist.json").read_text())[name]
    return {key: np.array(numbers) for key, numbers in stored.items()}


def fit(
    function: str, dimension: int, instance: int, digits: int | None = None, widening: float = 1.0
) -> Fit:
    """`function` is a dataset and a start, as in "Rat42-1". An instance draws the bounds."""
    name, start = function.split("-")
    data, model = dataset(name), MODELS[name]
    observed = np.log(data["y"]) if name == "Nelson" else data["y"]

    def residuals(point: np.ndarray) -> np.ndarray:
        return model(point, data["x"]) - observed

    bounds = bounds_around(data["starts"], np.random.default_rng([instance, *name.encode()]), widening)
    x0 = data["starts"][int(start) - 1]
    return Fit(bounds, residuals, float(data["squares"]), None, squares(residuals(x0)), x0, digits)


FUNCTIONS = tuple(f"{name}-{start}" for name in MODELS for start in (1, 2))
NIST = Suite("nist", fit, FUNCTIONS, per_variable=True, meter=FitMeter)
ROUNDED = Suite("nist-rounded", partial(fit, digits=4), FUNCTIONS, per_variable=True, meter=FitMeter)
LOOSE = Suite("nist-wide", partial(fit, widening=WIDE), FUNCTIONS, per_variable=True, meter=FitMeter)
