"""Optuna studies with a pruner. A sampler gets only its seed."""

from collections.abc import Callable
from functools import partial
from typing import Any

import olshade_plugins as olshade
from benchmarks.optimizers import Optimizer, peers, vector_hosts
from benchmarks.optimizers.hosts import suggest
from benchmarks.outputs import Recorder
from benchmarks.suites import yahpo
from benchmarks.suites.hpo import EpochMeter


def our_sampler(seed: int) -> Any:
    return olshade.OLSHADESampler(seed=seed)


def tpe(seed: int) -> Any:
    import optuna

    return optuna.samplers.TPESampler(seed=seed)


def with_pruner(sampler: Callable[[int], Any], pruner: str, meter: EpochMeter, seed: int) -> None:
    import optuna

    def stops(trial: Any, epoch: int, value: float) -> bool:
        trial.report(value, epoch)
        return trial.should_prune()

    pruners = {
        "median": optuna.pruners.MedianPruner,
        "hyperband": partial(optuna.pruners.HyperbandPruner, max_resource=yahpo.EPOCHS),
    }
    study = _study(sampler, seed, pruners[pruner]())
    while meter.spent < meter.budget:
        trial = study.ask()
        value = meter.train(suggest(trial, meter.problem.variables), partial(stops, trial))
        study.tell(trial, value, optuna.trial.TrialState.PRUNED if value is None else None)


def gp_on_fronts(recorder: Recorder, seed: int) -> None:
    import optuna

    vector_hosts.run_optuna(optuna.samplers.GPSampler(seed=seed), recorder)


def _study(sampler: Callable[[int], Any], seed: int, pruner: Any = None) -> Any:
    """Hyperband deals trials to its brackets by the study's name, so the seed fixes that too."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return optuna.create_study(sampler=sampler(seed), pruner=pruner, study_name=str(seed))


GP_FRONTS = Optimizer("optuna-GP", gp_on_fronts, anytime=True, check=peers.needs_torch)
OURS_MEDIAN, OURS_HYPERBAND = (
    Optimizer(f"auto-optuna-{pruner}", partial(with_pruner, our_sampler, pruner), anytime=True, ours=True)
    for pruner in ("median", "hyperband")
)
TPE_MEDIAN, TPE_HYPERBAND = (
    Optimizer(f"TPE-{pruner}", partial(with_pruner, tpe, pruner), anytime=True)
    for pruner in ("median", "hyperband")
)
