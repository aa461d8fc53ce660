"""What `patience` saves and loses on the real problems: `python -m benchmarks patience`.

Each run spends its whole budget. Patience changes no point, so its table shows where each would stop it.
"""

import argparse
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np

from benchmarks.objective import SOLVED
from benchmarks.optimizers.ours import bounds_of
from benchmarks.report.markdown import table
from benchmarks.suites import real
from olshade_plugins import minimize

PATIENCES = (10, 25, 50, 100, 200, 400)  # Per variable.
TOL = 1e-6
LOSSES = {"Runs made worse": TOL, "by over 0.1%": 1e-3, "by over 1%": 1e-2, "by over 10%": 0.1}


def stop_of(values: np.ndarray, patience: int, tol: float = TOL) -> int:
    """Count the evaluations that a run with these values makes under `patience`."""
    last, gained_at = np.inf, 0
    for count, value in enumerate(values.tolist(), 1):
        if np.isfinite(value) and (last == np.inf or last - value > tol * abs(last)):
            last, gained_at = value, count
        if count - gained_at >= patience:
            return count
    return len(values)


def measure(name: str, seed: int, budget: int) -> list[list[float]]:
    """Give for each patience the shares of the evaluations saved and of the best value lost."""
    problem = real.problem(name)
    dimension = len(problem.variables)
    result = minimize(problem.evaluate, bounds_of(problem), budget * dimension, seed=seed, vectorized=True)
    values = np.where(result.evaluations["failed"], np.inf, result.evaluations["value"])
    stops = [stop_of(values, patience * dimension) for patience in PATIENCES]
    losses = [max(values[:stop].min() - result.fun - SOLVED, 0.0) for stop in stops]
    return [
        [1 - stop / len(values), loss / max(abs(result.fun), SOLVED)]
        for stop, loss in zip(stops, losses, strict=True)
    ]


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks patience", description=__doc__)
    parser.add_argument("--budget", type=int, default=1000, help="per variable (default: 1000)")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--tuning", action="store_true", help="use the tuning half of the problems")
    parser.add_argument("--functions", nargs="+", choices=real.TASKS, metavar="NAME", help="only these")
    parser.add_argument("--jobs", type=int, default=1)
    flags = parser.parse_args(argv)
    names = flags.functions or (real.TUNING if flags.tuning else real.REPORTING).functions
    runs = product(names, range(1, flags.seeds + 1), [flags.budget])
    with ProcessPoolExecutor(flags.jobs) as pool:
        saved, lost = np.array(list(pool.map(measure, *zip(*runs, strict=True)))).T
    rows = [
        {"Patience per variable": patience, "Evaluations saved": f"{shares.mean():.0%}"}
        | {heading: int((losses > least).sum()) for heading, least in LOSSES.items()}
        for patience, shares, losses in zip(PATIENCES, saved, lost, strict=True)
    ]
    title = f"{saved.shape[1]} runs of {flags.budget:,} evaluations per variable on {len(names)} problems"
    print(table(title, rows, "A loss is a share of the whole run's best value, and must exceed 1e-8."))
