"""What failed, pruned and parallel trials cost the sampler: `python -m benchmarks optuna-losses`.

The table has the mean BBOB score, and its difference from the undisturbed study's with a standard error over
the problems. Workers are simulated: so many trials are open at once, and a random one finishes first.
"""

import argparse
import random
import statistics
from collections.abc import Sequence

import numpy as np
import optuna
from optuna.trial import TrialState

from benchmarks.studies.optuna_tasks import Task, add_task_flags, chosen_tasks, score
from benchmarks.suites.bbob import FUNCTIONS
from olshade_plugins import OLSHADESampler

WORKERS = {"8 workers": 8, "32 workers": 32}
LOSSES = ("30% fail", "half pruned at random", "pruned above the median", *WORKERS)
_RECENT = 50


def outcome(loss: str, luck: float, values: list[float]) -> TrialState:
    """Say how the trial ends that has the last of the `values`."""
    if loss == "30% fail" and luck < 0.3:
        return TrialState.FAIL
    if loss == "half pruned at random" and luck < 0.5:
        return TrialState.PRUNED
    if loss == "pruned above the median" and values[-1] > statistics.median(values[-_RECENT:]):
        return TrialState.PRUNED
    return TrialState.COMPLETE


def run(task: Task, sampler: optuna.samplers.BaseSampler, loss: str, trials: int) -> float:
    """Score one study."""
    study, chance = optuna.create_study(sampler=sampler), random.Random(task.instance)
    values, running = [], []
    for left in reversed(range(trials)):
        values.append(task(trial := study.ask()))
        state = outcome(loss, chance.random(), values)
        running.append((trial, values[-1] if state == TrialState.COMPLETE else None, state))
        while len(running) >= (WORKERS.get(loss, 1) if left else 1):
            study.tell(*running.pop(chance.randrange(len(running))))
    return score(study, trials)


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks optuna-losses", description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--losses", nargs="+", default=LOSSES, choices=LOSSES)
    add_task_flags(parser, FUNCTIONS, instances=1)
    flags = parser.parse_args(argv)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    tasks = chosen_tasks(flags)

    def scores(kind: type, loss: str) -> np.ndarray:
        return np.array([run(task, kind(seed=task.instance), loss, flags.trials) for task in tasks])

    def show(name: str, found: np.ndarray) -> None:
        changes = found - undisturbed
        error = f" ± {changes.std(ddof=1) / len(tasks) ** 0.5:.1f}" if len(tasks) > 1 else ""
        print(f"| {name} | {found.mean():.1f} | {changes.mean():+.1f}{error} |", flush=True)

    print(f"| {len(tasks)} problems | Score | Change |\n| --- | --- | --- |")
    show("undisturbed", undisturbed := scores(OLSHADESampler, "none"))
    for loss in flags.losses:
        show(loss, scores(OLSHADESampler, loss))
    show("RandomSampler, undisturbed", scores(optuna.samplers.RandomSampler, "none"))
