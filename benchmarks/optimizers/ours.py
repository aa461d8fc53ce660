"""OLSHADE-CS through each of its adapters."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

import olshade_plugins as olshade
from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer
from benchmarks.optimizers.hosts import run_nevergrad, run_optuna, run_pymoo
from benchmarks.problem import Problem, Variable


def direct(objective: Objective, seed: int, vectorized: bool = True, **options: Any) -> Any:
    problem = objective.problem
    vectorized = vectorized and problem.is_box
    return olshade.minimize(
        objective.batch if vectorized else objective,
        bounds_of(problem),
        budget=objective.budget,
        seed=seed,
        vectorized=vectorized,
        **options,
    ).x


def ask_and_tell(objective: Objective, seed: int, workers: int = 1, knows_budget: bool = True) -> Any:
    budget = objective.budget
    optimizer = olshade.OLSHADE(
        bounds_of(objective.problem), budget=budget if knows_budget else None, seed=seed
    )
    for candidate in finishing(optimizer, budget, workers, seed):
        optimizer.tell([candidate], [objective(candidate.x)])
    return optimizer.best.x


def finishing(optimizer: Any, budget: int, workers: int, seed: int) -> Iterator[Any]:
    """Keep `workers` evaluations going. Their durations are exponential, so any one may end next."""
    rng = np.random.default_rng([seed, workers])
    running = list(optimizer.ask(min(workers, budget)))
    for spent in range(1, budget + 1):
        yield running.pop(rng.integers(len(running)))
        if spent + len(running) < budget:
            running.extend(optimizer.ask(1))


def through_optuna(objective: Objective, seed: int) -> Any:
    return run_optuna(olshade.OLSHADESampler(seed=seed), objective)


def through_nevergrad(objective: Objective, seed: int) -> Any:
    import_module("olshade_plugins.nevergrad")
    return run_nevergrad("OLSHADE-CS", objective, seed)


def through_pymoo(objective: Objective, seed: int) -> Any:
    return run_pymoo(olshade.OLSHADECS(), objective, seed)


def bounds_of(problem: Problem) -> list[Any]:
    def entry(variable: Variable) -> Any:
        if variable.choices:
            return olshade.Categorical(variable.choices)
        if variable.integer:
            return olshade.Integer(int(variable.low), int(variable.high), log=variable.log)
        return olshade.Float(variable.low, variable.high, log=variable.log)

    return problem.bounds if problem.is_box else [entry(variable) for variable in problem.variables]


def variant(name: str, preset: str, settings: olshade.Settings | None = None) -> Optimizer:
    return Optimizer(name, partial(direct, preset=preset, settings=settings), ours=True)


AUTO = variant("auto", "auto")
PAPER = variant("paper", "paper")
ONE_BY_ONE = Optimizer("auto-scalar", partial(direct, vectorized=False), ours=True)
NO_BUDGET = Optimizer("auto-no-budget", partial(ask_and_tell, knows_budget=False), anytime=True, ours=True)
WORKERS_8 = Optimizer("auto-8-workers", partial(ask_and_tell, workers=8), ours=True)
WORKERS_32 = Optimizer("auto-32-workers", partial(ask_and_tell, workers=32), ours=True)
AUTO_OPTUNA = Optimizer("auto-optuna", through_optuna, anytime=True, ours=True)
AUTO_NEVERGRAD = Optimizer("auto-nevergrad", through_nevergrad, ours=True)
AUTO_PYMOO = Optimizer("auto-pymoo", through_pymoo, ours=True)
