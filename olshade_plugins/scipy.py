"""OLSHADE-CS as a method of `scipy.optimize.minimize`."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .coercion import as_numbers
from .core.options.checks import one_of, real_number
from .core.options.presets import DEFAULT_BUDGET_PER_VARIABLE, check_budget
from .core.types import Floats
from .extras import require
from .result import Result
from .solve import minimize
from .space import Space

__all__ = ["scipy_method"]

_optimize = require("scipy.optimize", "scipy_method", "all")

_PASSED_ON = ("seed", "settings", "target", "workers", "max_pending", "checkpoint", "progress")
_DERIVATIVES = ("jac", "hess", "hessp")
_SUCCESS, _INFEASIBLE, _FAILED, _STOPPED = 0, 1, 2, 99  # SciPy's own methods report a stop as 99.


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: tuple[Any, ...] = (),
    *,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    budget: int | None = None,
    preset: str = "auto",
    equality_tolerance: float = 1e-4,
    **options: Any,
) -> Any:
    """Minimise within bounds. Pass this as `method=` to `scipy.optimize.minimize`.

    >>> from scipy.optimize import minimize, rosen
    >>> options = {"budget": 1000, "seed": 1}
    >>> result = minimize(rosen, [-1, 2], method=scipy_method, bounds=[(-3, 3)] * 2, options=options)
    >>> result.x.round(2).tolist(), result.nfev
    ([1.0, 1.0], 1000)

    Args:
        fun: Called as `fun(x, *args)`. NaN and infinities are failures, which rank last.
        x0: The point to evaluate first. It is clipped to the bounds.
        args: Further arguments of `fun`.
        bounds: A `Bounds`, or a (low, high) pair for each variable. All must be finite.
        constraints: A dictionary, `LinearConstraint` or `NonlinearConstraint`, or a list of them.
        callback: Called as results come in with the best point so far, or with an `OptimizeResult` if its
            one parameter is named `intermediate_result`. To stop, raise `StopIteration` or return True.
        budget: How many evaluations to spend. By default, 1,000 per variable.
        preset: "auto", or "paper", which needs a budget.
        equality_tolerance: How far from exact an equality constraint may be and still count as met.
        **options: `seed`, `settings`, `target`, `workers`, `max_pending`, `checkpoint` and `progress`, as
            for `olshade_plugins.minimize`. Derivatives are ignored. Others give an `OptimizeWarning`.

    Returns:
        An `OptimizeResult` with `x`, `fun`, `violation`, `nfev`, `nit`, `success`, `status` and `message`.

    Raises:
        TypeError, ValueError: An argument is wrong or past a limit, or `fun` returns no number.
    """
    ignored = [
        name for name in options if name not in _PASSED_ON + _DERIVATIVES and options[name] is not None
    ]
    if ignored:
        _warn(f"Unknown solver options: {', '.join(ignored)}. OLSHADE-CS stops by its budget or target.")
    start = np.atleast_1d(as_numbers("x0", x0))
    space = Space(_pairs(bounds, len(start)))
    if start.shape != (len(space),):
        raise ValueError(f"x0 has the shape {start.shape}, and there are bounds for {len(space)} variables.")
    tolerance = real_number("equality_tolerance", equality_tolerance, 0)
    if isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
        constraints = [] if constraints is None else [constraints]
    watcher = None if callback is None else _Watcher(callback)
    result = minimize(
        partial(_call, fun, args),
        space.variables,
        check_budget(budget, preset) or DEFAULT_BUDGET_PER_VARIABLE * len(space),
        preset=preset,
        x0=np.clip(start, space.low, space.high),
        constraints=[_excess(constraint, len(space), tolerance) for constraint in constraints],
        callback=watcher,
        **{name: options[name] for name in _PASSED_ON if name in options},
    )
    return _final(result, stopped=watcher is not None and watcher.stopped)


@dataclass(frozen=True, eq=False)
class _Excess:
    """How far a function's values are outside their limits: at most 0 where they are within."""

    function: Callable[[Floats], Any]
    lower: Floats
    upper: Floats

    def __call__(self, x: Floats) -> Floats:
        values = as_numbers("A constraint's result", self.function(x)).ravel()
        with np.errstate(invalid="ignore"):  # An infinite value is within an infinite limit.
            return np.fmax(self.lower - values, values - self.upper)


class _Watcher:
    """A SciPy callback as one of `minimize`."""

    def __init__(self, callback: Callable[..., Any]) -> None:
        if not callable(callback):
            raise TypeError(f"callback is {callback!r}: it must be a function.")
        try:
            self._wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
        except ValueError:  # Some built-in functions have no signature.
            self._wants_result = False
        self._callback = callback
        self.stopped = False

    def __call__(self, result: Result) -> bool:
        try:
            if self._wants_result:
                answer = self._callback(intermediate_result=_converted(result))
            else:
                answer = self._callback(result.x)
        except StopIteration:
            answer = True
        self.stopped = answer is True or answer is np.True_
        return self.stopped


def _pairs(bounds: Any, count: int) -> Any:
    if bounds is None:
        raise ValueError("OLSHADE-CS searches a box: pass finite bounds for every variable.")
    if not isinstance(bounds, _optimize.Bounds):
        return bounds
    pairs = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).tolist()
    return pairs * count if len(pairs) == 1 else pairs


def _excess(constraint: Any, count: int, tolerance: float) -> _Excess:
    function: Any
    if isinstance(constraint, Mapping):
        kind = str(constraint.get("type")).lower()
        one_of("A constraint's type", kind, ("eq", "ineq"))
        function, args = constraint.get("fun"), constraint.get("args", ())
        lower, upper = 0.0, 0.0 if kind == "eq" else np.inf
    elif isinstance(constraint, _optimize.LinearConstraint):
        if constraint.A.shape[1] != count:
            raise ValueError(f"A LinearConstraint has {constraint.A.shape[1]} columns for {count} variables.")
        function, args, lower, upper = constraint.A.dot, (), constraint.lb, constraint.ub
    elif isinstance(constraint, _optimize.NonlinearConstraint):
        function, args, lower, upper = constraint.fun, (), constraint.lb, constraint.ub
    else:
        raise TypeError(
            f"A constraint is {constraint!r}: it must be a dict, LinearConstraint or NonlinearConstraint."
        )
    if not callable(function):
        raise TypeError(f"A constraint's fun is {function!r}: it must be a function.")
    if np.any(getattr(constraint, "keep_feasible", False)):
        _warn("OLSHADE-CS ignores a constraint's keep_feasible: it evaluates infeasible points too.")
    low, high = as_numbers("A constraint's lb", lower), as_numbers("A constraint's ub", upper)
    if not np.all(low <= high):
        raise ValueError(f"A constraint has the limits {lower} and {upper}: lb must not exceed ub.")
    slack = np.where(low == high, tolerance, 0.0)
    return _Excess(partial(_call, function, tuple(args)), low - slack, high + slack)


def _call(function: Callable[..., Any], args: tuple[Any, ...], x: Floats) -> Any:
    return function(x, *args)


def _converted(result: Result) -> Any:
    return _optimize.OptimizeResult(
        x=result.x, fun=result.fun, violation=result.violation, nfev=result.nfev, nit=result.nfev
    )


def _final(result: Result, stopped: bool) -> Any:
    status, message = _STOPPED if stopped else _SUCCESS, result.message
    if not stopped and not np.isfinite([result.fun, result.violation]).all():
        status, message = _FAILED, f"{message} Every evaluation failed."
    elif not stopped and result.violation:
        status, message = _INFEASIBLE, f"{message} No point met the constraints."
    return _optimize.OptimizeResult(_converted(result), success=not status, status=status, message=message)


def _warn(message: str) -> None:
    warnings.warn(message, _optimize.OptimizeWarning, stacklevel=4)
