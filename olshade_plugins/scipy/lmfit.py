"""What lmfit leaves out when it calls a method of SciPy."""

import math
import sys
from typing import Any


def minimizer_of(fun: Any) -> Any:
    """Give the lmfit `Minimizer` that `fun` is a method of, or None."""
    owner, lmfit = getattr(fun, "__self__", None), sys.modules.get("lmfit")
    return owner if lmfit and isinstance(owner, lmfit.Minimizer) else None


def bounds_of(minimizer: Any) -> list[tuple[float, float]]:
    """Give the box of lmfit's own variables. It maps each to its parameter's range by a sine."""
    result = minimizer.result
    for name in result.var_names:
        if not math.isfinite(result.params[name].max - result.params[name].min):
            raise ValueError(f"OLSHADE-CS searches a box: give the parameter {name!r} a finite min and max.")
    return [(-math.pi / 2, math.pi / 2)] * len(result.var_names)


def most_evaluations(minimizer: Any) -> float:
    """Count what may be spent. Past `max_nfev`, lmfit aborts and reports the last point, not the best."""
    return max(1, minimizer.max_nfev - 1)  # It evaluates the answer once more.
