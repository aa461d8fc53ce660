"""Time per evaluation of a fit beside DFO-LS's, and how time and memory grow with the residuals."""

import tracemalloc
from collections.abc import Iterator
from statistics import median
from time import process_time

import numpy as np

from benchmarks.optimizers import Optimizer
from benchmarks.optimizers.residuals import DFOLS, LEAST_SQUARES
from benchmarks.problem import box
from benchmarks.report.markdown import table
from benchmarks.runner import solve
from benchmarks.suites.residuals import Fit, FitMeter
from benchmarks.timing.clock import scaled

DIMENSION, BUDGET = 10, 200
COUNTS, PEER_UP_TO = (100, 1000, 10_000, 100_000), 10_000
TRUE = np.array([4, 2, 0.5, 2, 5, 0.8, 3, 8, 0.4, 1])


class TimedMeter(FitMeter):
    """Also adds up the time spent inside it."""

    inside = 0.0

    def __call__(self, point: np.ndarray) -> np.ndarray:
        start = process_time()
        try:
            return super().__call__(point)
        finally:
            self.inside += process_time() - start


def peaks(count: int) -> Fit:
    """Three peaks on a level. The data are noisy and the optimum is put at 0, so no run ends early."""
    times = np.linspace(0, 10, count)

    def model(p: np.ndarray) -> np.ndarray:
        return p[9] + sum(a / (1 + ((times - at) / width) ** 2) for a, at, width in p[:9].reshape(3, 3))

    data = model(TRUE) + np.random.default_rng(0).normal(0, 0.1, count)
    return Fit(box(TRUE / 3, 2 * TRUE), lambda p: model(p) - data, 0.0, start=1.1 * TRUE)


def microseconds(optimizer: Optimizer, fit: Fit, budget: int, seed: int) -> float:
    meter, start = TimedMeter(fit, budget), process_time()
    solve(optimizer, meter, seed)
    return 1e6 * (process_time() - start - meter.inside) / meter.spent


def tables(repeats: int, scale: float) -> Iterator[str]:
    budget, rows = scaled(BUDGET, scale), []
    for optimizer in (LEAST_SQUARES, DFOLS):  # To warm up.
        microseconds(optimizer, peaks(COUNTS[0]), scaled(BUDGET, 0), 0)
    for count in COUNTS:
        fit, row = peaks(size := scaled(count, scale)), {}
        for optimizer in (LEAST_SQUARES, DFOLS) if count <= PEER_UP_TO else (LEAST_SQUARES,):
            times = [microseconds(optimizer, fit, budget, seed) for seed in range(repeats)]
            row[optimizer.name] = round(median(times))
        tracemalloc.start()
        microseconds(LEAST_SQUARES, fit, budget, 0)
        rows.append({"Residuals": size, **row, "Our peak, MB": tracemalloc.get_traced_memory()[1] / 1e6})
        tracemalloc.stop()
    title = f"CPU microseconds outside the model, for each of {budget} evaluations of {DIMENSION} variables"
    yield table(title, rows)
