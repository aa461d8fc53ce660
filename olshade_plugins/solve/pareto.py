"""A whole search for several objectives in one call."""

from __future__ import annotations  # So that `help` shows the short names of unions.

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from ..core.options.settings import Settings
from ..known import Known
from ..results.outcomes import EQUALITY_TOLERANCE
from ..results.result import ParetoResult
from ..space.bounds import Bounds
from .call import Call
from .errors import Catch
from .evaluation import Function, Functions
from .workers import Map


def pareto_search(
    fun: Function,
    bounds: Bounds,
    budget: int | None = None,
    *,
    seed: int | None = None,
    # The problem
    maximize: bool | Sequence[bool] = False,
    constraints: Functions = None,
    equalities: Functions = None,
    equality_tolerance: ArrayLike = EQUALITY_TOLERANCE,
    # What is known already
    known_constraints: Known = None,
    x0: Any = None,
    sigma0: ArrayLike | Mapping[str, float] | None = None,
    evaluated: Any = None,
    # When to stop
    max_time: float | None = None,
    patience: int | None = None,
    tol: float | None = None,
    callback: Callable[[ParetoResult], Any] | None = None,
    # How to evaluate
    catch: Catch = (),
    timeout: float | None = None,
    retries: int = 0,
    vectorized: bool = False,
    workers: int | Executor | Map = 1,
    max_pending: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
    # How to search
    preset: str = "auto",
    settings: Settings | None = None,
) -> ParetoResult:
    """Minimise two to ten objectives at once, and give the best trade-offs between them.

    These arguments are as for `minimize`: `bounds`, `budget`, `seed`, `constraints`, `equalities`,
    `equality_tolerance`, `known_constraints`, `x0`, `sigma0`, `evaluated`, `max_time`, `patience`, `catch`,
    `timeout`, `retries`, `vectorized`, `workers`, `max_pending`, `checkpoint`, `progress` and `settings`.

    >>> front = pareto_search(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), [(-5, 5)], budget=300, seed=1)
    >>> front.fun.min(axis=0).round(1).tolist(), front.nfev
    ([0.0, 0.0], 300)

    Args:
        fun: Takes a point and returns one number for each objective, or an `Outcome` of them. A NaN or an
            infinity among them, or in their place, is a failure. If it is vectorized, it returns n rows.
        maximize: Whether larger values are better: a flag, or one for each objective.
        tol: For `patience`, the least relative growth of the front's hypervolume that counts. By default,
            1e-3.
        callback: Called with the `ParetoResult` so far whenever results come in. It stops the search by
            returning True or raising `StopIteration`.
        preset: Only "auto" takes several objectives.

    Returns:
        The feasible points that no other dominates.

    Raises:
        ValueError: `fun` returns one number, more than ten, or another count than before.
        BaseException: Whatever `minimize` raises. `olshade_result` then holds a `ParetoResult`.
    """
    if preset == "paper":
        raise ValueError('preset="paper" has one objective. For several, use preset="auto".')
    return Call(**locals(), several=True).run()
