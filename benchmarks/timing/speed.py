"""Speed, as ratios between optimizers timed in the same process.

Times are CPU time outside the objective, which is BBOB's rotated Rastrigin with no target to stop at.
Each repeat times every optimizer once, so a change in the machine's load meets them all. A figure is
the median over the repeats.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from statistics import median
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from benchmarks.optimizers import Optimizer, ours, peers
from benchmarks.problem import Problem, box
from benchmarks.report.markdown import cell_name, table, verdict
from benchmarks.suites import bbob
from benchmarks.timing.clock import TimedObjective, scaled, timed

MILLION = 1_000_000
WARM_UP = 30
LARGE_DIMENSION = 10_000
LARGE_BUDGET = 100_000


class Timing(NamedTuple):
    optimizer: Optimizer
    dimension: int
    budget: int


# Ours, the peer, the dimension, the budget, and the largest ratio aimed at.
RATIOS = (
    (ours.PAPER, peers.L_SHADE, 10, MILLION, 1.5),
    (ours.PAPER, peers.L_SHADE, 20, MILLION, 1.3),
    (ours.PAPER, peers.SCIPY_DE_VECTORIZED, 10, MILLION, 0.3),
    (ours.PAPER, peers.SCIPY_DE_VECTORIZED, 20, MILLION, 0.3),
    (ours.ONE_BY_ONE, peers.LQ_CMA_ES, 10, 1000, 0.1),
    (ours.ONE_BY_ONE, peers.SCIPY_DE, 10, MILLION, 1.0),
    (ours.AUTO_NEVERGRAD, peers.NEVERGRAD_DE, 10, 5000, 2.0),
    (ours.AUTO_PYMOO, peers.PYMOO_DE, 10, 100_000, 2.0),
)
# Each is timed at this budget and at ten times it, at D = 10.
GROWTH = (
    (ours.ONE_BY_ONE, 1000),
    (ours.ONE_BY_ONE, 10_000),
    (ours.ONE_BY_ONE, 100_000),
    (ours.PAPER, 100_000),
)
GROWTH_GOAL = 12
MEMORY_GOAL = 1000


def tables(repeats: int, scale: float) -> Iterator[str]:
    overheads = measure_overheads(repeats, scale)
    yield ratio_table(overheads, scale)
    yield growth_table(overheads, scale)


def rastrigin(dimension: int) -> Problem:
    return replace(bbob.plain("15", dimension, 1), optimum=None)


def measure_overheads(repeats: int, scale: float) -> dict[Timing, float]:
    compared = [Timing(one, dimension, budget) for *pair, dimension, budget, _ in RATIOS for one in pair]
    grown = [Timing(optimizer, 10, budget * factor) for optimizer, budget in GROWTH for factor in (1, 10)]
    timings = list(dict.fromkeys(compared + grown))
    for optimizer in dict.fromkeys(timing.optimizer for timing in timings):
        timed(optimizer, TimedObjective(rastrigin(10), WARM_UP), seed=0)
    samples = defaultdict(list)
    for seed, timing in tqdm([(seed, timing) for seed in range(repeats) for timing in timings], desc="speed"):
        objective = TimedObjective(rastrigin(timing.dimension), scaled(timing.budget, scale))
        samples[timing].append(timed(timing.optimizer, objective, seed).overhead)
    return {timing: median(seconds) for timing, seconds in samples.items()}


def ratio_table(overheads: dict[Timing, float], scale: float) -> str:
    rows = []
    for mine, peer, dimension, budget, goal in RATIOS:
        my_time, peer_time = (overheads[Timing(one, dimension, budget)] for one in (mine, peer))
        row = {"Problem": cell_name(dimension, scaled(budget, scale))}
        row |= {"Ours": mine.name, "Our µs": f"{1e6 * my_time:.2f}"}
        row |= {"Peer": peer.name, "Its µs": f"{1e6 * peer_time:.2f}"}
        rows.append(row | _judged(my_time / peer_time, goal))
    note = "Through a host, the time is the whole of its ask and tell. For Optuna, run optuna-cost."
    return table("Time outside the objective, for each evaluation", rows, note)


def growth_table(overheads: dict[Timing, float], scale: float) -> str:
    rows = []
    for optimizer, budget in GROWTH:
        short, long = (
            overheads[Timing(optimizer, 10, size)] * scaled(size, scale) for size in (budget, 10 * budget)
        )
        row = {"Optimizer": optimizer.name, "Budget": scaled(budget, scale), "Seconds": f"{short:.3f}"}
        rows.append(row | {"At ten times the budget": f"{long:.3f}"} | _judged(long / short, GROWTH_GOAL))
    return table("Growth with the budget, D = 10", rows)


def memory_tables(repeats: int, scale: float) -> Iterator[str]:
    dimension, budget = scaled(LARGE_DIMENSION, scale), scaled(LARGE_BUDGET, scale)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        error, seconds, memory = pool.submit(solve_ellipsoid, ours.AUTO, dimension, budget).result()
    row = {"Error": f"{error:.3g}", "Seconds": seconds, "Peak memory, MB": round(memory)}
    row |= {"At most": MEMORY_GOAL, "Met": verdict(memory < MEMORY_GOAL)}
    note = "The memory is the whole process's, with the libraries that the runner has loaded."
    yield table(f"A shifted ellipsoid, {cell_name(dimension, budget)}", [row], note)


def solve_ellipsoid(optimizer: Optimizer, dimension: int, budget: int) -> tuple[float, float, float]:
    """The error, the seconds outside the objective, and this process's peak memory in megabytes."""
    import resource

    shift = np.random.default_rng(0).uniform(-4, 4, dimension)
    weights = np.logspace(0, 6, dimension)
    variables = box([-5] * dimension, [5] * dimension)
    problem = Problem(variables, lambda points: (np.asarray(points) - shift) ** 2 @ weights)
    run = timed(optimizer, TimedObjective(problem, budget), seed=0)
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    return run.best_after(budget), run.total - run.inside, peak_bytes / 1e6


def _judged(ratio: float, goal: float) -> dict[str, str]:
    return {"Ratio": f"{ratio:.2f}", "At most": f"{goal:g}", "Met": verdict(ratio <= goal)}
