"""One call of `minimize` or `pareto_search`, from its arguments to its result."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from typing import Any

from ..core.options.checks import real_number, whole_number
from ..core.options.presets import DEFAULT_BUDGET_PER_VARIABLE, check_budget
from ..core.options.settings import Settings, given
from ..extras import require
from ..space import Space
from ..space_driver import SpaceDriver
from .checkpoint import Checkpoint
from .evaluation import Objective
from .fingerprint import fingerprint
from .linear import give_linear
from .loop import Loop
from .workers import Map, open_workers


def solve(
    objective: Objective,
    space: Space,
    budget: int | None,
    *,
    seed: int | None,
    preset: str,
    settings: Settings | None,
    x0: Any,
    sigma0: Any,
    target: float | None,
    callback: Callable[[Any], Any] | None,
    workers: int | Executor | Map,
    max_pending: int | None,
    checkpoint: str | os.PathLike[str] | None,
    progress: bool,
) -> Any:
    """Check the arguments, search, and give the `Result`, or the `ParetoResult` of several objectives."""
    budget = check_budget(budget, preset)
    if budget is None and target is None and callback is None:
        budget = DEFAULT_BUDGET_PER_VARIABLE * len(space)
    if callback is not None and not callable(callback):
        raise TypeError(f"callback is {callback!r}: it must be a function.")
    target = None if target is None else real_number("target", target)
    max_pending = None if max_pending is None else whole_number("max_pending", max_pending, 1)
    driver = SpaceDriver.start(space, x0, sigma0, budget=budget, seed=seed, preset=preset, settings=settings)
    if objective.several:
        driver.early_failures = []

    file = None
    if checkpoint is not None:
        options = {
            "preset": preset,
            "settings": given(settings or Settings()),
            "seed": None if seed is None else int(seed),
        }
        file = Checkpoint(checkpoint, space, options | _described(objective))
        driver = file.load() or driver
        driver.pace(budget)
    give_linear(driver, objective.limited.values(), preset)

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
            _attach(error, driver.report(f"The search was interrupted by {type(error).__name__}."))
            raise
        finally:
            loop.save()
    if not driver.told:
        raise ValueError(f"{loop.reason_to_stop()} Nothing was evaluated: give an x0 that meets them.")
    return driver.report(f"{loop.reason_to_stop()}{loop.deaths.remark()}")


def _described(objective: Objective) -> dict[str, Any]:
    """Give what a checkpoint can notice of a change in the functions."""
    limits = [(each.limits, _entries(each.matrix)) for each in objective.limited.values()]
    return {
        "constraints": len(objective.constraints),
        "constraint limits": fingerprint(limits),
        "equalities": len(objective.equalities) or None,
        "equality_tolerance": objective.tolerance.tolist() if objective.equalities else None,
        "objectives": "several" if objective.several else None,
    }


def _entries(matrix: Any) -> Any:
    if hasattr(matrix, "tocoo"):  # A sparse matrix holds flags too, which change when it is used.
        matrix = matrix.tocoo()
        return matrix.row, matrix.col, matrix.data
    return matrix


def _attach(error: Any, result: Any) -> None:
    with suppress(AttributeError):  # A frozen exception takes no attribute, and Python 3.10 no note.
        error.olshade_result = result
        if result:
            error.add_note(f"The best of {result.nfev:,} evaluations is in this exception's olshade_result.")
