"""BBOB as Optuna objectives, for the `optuna_*` commands."""

import argparse
import itertools
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import optuna

from benchmarks.report.scores import TARGETS
from benchmarks.suites import bbob

_problem = cache(bbob.plain)


class Task(NamedTuple):
    """An objective that gives the error above the optimum. The instance doubles as the seed."""

    function: str
    dimension: int
    instance: int

    def __call__(self, trial: optuna.Trial) -> float:
        problem = _problem(*self)
        point = [trial.suggest_float(each.name, each.low, each.high) for each in problem.variables]
        return float(problem.evaluate([point])[0] - problem.optimum)


def add_task_flags(parser: argparse.ArgumentParser, functions: Iterable[str], instances: int) -> None:
    parser.add_argument("--functions", nargs="+", default=list(functions), choices=bbob.FUNCTIONS)
    parser.add_argument("--instances", type=int, default=instances, help="how many, counted from 101")
    parser.add_argument("--dimension", type=int, default=10)


def chosen_tasks(flags: argparse.Namespace) -> list[Task]:
    instances = range(101, 101 + flags.instances)
    return [Task(*fields) for fields in itertools.product(flags.functions, [flags.dimension], instances)]


def score(study: optuna.Study, trials: int) -> float:
    """The percentage of BBOB's targets that the first `trials` trials reached. Only complete ones count."""
    complete = study.get_trials(deepcopy=False, states=[optuna.trial.TrialState.COMPLETE])
    best = min((trial.value for trial in complete if trial.number < trials), default=np.inf)
    return 100 * float(np.mean(best <= TARGETS))
