"""The one-call door."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from typing import Any, cast

from ..core.options.checks import real_number, whole_number
from ..core.options.presets import DEFAULT_BUDGET_PER_VARIABLE, check_budget
from ..core.options.settings import Settings, given
from ..core.state import change_budget
from ..extras import require
from ..result import Result
from ..space import Bounds, Space
from ..space_driver import SpaceDriver
from .checkpoint import Checkpoint
from .evaluation import Function, Objective
from .loop import Loop
from .workers import Map, open_workers


def minimize(
    fun: Function,
    bounds: Bounds,
    budget: int | None = None,
    *,
    seed: int | None = None,
    preset: str = "auto",
    settings: Settings | None = None,
    x0: Any = None,
    constraints: Function | Iterable[Function] | None = None,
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
        x0: A point to evaluate first.
        constraints: A function of the point, or a list of them. Each returns a number or several, and a
            point is feasible where all are at most 0. Write an equality as `abs(h(x)) - tolerance`.
        vectorized: Whether `fun` and `constraints` take an (n, D) array and return n numbers or rows.
        target: Stop at a feasible value this low.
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
        The best point: feasible before infeasible, then by violation, then by value.

    Raises:
        TypeError, ValueError: An argument is wrong or past a limit, `fun` returns no number, or the
            checkpoint is damaged or from another problem.
        BrokenProcessPool: Every evaluation kills its process.
        BaseException: Whatever `fun` raises, and `KeyboardInterrupt`, pass through. The exception's
            `olshade_result` attribute holds the `Result` so far, or None if there is none.
    """
    objective, space = Objective.of(fun, constraints, vectorized), Space(bounds)
    budget = check_budget(budget, preset)
    if budget is None and target is None and callback is None:
        budget = DEFAULT_BUDGET_PER_VARIABLE * len(space)
    if callback is not None and not callable(callback):
        raise TypeError(f"callback is {callback!r}: it must be a function.")
    target = None if target is None else real_number("target", target)
    max_pending = None if max_pending is None else whole_number("max_pending", max_pending, 1)
    driver = SpaceDriver.start(space, x0, budget=budget, seed=seed, preset=preset, settings=settings)

    file = None
    if checkpoint is not None:
        options = {
            "preset": preset,
            "settings": given(settings or Settings()),
            "seed": None if seed is None else int(seed),
            "constraints": len(objective.constraints),
        }
        file = Checkpoint(checkpoint, space, options)
        driver = file.load() or driver
        if driver.state.budget != budget:
            change_budget(driver.state, budget)

    loop = Loop(driver, objective, budget, target, callback, file)
    with ExitStack() as stack:
        pool = None if workers == 1 else stack.enter_context(open_workers(workers, objective, max_pending))
        if progress:
            tqdm = require("tqdm.auto", "progress=True", "progress").tqdm
            loop.bar = stack.enter_context(tqdm(total=budget, initial=driver.told, unit="eval"))
        loop.save()  # A path that cannot be written shows now, before anything is spent.
        try:
            loop.run_on(pool) if pool else loop.run_here()
        except BaseException as error:
            _attach(error, driver.result(f"The search was interrupted by {type(error).__name__}."))
            raise
        finally:
            loop.save()
    return cast(Result, driver.result(f"{loop.reason_to_stop()}{loop.deaths.remark()}"))


def _attach(error: Any, result: Result | None) -> None:
    with suppress(AttributeError):  # A frozen exception takes no attribute, and Python 3.10 no note.
        error.olshade_result = result
        if result:
            error.add_note(f"The best of {result.nfev:,} evaluations is in this exception's olshade_result.")
