"""SciPy's local methods, restarted at random points until the budget ends. Gradients are finite differences.

COBYQA and COBYLA have one radius for all variables, so they work in units of a tenth of each range, or
of a given start. Their first radius is then Powell's advice, a tenth of the largest change expected.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer
from benchmarks.outputs import Recorder, once_per_point

_FIRST_RADIUS = 0.1
# The default tolerances stop short of errors of 1e-8. With them, these peers would score less.
_OPTIONS = {
    "SLSQP": {"ftol": 1e-11, "maxiter": 1000},
    "L-BFGS-B": {"ftol": 1e-14, "gtol": 1e-9},
    "COBYQA": {"final_tr_radius": 1e-8},
    "COBYLA": {"tol": 1e-8},
}


def restarted(method: str, objective: Objective, seed: int) -> None:
    _restart(method, objective, seed, objective, {})


def restarted_under_constraints(method: str, recorder: Recorder, seed: int) -> None:
    problem, evaluate = recorder.problem, once_per_point(recorder)
    constraints = {}
    if problem.inequalities:
        constraints["ineq"] = lambda x: -evaluate(x).inequalities
    if problem.equalities:
        constraints["eq"] = lambda x: evaluate(x).equalities.copy()
    _restart(method, recorder, seed, lambda x: evaluate(x).objectives[0], constraints, problem.start)


def _restart(
    method: str,
    meter: Objective | Recorder,
    seed: int,
    function: Callable[[Any], float],
    constraints: dict[str, Callable[[Any], Any]],
    start: np.ndarray | None = None,
) -> None:
    from scipy.optimize import Bounds, minimize

    lower, upper = meter.problem.corners
    rng = np.random.default_rng(seed)

    def in_units(given: Callable[[Any], Any], unit: Any) -> Callable[[Any], Any]:
        # COBYLA steps outside its bounds.
        return lambda x: given(np.minimum(np.maximum(x * unit, lower), upper))

    while meter.spent < meter.budget:
        size = upper - lower if start is None else np.abs(start)
        unit = _FIRST_RADIUS * size if method.startswith("COBY") else 1.0
        minimize(
            in_units(function, unit),
            (rng.uniform(lower, upper) if start is None else start) / unit,
            method=method,
            bounds=Bounds(lower / unit, upper / unit),
            constraints=[{"type": kind, "fun": in_units(one, unit)} for kind, one in constraints.items()],
            options=_OPTIONS[method],
        )
        start = None


SLSQP, L_BFGS_B, COBYQA = (
    Optimizer(method, partial(restarted, method), anytime=True) for method in ("SLSQP", "L-BFGS-B", "COBYQA")
)
