"""The one-call door for one objective."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from ..core.options.settings import Settings
from ..outcomes import EQUALITY_TOLERANCE
from ..result import Result
from ..space import Bounds, Space
from .call import solve
from .evaluation import Function, Functions, Objective
from .workers import Map


def minimize(
    fun: Function,
    bounds: Bounds,
    budget: int | None = None,
    *,
    seed: int | None = None,
    preset: str = "auto",
    settings: Settings | None = None,
    x0: Any = None,
    sigma0: ArrayLike | None = None,
    constraints: Functions = None,
    equalities: Functions = None,
    equality_tolerance: ArrayLike = EQUALITY_TOLERANCE,
    vectorized: bool = False,
    target: float | None = None,
    callback: Callable[[Result], Any] | None = None,
    workers: int | Executor | Map = 1,
    max_pending: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Result:
    """Minimise a function with OLSHADE-CS.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5), (2, 3)], budget=200, seed=1)
    >>> result.x.round(3).tolist(), result.nfev
    ([1.0, 2.0], 200)

    Args:
        fun: Takes a point, an array, and returns a number. NaN, infinities and masked values are failures,
            which rank last.
        bounds: For each variable a (low, high) pair, `Float`, `Integer` or `Categorical`.
        budget: How many evaluations to spend. Without one, the search runs until `target` or `callback`
            stops it; with neither of those, the budget is 1,000 per variable.
        seed: A whole number from 0. It repeats a run exactly, unless workers finish in another order.
        preset: "auto", or "paper", which needs a budget.
        settings: Overrides of the preset.
        x0: A point to evaluate first, and to refine if it is good.
        sigma0: How far `x0` may be from the optimum, in the variables' units: a number, or one for each.
            Without it the search finds that out.
        constraints: A function of the point, or a list of them. Each returns a number or several, and a
            point is feasible where all are at most 0.
        equalities: The same, for numbers that must be 0. Keep their signs.
        equality_tolerance: How far from 0 they may be: a number, or one for each.
        vectorized: Whether all these functions take an (n, D) array and return n numbers or rows.
        target: Stop at a feasible value this low. Under noise, the answer must be two standard errors lower.
        callback: Called with the `Result` so far whenever results come in. It stops the search by
            returning True or raising `StopIteration`.
        workers: A number of processes (-1 for one per core), any `concurrent.futures.Executor`, or a
            function like `map`. With a number, an evaluation whose process dies is a failure. If an
            executor is closed or cancels a job, the result so far is returned.
        max_pending: How many jobs to keep submitted. By default, as many as there are workers.
        checkpoint: A file that is kept up to date, and resumed from if it exists. `budget` counts the
            evaluations in it too, and may be raised.
        progress: Whether to show a bar with the phase and the best value. It needs the [progress] extra.

    Returns:
        The best point: feasible before infeasible, then by violation, then by value. With
        `Settings(noisy=True)`, the point believed best, with an estimate of its value.

    Raises:
        TypeError, ValueError: An argument is wrong or past a limit, `fun` returns no number, or the
            checkpoint is damaged or from another problem.
        BrokenProcessPool: Every evaluation kills its process.
        BaseException: Whatever `fun` raises, and `KeyboardInterrupt`, pass through. The exception's
            `olshade_result` attribute holds the `Result` so far, or None if there is none.
    """
    objective = Objective(
        fun, constraints, equalities, equality_tolerance, vectorized=vectorized, several=False
    )
    return solve(
        objective,
        Space(bounds),
        budget,
        seed=seed,
        preset=preset,
        settings=settings,
        x0=x0,
        sigma0=sigma0,
        target=target,
        callback=callback,
        workers=workers,
        max_pending=max_pending,
        checkpoint=checkpoint,
        progress=progress,
    )
