"""The one-call door for several objectives."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from ..core.options.settings import Settings
from ..outcomes import EQUALITY_TOLERANCE
from ..result import ParetoResult
from ..space import Bounds, Space
from .call import solve
from .evaluation import Function, Functions, Objective
from .workers import Map


def pareto_search(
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
    callback: Callable[[ParetoResult], Any] | None = None,
    workers: int | Executor | Map = 1,
    max_pending: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> ParetoResult:
    """Minimise two to ten objectives at once, and give the best trade-offs between them.

    >>> front = pareto_search(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), [(-5, 5)], budget=300, seed=1)
    >>> front.fun.min(axis=0).round(1).tolist(), front.nfev
    ([0.0, 0.0], 300)

    Args:
        fun: Takes a point and returns one number for each objective. A NaN or an infinity among them, or
            in their place, is a failure. If it is vectorized, it returns an (n, M) array.
        bounds, budget, seed, settings, x0, sigma0: As for `minimize`.
        preset: Only "auto" takes several objectives.
        constraints, equalities, equality_tolerance, vectorized: As for `minimize`.
        callback: Called with the `ParetoResult` so far whenever results come in. It stops the search by
            returning True or raising `StopIteration`.
        workers, max_pending, checkpoint, progress: As for `minimize`.

    Returns:
        The feasible points that no other dominates.

    Raises:
        ValueError: `fun` returns one number, more than ten, or another count than before.
        BaseException: Whatever `minimize` raises. `olshade_result` then holds a `ParetoResult`.
    """
    if preset == "paper":
        raise ValueError('preset="paper" has one objective. For several, use preset="auto".')
    objective = Objective(
        fun, constraints, equalities, equality_tolerance, vectorized=vectorized, several=True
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
        target=None,
        callback=callback,
        workers=workers,
        max_pending=max_pending,
        checkpoint=checkpoint,
        progress=progress,
    )
