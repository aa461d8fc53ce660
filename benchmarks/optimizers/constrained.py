"""Ours through each host, and the peers, under constraints or from a start."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

import olshade_plugins as olshade
from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer, hpo, local, ours
from benchmarks.optimizers.vector_hosts import run_nevergrad, run_optuna, run_pymoo
from benchmarks.outputs import Outputs, Recorder, once_per_point

DIGITS = 5


def direct(recorder: Recorder, seed: int, **options: Any) -> None:
    problem, evaluate = recorder.problem, once_per_point(recorder)
    if problem.inequalities:
        options["constraints"] = lambda x: evaluate(x).inequalities
    if problem.equalities:
        options["equalities"] = lambda x: evaluate(x).equalities
        options["equality_tolerance"] = recorder.equality_tolerance
    olshade.minimize(
        lambda x: evaluate(x).objectives[0],
        problem.bounds,
        recorder.budget,
        seed=seed,
        x0=problem.start,
        **options,
    )


def through_optuna(sampler: Callable[[int], Any], recorder: Recorder, seed: int) -> None:
    run_optuna(sampler(seed), recorder)


def through_nevergrad(recorder: Recorder, seed: int) -> None:
    import_module("olshade_plugins.nevergrad")
    run_nevergrad("OLSHADE-CS", recorder, seed)


def through_pymoo(recorder: Recorder, seed: int) -> None:
    run_pymoo(olshade.OLSHADECS(), recorder, seed)


def pymoo_peer(name: str, recorder: Recorder, seed: int) -> None:
    run_pymoo(
        getattr(import_module(f"pymoo.algorithms.soo.nonconvex.{name.lower()}"), name)(), recorder, seed
    )


def from_random_start(objective: Objective, seed: int) -> None:
    ours.direct(objective, seed, x0=np.random.default_rng([seed, 1]).uniform(*objective.problem.corners))


def rounded(solve: Callable[[Recorder, int], None], recorder: Recorder, seed: int) -> None:
    """Every output has the significant digits of a simulator's text file."""
    shorten = np.vectorize(lambda value: float(f"{value:.{DIGITS}g}"), otypes=[float])
    recorder.distort = lambda given: Outputs(*map(shorten, given))
    solve(recorder, seed)


def clipped(solve: Callable[[Recorder, int], None], recorder: Recorder, seed: int) -> None:
    """An inequality that is met gives 0."""
    recorder.distort = lambda given: given._replace(inequalities=np.maximum(given.inequalities, 0.0))
    solve(recorder, seed)


def unsigned(solve: Callable[[Recorder, int], None], recorder: Recorder, seed: int) -> None:
    """An equality gives only the size of its error."""
    recorder.distort = lambda given: given._replace(equalities=np.abs(given.equalities))
    solve(recorder, seed)


def under(distortion: Callable[..., None], optimizer: Optimizer) -> Optimizer:
    name = f"{optimizer.name}-{distortion.__name__}"
    return replace(optimizer, name=name, solve=partial(distortion, optimizer.solve))


AUTO = Optimizer("auto", direct, ours=True)
AUTO_ROUNDED = under(rounded, AUTO)
AUTO_CLIPPED, AUTO_UNSIGNED = under(clipped, AUTO), under(unsigned, AUTO)
RANDOM_START = Optimizer("auto-random-x0", from_random_start, ours=True)
AUTO_OPTUNA = Optimizer("auto-optuna", partial(through_optuna, hpo.our_sampler), anytime=True, ours=True)
AUTO_NEVERGRAD = Optimizer("auto-nevergrad", through_nevergrad, ours=True)
AUTO_PYMOO = Optimizer("auto-pymoo", through_pymoo, ours=True)

TPE = Optimizer("TPE", partial(through_optuna, hpo.tpe), anytime=True)
SLSQP, COBYQA, COBYLA = (
    Optimizer(method, partial(local.restarted_under_constraints, method), anytime=True)
    for method in ("SLSQP", "COBYQA", "COBYLA")
)
SLSQP_ROUNDED = under(rounded, SLSQP)
ISRES, DE = (Optimizer(f"pymoo-{name}", partial(pymoo_peer, name), anytime=True) for name in ("ISRES", "DE"))
