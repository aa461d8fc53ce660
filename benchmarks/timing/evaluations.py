"""What the table of evaluations adds to the time of a vectorized run whose function costs next to nothing.

One run is made with and without the table, at the same time on one core, so that both meet the same load.
"""

import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from time import process_time
from unittest.mock import patch

import numpy as np

from benchmarks.report.markdown import table, verdict
from benchmarks.timing.clock import scaled
from olshade_plugins import minimize
from olshade_plugins.results.evaluations import Evaluations

BUDGET, DIMENSION, GOAL = 200_000, 10, 0.05


def rastrigin(points: np.ndarray) -> np.ndarray:
    return ((points - 1) ** 2 - 10 * np.cos(2 * np.pi * (points - 1))).sum(axis=1)


def seconds(preset: str, budget: int, seed: int, keeps_table: bool) -> tuple[float, float]:
    """Time a run, and then the making of its table's columns."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with nullcontext() if keeps_table else patch.object(Evaluations, "add", lambda *_: None):
        start = process_time()
        result = minimize(rastrigin, [(-5, 5)] * DIMENSION, budget, seed=seed, preset=preset, vectorized=True)
    end = process_time()
    assert len(result.evaluations["value"]) == budget * keeps_table
    return end - start, process_time() - end


def compare(preset: str, budget: int, seed: int) -> tuple[float, float, float]:
    """Give the seconds without the table, and the shares that keeping it and reading it add."""
    with ProcessPoolExecutor(2) as pool:
        (without, _), (keeping, reading) = pool.map(partial(seconds, preset, budget, seed), (False, True))
    return without, keeping / without - 1, reading / without


def tables(repeats: int, scale: float) -> Iterator[str]:
    budget, rows = scaled(BUDGET, scale), []
    for preset in ("auto", "paper"):
        without, keeping, reading = np.median(
            [compare(preset, budget, seed) for seed in range(repeats)], axis=0
        )
        rows.append(
            {"Preset": preset, "CPU seconds without": f"{without:.2f}"}
            | {"Keeping it adds": f"{keeping:.1%}", "Reading it adds": f"{reading:.1%}"}
            | {"Goal for keeping": f"{GOAL:.0%}", "Met": verdict(keeping < GOAL)}
        )
    yield table(f"The table of {budget:,} evaluations of {DIMENSION} variables", rows)
