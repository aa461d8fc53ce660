"""What the table of evaluations adds to the time of a vectorized run whose function costs next to nothing.

Two whole runs differ by more than that from chance alone, so the clock is read round the table's own work.
"""

from collections.abc import Iterator
from statistics import median
from time import process_time
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.report.markdown import table, verdict
from benchmarks.timing.clock import scaled
from olshade_plugins import minimize
from olshade_plugins.evaluations import Evaluations

BUDGET, DIMENSION, GOAL = 200_000, 10, 0.05


def rastrigin(points: np.ndarray) -> np.ndarray:
    return ((points - 1) ** 2 - 10 * np.cos(2 * np.pi * (points - 1))).sum(axis=1)


def seconds(preset: str, budget: int, seed: int) -> tuple[float, float, float]:
    """Time a run without its table, the keeping of the table, and the making of its columns."""
    keeping, add = 0.0, Evaluations.add

    def timed_add(*arguments: Any) -> None:
        nonlocal keeping
        start = process_time()
        add(*arguments)
        keeping += process_time() - start

    with patch.object(Evaluations, "add", timed_add):
        start = process_time()
        result = minimize(rastrigin, [(-5, 5)] * DIMENSION, budget, seed=seed, preset=preset, vectorized=True)
    end = process_time()
    assert len(result.evaluations["value"]) == budget
    return end - start - keeping, keeping, process_time() - end


def tables(repeats: int, scale: float) -> Iterator[str]:
    budget, rows = scaled(BUDGET, scale), []
    for preset in ("auto", "paper"):
        times = [seconds(preset, budget, seed) for seed in range(repeats)]
        keeping, reading = (median(each[part] / each[0] for each in times) for part in (1, 2))
        rows.append(
            {"Preset": preset, "CPU seconds without": f"{median(each[0] for each in times):.2f}"}
            | {"Keeping it adds": f"{keeping:.1%}", "Reading it adds": f"{reading:.1%}"}
            | {"Goal for keeping": f"{GOAL:.0%}", "Met": verdict(keeping < GOAL)}
        )
    yield table(f"The table of {budget:,} evaluations of {DIMENSION} variables", rows)
