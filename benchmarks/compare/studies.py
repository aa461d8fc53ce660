"""How ours and Optuna's samplers run the studies of the tracks: through public names alone."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

import olshade_plugins as olshade
from benchmarks.compare.track import Claim
from benchmarks.optimizers import Optimizer, hpo, ours, peers
from benchmarks.optimizers.hosts import run_optuna, suggest
from benchmarks.store import Outcome

BATCH = 4


class Tally:
    """The meter of a study that keeps to its budget by itself. A result may be NaN, or a row."""

    def __init__(self, problem: Any, budget: int, checkpoints: Iterable[int] = ()) -> None:
        self.problem = problem
        self.budget = budget
        self._values: list[Any] = []

    def batch(self, points: Any) -> np.ndarray:
        values = self.problem.evaluate(points)
        self._values.extend(values)
        return values

    def outcome(self, checkpoint: int) -> Outcome:
        return Outcome(np.fmin.reduce(self._values[:checkpoint], initial=np.inf))


def in_fours(tally: Tally, seed: int, settings: Any, objectives: int = 1, tell_failures: bool = True) -> Any:
    bounds = ours.bounds_of(tally.problem)
    optimizer = olshade.OLSHADE(bounds, tally.budget, seed=seed, settings=settings, objectives=objectives)
    for _ in range(tally.budget // BATCH):
        candidates = optimizer.ask(BATCH)
        values = tally.batch([candidate.x for candidate in candidates])
        if told := [row for row in range(BATCH) if tell_failures or np.isfinite(values[row])]:
            optimizer.tell([candidates[row] for row in told], values[told])
    if objectives > 1:
        return optimizer.front.x
    best = optimizer.best
    return best and Claim(best.x, best.fun, best.standard_error)


def optuna_in_fours(name: str, tally: Tally, seed: int, objectives: int = 1, **options: Any) -> Any:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler, variables = getattr(optuna.samplers, name)(seed=seed, **options), tally.problem.variables
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * objectives)
    for _ in range(tally.budget // BATCH):
        trials = [study.ask() for _ in range(BATCH)]
        for trial, value in zip(
            trials, tally.batch([suggest(one, variables) for one in trials]), strict=True
        ):
            study.tell(trial, value.tolist())  # NaN fails the trial.
    answers = [[trial.params[one.name] for one in variables] for trial in study.best_trials]
    return answers if objectives > 1 else answers[0]


def samplers_in_fours(objectives: int = 1) -> tuple[Optimizer, ...]:
    """TPE, with the constant liar that Optuna recommends for batches; the GP sampler; and random points."""
    run = partial(optuna_in_fours, objectives=objectives)
    return (
        Optimizer("TPE", partial(run, "TPESampler", constant_liar=True)),
        Optimizer("optuna-GP", partial(run, "GPSampler"), check=peers.needs_torch),
        Optimizer("random", partial(run, "RandomSampler")),
    )


def sampled(meter: Any, seed: int, settings: Any) -> None:
    run_optuna(olshade.OLSHADESampler(seed=seed, settings=settings), meter)


def pruned(meter: Any, seed: int, settings: Any) -> None:
    with_its_pruner(lambda seed: olshade.OLSHADESampler(seed=seed, settings=settings), meter, seed)


def with_its_pruner(sampler: Any, meter: Any, seed: int) -> None:
    hpo.with_pruner(sampler, meter.problem.pruner, meter, seed)
