"""The CEC competitions' measure of an algorithm's cost, (T2 - T1)/T0, as in the paper's Figure 2.

T0 is a fixed arithmetic loop, T1 is 200,000 evaluations of CEC 2020's F1, and T2 is a run of that length.
T1 is timed inside the run, on the optimizer's own batches. T0 runs in Python, which is slower at it than
the paper's MATLAB, so compare the figures with each other and not with the published ones.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from statistics import median
from time import process_time

from tqdm import tqdm

from benchmarks.experiments.paper import named_variant
from benchmarks.optimizers import ours, peers
from benchmarks.report.markdown import table
from benchmarks.suites import cec
from benchmarks.timing.clock import TimedObjective, scaled, timed

LOOPS = 1_000_000
EVALUATIONS = 200_000
DIMENSIONS = (5, 10, 15, 20)
OPTIMIZERS = (ours.PAPER, named_variant("L-SHADE"), peers.L_SHADE)


def arithmetic_seconds(loops: int) -> float:
    start = process_time()
    for index in range(loops):
        x = 0.55 + index
        x = math.exp(math.log(math.sqrt(((x + x) / 2) ** 2)))
        x /= x + 2
    return process_time() - start


def tables(repeats: int, scale: float) -> Iterator[str]:
    budget = scaled(EVALUATIONS, scale)
    t0 = median(arithmetic_seconds(scaled(LOOPS, scale)) for _ in range(repeats))
    samples = defaultdict(list)
    for seed, dimension, optimizer in tqdm(
        list(product(range(repeats), DIMENSIONS, OPTIMIZERS)), desc="cost"
    ):
        problem = replace(cec.cec2020("1", dimension, 1), optimum=None)
        samples[optimizer, dimension].append(
            budget * timed(optimizer, TimedObjective(problem, budget), seed).overhead
        )
    rows = [
        {"Optimizer": optimizer.name}
        | {
            f"D = {dimension}": f"{median(samples[optimizer, dimension]) / t0:.2f}"
            for dimension in DIMENSIONS
        }
        for optimizer in OPTIMIZERS
    ]
    yield table(f"(T2 - T1)/T0 for {budget:,} evaluations", rows, f"T0 is {t0:.3f} s.")
