"""Least-squares solvers. Each peer begins at the start, if there is one, and then restarts at random."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import olshade_plugins as olshade
from benchmarks.optimizers import Optimizer
from benchmarks.suites.residuals import FitMeter, squares

_HUGE = 1e50  # Stands in for a residual that is not finite, on which DFO-LS would give up.
_EVOLVING_SHARE = 0.7  # Of the budget, before the polish.
_POPULATION_PER_VARIABLE = 5  # SciPy's default of 15 would leave under five generations.


def ours(meter: FitMeter, seed: int, **options: Any) -> None:
    fit = meter.problem
    olshade.least_squares(meter, fit.bounds, meter.budget, x0=fit.start, seed=seed, **options)


def summed(meter: FitMeter, seed: int) -> None:
    fit = meter.problem
    olshade.minimize(lambda x: squares(meter(x)), fit.bounds, meter.budget, x0=fit.start, seed=seed)


def restarted(descend: Callable[[FitMeter, np.ndarray], None], meter: FitMeter, seed: int) -> None:
    rng, start = np.random.default_rng(seed), meter.problem.start
    while meter.spent < meter.budget:
        # SciPy refuses a start whose residuals are not finite, and either peer's algebra can break down.
        with suppress(ValueError, np.linalg.LinAlgError, OverflowError, AssertionError):
            descend(meter, rng.uniform(*meter.problem.corners) if start is None else start)
        start = None


def _scipy(meter: FitMeter, start: np.ndarray, **options: Any) -> None:
    from scipy.optimize import least_squares

    least_squares(meter, start, bounds=tuple(meter.problem.corners), **options)


def _dfols(meter: FitMeter, start: np.ndarray, by_start: bool = False) -> None:
    """It has one radius for all variables, so its manual asks for scaling: by the bounds, or by hand."""
    import dfols

    unit = np.abs(start) if by_start else 1.0
    dfols.solve(
        lambda x: np.nan_to_num(meter(x * unit), nan=_HUGE).clip(-_HUGE, _HUGE),
        start / unit,
        bounds=tuple(meter.problem.corners / unit),
        scaling_within_bounds=not by_start,
        maxfun=meter.budget,
        do_logging=False,
    )


def evolved_and_polished(meter: FitMeter, seed: int) -> None:
    from scipy.optimize import differential_evolution

    fit = meter.problem
    size = _POPULATION_PER_VARIABLE * len(fit.variables)
    found = differential_evolution(
        lambda x: squares(meter(x)),
        fit.bounds,
        maxiter=max(0, int(_EVOLVING_SHARE * meter.budget / size) - 1),
        popsize=_POPULATION_PER_VARIABLE,
        seed=seed,
        polish=False,
        x0=fit.start,
    )
    for member in found.population[found.population_energies.argsort()]:
        with suppress(ValueError, np.linalg.LinAlgError):
            _scipy(meter, member, x_scale="jac")


LEAST_SQUARES = Optimizer("least_squares", ours, ours=True)
SUMMED = Optimizer("minimize", summed, ours=True)
DFOLS = Optimizer("DFO-LS", partial(restarted, _dfols), anytime=True)
DFOLS_BY_START = Optimizer(
    "DFO-LS-x0-units", partial(restarted, partial(_dfols, by_start=True)), anytime=True
)
SCIPY = Optimizer("scipy-TRF", partial(restarted, _scipy), anytime=True)
SCIPY_SCALED = Optimizer("scipy-TRF-jac", partial(restarted, partial(_scipy, x_scale="jac")), anytime=True)
SCIPY_DE = Optimizer("scipy-DE-then-TRF", evolved_and_polished)
