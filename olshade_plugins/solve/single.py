"""A whole search for one objective in one call."""

from __future__ import annotations  # So that `help` shows the short names of unions.

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from ..core.options.settings import Settings
from ..known import Known
from ..results.outcomes import EQUALITY_TOLERANCE
from ..results.result import Result
from ..space.bounds import Bounds
from .call import Call
from .errors import Catch
from .evaluation import Function, Functions
from .workers import Map


def minimize(
    fun: Function,
    bounds: Bounds,
    budget: int | None = None,
    *,
    seed: int | None = None,
    # The problem
    maximize: bool = False,
    constraints: Functions = None,
    equalities: Functions = None,
    equality_tolerance: ArrayLike = EQUALITY_TOLERANCE,
    # What is known already
    known_constraints: Known = None,
    x0: Any = None,
    sigma0: ArrayLike | Mapping[str, float] | None = None,
    evaluated: Any = None,
    # When to stop
    target: float | None = None,
    max_time: float | None = None,
    patience: int | None = None,
    tol: float | None = None,
    callback: Callable[[Result], Any] | None = None,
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
) -> Result:
    """Minimise a black-box function within bounds.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5), (2, 3)], budget=200, seed=1)
    >>> result.x.round(3).tolist(), result.nfev
    ([1.0, 2.0], 200)

    Args:
        fun: Takes a point and returns a number, or an `Outcome` that holds its other outputs too. NaN,
            infinities and masked values are failures, which rank last.
        bounds: For each variable a (low, high) pair, `Float`, `Integer`, `Categorical` or `Permutation`.
            With a list, a point is an array. With a dictionary of names, it is a dictionary. A
            `scipy.optimize.Bounds` will do too. A float's bounds may be infinite if there is a start.
        budget: How many evaluations to spend. Without one, the search runs until `target`, `max_time`,
            `patience` or `callback` stops it; with none of those, the budget is 1,000 per variable. It then
            also stops when it has tried every point of a finite space.
        seed: A whole number from 0. It repeats a run exactly, unless workers finish in another order.
        maximize: Whether larger values are better. All values, `target` too, keep their own sign.
        constraints: A function of the point, or a list of them. Each returns a number or several, and a
            point is feasible where all are at most 0.
        equalities: The same, for numbers that must be 0. Keep their signs.
        equality_tolerance: How far from 0 they may be: a number, or one for each.
        known_constraints: `Linear` objects and cheap functions like `constraints`, alone or in a list. `fun`
            is never called outside them: a candidate that breaks them is moved inside, and so is `x0`.
        x0: A point to evaluate first, and to refine if it is good.
        sigma0: How far `x0` may be from the optimum, in the variables' units: a number, or one for each.
            Without it the search finds that out.
        evaluated: Earlier results, which cost none of the budget: a result, a table like its
            `evaluations`, or (points, values). One outside the bounds or off the grid informs the search,
            and is never the answer.
        target: Stop at a feasible value this good. Under noise, it must be better by two standard errors.
        max_time: Start no evaluation once this call has run for so many seconds.
        patience: Stop after this many evaluations without an improvement.
        tol: For `patience`, the least improvement that counts, relative to the best value. By default, 1e-6.
        callback: Called with the `Result` so far whenever results come in. It stops the search by
            returning True or raising `StopIteration`.
        catch: Classes of exception that count as a failure when one of these functions raises them.
        timeout: The seconds after which an evaluation fails. Its process is ended, with the programs that it
            started, so even one worker is a process of its own. On an executor it is left running.
        retries: How often to repeat an evaluation that fails. Each attempt counts towards the budget.
        vectorized: Whether all these functions take an (n, D) array, or a dictionary of columns, and return
            n numbers or rows.
        workers: A number of processes (-1 for one per core), any `concurrent.futures.Executor`, or a
            function like `map`. With a number, an evaluation whose process dies is a failure. If an
            executor is closed or cancels a job, the result so far is returned.
        max_pending: How many jobs to keep submitted. By default, as many as there are workers.
        checkpoint: A file that is kept up to date, and resumed from if it exists. `budget` counts the
            evaluations in it too, and may be raised. `read_checkpoint` gives its result.
        progress: Whether to show a bar with the phase and the best value. It needs the [progress] extra.
        preset: "auto", or "paper", which needs a budget.
        settings: Overrides of the preset.

    Returns:
        The feasible point with the best value, or else the point with the least violation. With
        `Settings(noisy=True)`, the point believed best, with an estimate of its value.

    Raises:
        TypeError, ValueError: An argument is wrong or past a limit, `fun` returns no number, no point
            meets the known constraints, or the checkpoint is damaged or from another problem.
        BrokenProcessPool: Every evaluation kills its process.
        BaseException: What `fun` raises outside `catch`, and `KeyboardInterrupt`, pass through. The
            exception's `olshade_result` attribute holds the `Result` so far, or None if there is none.
    """
    return Call(**locals()).run()
