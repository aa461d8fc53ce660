"""Draw the manual's picture of one search: `python -m benchmarks overview`."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from benchmarks.suites import bbob
from olshade_plugins import minimize, plot


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks overview", description=__doc__)
    parser.add_argument("--plots", type=Path, default=Path(__file__).parents[2] / "docs" / "images")
    flags = parser.parse_args(argv)
    problem = bbob.plain("17", 5, 1)
    result = minimize(
        lambda points: [value - problem.optimum for value in problem.evaluate(points)],
        problem.bounds,
        budget=12_000,
        seed=1,
        vectorized=True,
    )
    plot.overview(result).savefig(flags.plots / "overview.png", dpi=80)
