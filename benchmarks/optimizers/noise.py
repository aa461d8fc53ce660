"""Optimizers that answer with the point that they believe best, for use under noise."""

from functools import partial
from typing import Any

import numpy as np

import olshade_plugins as olshade
from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer, ours, peers
from benchmarks.optimizers.hosts import run_nevergrad
from benchmarks.suites.noise import ClaimMeter


def noise_aware(objective: Objective, seed: int) -> Any:
    return ours.direct(objective, seed, settings=olshade.Settings(noisy=True))


def claiming(meter: ClaimMeter, seed: int, **settings: Any) -> None:
    result = olshade.minimize(
        meter.batch,
        meter.problem.bounds,
        meter.budget,
        seed=seed,
        vectorized=True,
        settings=olshade.Settings(**settings),
    )
    meter.claim = result.x, result.fun


def cma_es(objective: Objective, seed: int, lr_adapt: bool = False) -> np.ndarray:
    """Start in the middle 80% of the box, with a step of a fifth of its width, and answer with the mean."""
    import cmaes

    lower, upper = objective.problem.corners
    mean = lower + (upper - lower) * np.random.default_rng(seed).uniform(0.1, 0.9, len(lower))
    search = cmaes.CMA(
        mean, 0.2 * np.mean(upper - lower), np.column_stack([lower, upper]), seed=seed, lr_adapt=lr_adapt
    )
    while objective.spent + search.population_size <= objective.budget and not search.should_stop():
        points = [search.ask() for _ in range(search.population_size)]
        search.tell(list(zip(points, objective.batch(points), strict=True)))
    return search.mean.clip(lower, upper)


NOISY = Optimizer("auto-noisy", noise_aware, ours=True)
CLAIMING = Optimizer("auto", claiming, ours=True)
NOISY_CLAIMING = Optimizer("auto-noisy", partial(claiming, noisy=True), ours=True)
CMA_ES = Optimizer("CMA-ES", cma_es)
LRA_CMA_ES = Optimizer("LRA-CMA-ES", partial(cma_es, lr_adapt=True))
NGOPT = Optimizer("NGOpt", partial(run_nevergrad, "NGOpt", noisy=True), check=peers.needs_old_numpy)
