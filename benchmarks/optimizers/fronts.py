"""Ours and the peers with several objectives."""

import math
from functools import partial
from typing import Any

import olshade_plugins as olshade
from benchmarks.optimizers import Optimizer, constrained
from benchmarks.optimizers.vector_hosts import run_nevergrad, run_optuna, run_pymoo
from benchmarks.outputs import Recorder, once_per_point

SMALLEST_POPULATION, LARGEST_POPULATION = 10, 100


def direct(recorder: Recorder, seed: int, **options: Any) -> None:
    problem, evaluate = recorder.problem, once_per_point(recorder)
    if problem.inequalities:
        options["constraints"] = lambda x: evaluate(x).inequalities
    olshade.pareto_search(
        lambda x: evaluate(x).objectives, problem.bounds, budget=recorder.budget, seed=seed, **options
    )


def population_for(budget: int) -> int:
    """As many members as generations, up to pymoo's default."""
    return min(max(math.isqrt(budget), SMALLEST_POPULATION), LARGEST_POPULATION)


def nsga2(recorder: Recorder, seed: int, size: int | None = None) -> None:
    from pymoo.algorithms.moo.nsga2 import NSGA2

    run_pymoo(NSGA2(pop_size=size or population_for(recorder.budget)), recorder, seed)


def sms_emoa(recorder: Recorder, seed: int, size: int | None = None) -> None:
    """Above three objectives NSGA-III stands in, with the most directions that the population covers."""
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.algorithms.moo.sms import SMSEMOA
    from pymoo.util.ref_dirs import get_reference_directions

    size, objectives = size or population_for(recorder.budget), recorder.problem.objectives
    if objectives <= 3:
        run_pymoo(SMSEMOA(pop_size=size), recorder, seed)
        return
    parts = max(count for count in range(1, size) if math.comb(count + objectives - 1, count) <= size)
    directions = get_reference_directions("das-dennis", objectives, n_partitions=parts)
    run_pymoo(NSGA3(directions, pop_size=size), recorder, seed)


def optuna_nsga2(recorder: Recorder, seed: int) -> None:
    import optuna

    run_optuna(
        optuna.samplers.NSGAIISampler(population_size=population_for(recorder.budget), seed=seed), recorder
    )


AUTO = Optimizer("auto", direct, ours=True)
AUTO_OPTUNA, AUTO_NEVERGRAD, AUTO_PYMOO = (
    constrained.AUTO_OPTUNA,
    constrained.AUTO_NEVERGRAD,
    constrained.AUTO_PYMOO,
)
TPE = constrained.TPE
NSGA2 = Optimizer("pymoo-NSGA-II", nsga2)
SMS_EMOA = Optimizer("pymoo-SMS-EMOA", sms_emoa)
OF_FIXED_SIZE = tuple(
    Optimizer(f"{peer.name}-{size}", partial(peer.solve, size=size), anytime=True)
    for peer in (NSGA2, SMS_EMOA)
    for size in (30, 100)
)
OPTUNA_NSGA2 = Optimizer("optuna-NSGA-II", optuna_nsga2)
NEVERGRAD_DE = Optimizer("nevergrad-DE", partial(run_nevergrad, "DE"), anytime=True)
