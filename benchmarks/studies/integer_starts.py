"""How long an integer start takes to refine in narrow and wide ranges: `python -m benchmarks integer-starts`.

The start is up to five levels from the minimum in each of six integers. A run ends at the minimum.
The level sets are turned at random, and four times as long as they are wide.
"""

import argparse
from collections.abc import Callable, Sequence

import numpy as np

from benchmarks.report.markdown import table
from olshade_plugins import Integer, minimize

SIZE, DISTANCE = 6, 5
WIDTHS = (20, 1000, 100_000)
SHAPES: dict[str, Callable[[np.ndarray], float]] = {
    "bowl": lambda z: z @ z,
    "dip in a plateau": lambda z: 1 - np.exp(-z @ z / 200),
    "cone": lambda z: np.abs(z).sum(),
}


def evaluations(shape: str, width: int, seed: int, budget: int) -> float:
    """Count them, or give infinity if the budget runs out."""
    rng = np.random.default_rng(seed)
    mixing = np.linspace(0.5, 2, SIZE)[:, None] * np.linalg.qr(rng.standard_normal((SIZE, SIZE)))[0]
    best = DISTANCE + (rng.random(SIZE) * (width - 2 * DISTANCE)).astype(int)
    start = best + rng.integers(-DISTANCE, DISTANCE + 1, SIZE)
    bounds = [Integer(0, width)] * SIZE
    result = minimize(
        lambda x: SHAPES[shape](mixing @ (x - best)), bounds, budget, seed=seed, x0=start, target=0.0
    )
    return result.nfev if result.fun == 0 else np.inf


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks integer-starts", description=__doc__)
    parser.add_argument("--budget", type=int, default=2000)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--tuning", action="store_true", help="count the seeds from 1, and not from 101")
    flags = parser.parse_args(argv)
    seeds = [(1 if flags.tuning else 101) + count for count in range(flags.seeds)]
    rows = [
        {"Objective": shape}
        | {
            f"{width:,} wide": np.median([evaluations(shape, width, seed, flags.budget) for seed in seeds])
            for width in WIDTHS
        }
        for shape in SHAPES
    ]
    print(table(f"Median evaluations to the minimum, of {flags.seeds} runs", rows))
