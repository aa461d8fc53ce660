"""What a fit with no stopping rule spends, and loses, by ending early: `python -m benchmarks early-end`.

Each of the calibrations with several minima is fitted until it is solved. One that ends before that is fitted
again with its whole default budget, and is lost if that solves it. A decay with a start shows what is saved.
"""

import argparse
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from benchmarks.experiment import FIRST_REPORTING_INSTANCE
from benchmarks.objective import Finished
from benchmarks.report.markdown import table
from benchmarks.suites import calibrations
from benchmarks.suites.residuals import Fit, FitMeter
from olshade_plugins import least_squares
from olshade_plugins.core.options.presets import DEFAULT_BUDGET_PER_VARIABLE

TIMES = np.linspace(0, 4, 30)
DECAY_BOUNDS = [(0, 10), (0, 5), (-2, 2)], [(0, 100)] * 3, [(0, np.inf)] * 3, [(-np.inf, np.inf)] * 3


def solves(fit: Fit, seed: int, with_start: bool, whole_budget: bool) -> bool:
    budget = DEFAULT_BUDGET_PER_VARIABLE * len(fit.bounds)
    start = np.random.default_rng(seed).uniform(*fit.corners) if with_start else None
    with suppress(Finished):
        least_squares(
            FitMeter(fit, budget), fit.bounds, budget if whole_budget else None, x0=start, seed=seed
        )
        return False
    return True


def decay(seed: int) -> int:
    """Count the evaluations of one fit."""
    data = 3 * np.exp(-1.2 * TIMES) + 0.5 + np.random.default_rng(seed).normal(0, 0.05, len(TIMES))
    bounds = DECAY_BOUNDS[seed % len(DECAY_BOUNDS)]
    with np.errstate(all="ignore"):
        fit = least_squares(
            lambda p: p[0] * np.exp(-p[1] * TIMES) + p[2] - data, bounds, x0=[1] * 3, seed=seed
        )
    return fit.nfev


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks early-end", description=__doc__)
    parser.add_argument("--instances", type=int, default=15, help="of each model (default: 15)")
    parser.add_argument("--starts", action="store_true", help="give each calibration a random x0")
    flags = parser.parse_args(argv)
    seeds, rows = range(FIRST_REPORTING_INSTANCE, FIRST_REPORTING_INSTANCE + flags.instances), []
    for name in calibrations.SEVERAL_MINIMA:
        fits = {seed: calibrations.without_start(name, 0, seed) for seed in seeds}
        missed = [seed for seed, fit in fits.items() if not solves(fit, seed, flags.starts, False)]
        lost = sum(solves(fits[seed], seed, flags.starts, True) for seed in missed)
        rows.append({"Model": name, "Solved": len(fits) - len(missed), "Lost to the early end": lost})
    print(table(f"Of {flags.instances} calibrations of each model", rows))
    spent = list(map(decay, seeds))
    print(f"A decay of three parameters takes {np.median(spent):.0f} evaluations, and at most {max(spent)}.")
