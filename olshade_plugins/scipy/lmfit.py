"""What lmfit leaves out when it calls a method of SciPy."""

import math
import sys
from typing import Any

_RANGES = (-math.inf, math.inf), (0.0, math.inf), (-math.pi / 2, math.pi / 2)  # By the number of bounds.


def minimizer_of(fun: Any) -> Any:
    """Give the lmfit `Minimizer` that `fun` is a method of, or None."""
    owner, lmfit = getattr(fun, "__self__", None), sys.modules.get("lmfit")
    return owner if lmfit and isinstance(owner, lmfit.Minimizer) else None


def bounds_of(minimizer: Any) -> list[tuple[float, float]]:
    """Give the ranges of lmfit's own variables. It maps them by a sine to two bounds, or by a root to one."""
    parameters = [minimizer.result.params[name] for name in minimizer.result.var_names]
    return [_RANGES[math.isfinite(each.min) + math.isfinite(each.max)] for each in parameters]


def most_evaluations(minimizer: Any) -> float:
    """Count what may be spent. Past `max_nfev`, lmfit aborts, and reports the last point or raises.

    After the search it evaluates the answer once more. With numdifftools, it then measures a Hessian. Where
    that would leave the search too little, `max_nfev` is raised for it: lmfit leaves it out of `nfev`.
    """
    count, most = len(minimizer.result.var_names), minimizer.max_nfev - 1
    if minimizer.calc_covar and sys.modules["lmfit.minimizer"].HAS_NUMDIFFTOOLS:
        hessian = 2 * count**2 + 1
        if most >= 2 * hessian:
            return most - hessian
        minimizer.max_nfev += hessian
    return max(1, most)
