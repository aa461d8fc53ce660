"""How many digits of NIST's certified values `least_squares` gives: `python -m benchmarks certified`.

Each fit spends its whole budget. It has converged if it is solved, as in the experiment `nist`. Peaks or
decays may change places, and a width its sign, so parameters are compared in the order of their sizes.
Errors and the widths of 95% intervals are also compared with `curve_fit`'s, at the certified parameters.
"""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from benchmarks.experiment import FIRST_REPORTING_INSTANCE
from benchmarks.report.markdown import table
from benchmarks.suites import nist
from benchmarks.suites.residuals import TOLERANCE
from olshade_plugins import least_squares

CERTIFIED_DIGITS = 11
GOALS = {"parameters": 4, "errors": 2, "as_curve_fit": 2, "with_absolute_sigma": 2}


class Agreement(NamedTuple):
    """The fewest correct digits among the parameters, and among their standard errors."""

    converged: bool
    parameters: float
    errors: float
    as_curve_fit: float
    """With `with_absolute_sigma`: among the errors and the intervals' widths, against SciPy's."""
    with_absolute_sigma: float


def digits(found: np.ndarray, certified: np.ndarray) -> float:
    """NIST's log relative error. A value that is missing has no correct digit."""
    error = np.nan_to_num(np.abs(found / certified - 1), nan=1.0).max()
    return float(-np.log10(np.clip(error, 10.0**-CERTIFIED_DIGITS, 1.0))) + 0.0


def by_curve_fit(residuals: Callable[..., np.ndarray], start: np.ndarray, absolute: bool) -> np.ndarray:
    """Give the errors, and the widths of the intervals as a second row."""
    zeros = np.zeros_like(residuals(start))
    covariance = optimize.curve_fit(
        lambda _, *p: residuals(np.array(p)), None, zeros, start, absolute_sigma=absolute
    )[1]
    spread = stats.norm() if absolute else stats.t(len(zeros) - len(start))
    return np.outer([1, 2 * spread.ppf(0.975)], np.sqrt(covariance.diagonal()))


def measure(function: str, instance: int, budget: int) -> Agreement:
    problem, data = nist.fit(function, 0, instance), nist.dataset(function.split("-")[0])
    theirs, against_scipy = np.abs(data["parameters"]).argsort(), {}
    with TemporaryDirectory() as folder, np.errstate(all="ignore"):
        options = {"x0": problem.start, "seed": instance, "checkpoint": Path(folder, "fit.npz")}
        for absolute in (True, False):  # The second call finds its budget spent, and only reports.
            fit = least_squares(
                problem.evaluate, problem.bounds, budget * len(theirs), absolute_sigma=absolute, **options
            )
            ours = np.abs(fit.x).argsort()
            found = np.array([fit.x_errors, np.ptp(fit.intervals(0.95), axis=1)])
            expected = by_curve_fit(problem.evaluate, data["parameters"], absolute)
            against_scipy[absolute] = digits(found[:, ours], expected[:, theirs])
    return Agreement(
        fit.fun - problem.optimum <= TOLERANCE * (problem.reference - problem.optimum),
        digits(np.abs(fit.x[ours]), np.abs(data["parameters"][theirs])),
        digits(fit.x_errors[ours], data["errors"][theirs]),
        against_scipy[False],
        against_scipy[True],
    )


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks certified", description=__doc__)
    parser.add_argument("--budget", type=int, default=100, help="per variable (default: 100)")
    parser.add_argument("--instance", type=int, default=FIRST_REPORTING_INSTANCE, help="the bounds and seed")
    parser.add_argument("--functions", nargs="+", choices=nist.FUNCTIONS, metavar="NAME", help="only these")
    flags = parser.parse_args(argv)
    fits = {name: measure(name, flags.instance, flags.budget) for name in flags.functions or nist.FUNCTIONS}
    converged = {name: fit._asdict() for name, fit in fits.items() if fit.converged}
    rows = [
        {
            "Of": kind.replace("as_", "as ").replace("with_", "with "),
            "Goal": goal,
            "Median": float(np.median([fit[kind] for fit in converged.values()])),
        }
        | {"Fits that meet it": sum(fit[kind] >= goal for fit in converged.values())}
        | {
            "Misses": ", ".join(
                f"{name} ({fit[kind]:.1f})" for name, fit in converged.items() if fit[kind] < goal
            )
        }
        for kind, goal in GOALS.items()
        if converged
    ]
    print(table(f"Correct digits in the {len(converged)} of {len(fits)} fits that converged", rows))
