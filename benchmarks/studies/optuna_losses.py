"""The sampler against random search when trials fail or are pruned: `python -m benchmarks optuna-losses`."""

import argparse
import math
import random
import statistics
from collections.abc import Sequence

import optuna

from benchmarks.studies.optuna_tasks import Task, add_task_flags, chosen_tasks, score
from benchmarks.suites.bbob import FUNCTIONS
from olshade_plugins import OLSHADESampler

LOSSES = ("none", "30% fail", "half pruned at random", "pruned above the median")
_RECENT = 50


def run(task: Task, sampler: optuna.samplers.BaseSampler, loss: str, trials: int) -> float:
    """Score one study. Random losses strike the same trial numbers whatever the sampler."""
    chance, values = random.Random(task.instance), []

    def objective(trial: optuna.Trial) -> float:
        value, luck = task(trial), chance.random()
        values.append(value)
        if loss == "half pruned at random" and luck < 0.5:
            raise optuna.TrialPruned
        if loss == "pruned above the median" and value > statistics.median(values[-_RECENT:]):
            raise optuna.TrialPruned
        return math.nan if loss == "30% fail" and luck < 0.3 else value

    study = optuna.create_study(sampler=sampler)
    study.optimize(objective, trials)
    return score(study, trials)


def main(argv: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks optuna-losses", description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    add_task_flags(parser, FUNCTIONS, instances=1)
    flags = parser.parse_args(argv)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    tasks = chosen_tasks(flags)
    print("| Losses | OLSHADESampler | RandomSampler |\n| --- | --- | --- |")
    for loss in LOSSES:
        ours = [run(task, OLSHADESampler(seed=task.instance), loss, flags.trials) for task in tasks]
        chance = [
            run(task, optuna.samplers.RandomSampler(task.instance), loss, flags.trials) for task in tasks
        ]
        print(f"| {loss} | {statistics.mean(ours):.1f} | {statistics.mean(chance):.1f} |", flush=True)
