"""Ours through each door, and the peers, under constraints or from a start."""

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
LARGEST_FACTOR = 1e3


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


def with_sigma(recorder: Recorder, seed: int) -> None:
    """A user who knows how good the start is."""
    direct(recorder, seed, sigma0=0.01 * np.abs(recorder.problem.start))


def with_workers(workers: int, recorder: Recorder, seed: int) -> None:
    problem = recorder.problem
    options = {"equality_tolerance": recorder.equality_tolerance} if problem.equalities else {}
    optimizer = olshade.OLSHADE(problem.bounds, recorder.budget, seed=seed, **options)
    for candidate in ours.finishing(optimizer, recorder.budget, workers, seed):
        given = recorder.batch([candidate.x])
        rest = {"equalities": given.equalities} if problem.equalities else {}
        inequalities = given.inequalities if problem.inequalities else None
        optimizer.tell([candidate], given.objectives[:, 0], inequalities, **rest)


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


def rescaled(solve: Callable[[Recorder, int], None], recorder: Recorder, seed: int) -> None:
    """Every constraint has a unit of its own, and an equality's tolerance is in that unit."""
    rng = np.random.default_rng([seed, 1])
    counts = recorder.problem.inequalities, recorder.problem.equalities
    first, second = (LARGEST_FACTOR ** rng.uniform(-1, 1, count) for count in counts)
    recorder.distort = lambda given: Outputs(
        given.objectives, first * given.inequalities, second * given.equalities
    )
    recorder.equality_tolerance = second * recorder.equality_tolerance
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
AUTO_ROUNDED, AUTO_RESCALED = under(rounded, AUTO), under(rescaled, AUTO)
AUTO_CLIPPED, AUTO_UNSIGNED = under(clipped, AUTO), under(unsigned, AUTO)
NO_REPAIR = Optimizer("no-repair", partial(direct, settings=olshade.Settings(repair=False)), ours=True)
WITH_SIGMA = Optimizer("auto-sigma0", with_sigma, ours=True)
RANDOM_START = Optimizer("auto-random-x0", from_random_start, ours=True)
WORKERS_8 = Optimizer("auto-8-workers", partial(with_workers, 8), ours=True)
OPTUNA_DOOR = Optimizer("auto-optuna", partial(through_optuna, hpo.our_sampler), anytime=True, ours=True)
NEVERGRAD_DOOR = Optimizer("auto-nevergrad", through_nevergrad, ours=True)
PYMOO_DOOR = Optimizer("auto-pymoo", through_pymoo, ours=True)

TPE = Optimizer("TPE", partial(through_optuna, hpo.tpe), anytime=True)
SLSQP, COBYQA, COBYLA = (
    Optimizer(method, partial(local.restarted_under_constraints, method), anytime=True)
    for method in ("SLSQP", "COBYQA", "COBYLA")
)
SLSQP_ROUNDED, COBYQA_ROUNDED = under(rounded, SLSQP), under(rounded, COBYQA)
ISRES, DE, GA = (
    Optimizer(f"pymoo-{name}", partial(pymoo_peer, name), anytime=True) for name in ("ISRES", "DE", "GA")
)
