"""The method itself, its callback and its result."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..core.options.checks import real_number
from ..core.options.presets import DEFAULT_BUDGET_PER_VARIABLE, check_budget
from ..results.outcomes import EQUALITY_TOLERANCE
from ..results.result import Result
from ..solve import minimize
from ..space.numbers import as_numbers
from . import lmfit
from .arguments import CAPS, capped, check_solvable, limited, optimize, seed_of, space_of, uncached, warn

_PASSED_ON = ("settings", "sigma0", "catch", "timeout", "retries", "max_pending", "checkpoint", "progress")
_STOPPING = ("target", "max_time", "patience", "tol")
_TRANSLATED = ("seed", "rng", "workers", "integrality", "disp", *CAPS)
_DERIVATIVES = ("jac", "hess", "hessp")
_SUCCESS, _INFEASIBLE, _FAILED, _CUT_OFF = range(4)
_FINISHED = ("The budget", "The target", "The best value", "The time limit")  # How such messages begin.
_STOPPED = 99  # As SciPy's own methods report it.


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
    equality_tolerance: float = EQUALITY_TOLERANCE,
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
        x0: The point to evaluate first. It is brought within the bounds and the linear constraints.
        args: Further arguments of `fun`.
        bounds: A `Bounds`, or a (low, high) pair for each variable or for all. Any may be infinite or None.
        constraints: A dictionary, `LinearConstraint` or `NonlinearConstraint`, or a list of them.
            Outside an inequality with `keep_feasible=True`, `fun` is never called and no budget is spent.
        callback: Called as results come in with the best point so far, or with an `OptimizeResult` if its
            one parameter is named `intermediate_result`. To stop, raise `StopIteration` or return True.
        budget: How many evaluations to spend. By default, 1,000 per variable.
        preset: "auto", or "paper", which needs a budget.
        equality_tolerance: How far from exact an equality constraint may be and still count as met.
        **options: `seed`, `settings`, `sigma0`, `target`, `max_time`, `patience` with `tol`, `catch`,
            `timeout`, `retries`, `workers`, `max_pending`, `checkpoint` and `progress`, as for
            `olshade_plugins.minimize`, and SciPy's `maxfev`, `maxfun`, `integrality`, `rng` and `disp`.
            Derivatives are ignored. Others give an `OptimizeWarning`.

    Returns:
        An `OptimizeResult` with `x`, `fun`, `violation`, `standard_error`, `nfev`, `nit`, `failures`,
        `success`, `status` and `message`.

    Raises:
        TypeError, ValueError: An argument is wrong or past a limit, `fun` returns no number, the linear
            constraints have no solution, or no point was found that `keep_feasible` allows.
    """
    if (minimizer := lmfit.minimizer_of(fun)) is not None:
        bounds = lmfit.bounds_of(minimizer) if bounds is None else bounds
        most = min(lmfit.most_evaluations(minimizer), options.get("maxfev") or np.inf)
        options |= {"maxfev": most, "maxiter": None}  # lmfit adds a `maxiter` that is never reached.
    options = {name: value for name, value in options.items() if value is not None}
    passed_on = set(_PASSED_ON + _STOPPING) - (set() if "patience" in options else {"tol"})
    known = {*passed_on, *_TRANSLATED, *_DERIVATIVES}
    if ignored := [name for name in options if name not in known]:
        warn(f"Unknown solver options: {', '.join(ignored)}. Stop by budget, target, max_time or patience.")
    start = np.atleast_1d(as_numbers("x0", x0))
    space = space_of(bounds, len(start), options.get("integrality"))
    if start.shape != (len(space),):
        raise ValueError(f"x0 has the shape {start.shape}, and there are bounds for {len(space)} variables.")
    tolerance = real_number("equality_tolerance", equality_tolerance, 0)
    if isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
        constraints = [] if constraints is None else [constraints]
    constraints = [limited(constraint, len(space), tolerance) for constraint in constraints]
    check_solvable(constraints, space)
    watcher = None if callback is None else _Watcher(callback)
    budget = check_budget(capped(budget, options), preset) or DEFAULT_BUDGET_PER_VARIABLE * len(space)
    workers = options.get("workers", 1)
    result = minimize(
        uncached(fun, args),
        space.variables,
        budget,
        seed=seed_of(options.get("seed"), options.get("rng")),
        preset=preset,
        x0=space.on_grid(start[None])[0],
        constraints=constraints,
        callback=watcher,
        workers=1 if workers is map else workers,
        **{name: options[name] for name in passed_on if name in options},
    )
    finished = result.message.startswith(_FINISHED)
    final = _final(result, _STOPPED if watcher and watcher.stopped else _SUCCESS if finished else _CUT_OFF)
    if options.get("disp"):
        print(f"{final.message}\nBest value: {final.fun:g}\nFunction evaluations: {final.nfev}")
    return final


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


def _converted(result: Result) -> Any:
    return optimize.OptimizeResult(
        x=result.x,
        fun=result.fun,
        violation=result.violation,
        standard_error=result.standard_error,
        nfev=result.nfev,
        nit=result.nfev,
        failures=result.failures,
    )


def _final(result: Result, status: int) -> Any:
    if status == _SUCCESS and not result.success:
        status = _INFEASIBLE if np.isfinite([result.fun, result.violation]).all() else _FAILED
    outcome = {"success": not status, "status": status, "message": result.message}
    return optimize.OptimizeResult(_converted(result), **outcome)
