"""Real trainings that report after each epoch or round of boosting, for studies with a pruner.

They are as long as LCBench's. As in `learners`, the best parameters are judged by fresh seeds.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from benchmarks.suites import Suite, datasets, models
from benchmarks.suites.hpo import EpochMeter, Training
from benchmarks.suites.learners import Task, quietly
from benchmarks.suites.yahpo import EPOCHS

FRESH_SEEDS = range(1000, 1003)

REPORTING_TASKS = {
    "boosting-travel": Task(models.LIGHTGBM_BY_ROUND, "travel", 300),
    "boosting-visits": Task(models.LIGHTGBM_BY_ROUND, "visits", 400),
    "boosting-diabetes": Task(models.LIGHTGBM_BY_ROUND, "diabetes", 150),
    "boosting-vote": Task(models.LIGHTGBM_BY_ROUND, "vote", 300),
    "mlp-cancer": Task(models.ADAM_CLASSIFIER, "breast_cancer", 128, brier=True),
    "mlp-schools": Task(models.ADAM_REGRESSOR, "schools", 128),
}

TUNING_TASKS = {
    "boosting-cancer": Task(models.LIGHTGBM_BY_ROUND, "breast_cancer", 150),
    "boosting-schools": Task(models.LIGHTGBM_BY_ROUND, "schools", 150),
    "mlp-digits": Task(models.ADAM_CLASSIFIER, "digits", 128),
    "mlp-diabetes": Task(models.ADAM_REGRESSOR, "diabetes", 128),
}


def training(function: str, dimension: int, instance: int) -> Training:
    task = (REPORTING_TASKS | TUNING_TASKS)[function]

    def curve(point: Sequence[Any]) -> Iterator[float]:
        model, split = task.prepare(point, instance)
        for _ in islice(_epochs(model, split), EPOCHS):
            with quietly():
                loss = task.held_out_loss(model, split)
            yield loss

    def final_loss(point: Sequence[Any], seed: int) -> float:
        model, split = task.prepare(point, seed)
        for _ in islice(_epochs(model, split), EPOCHS):
            pass
        return task.held_out_loss(model, split)

    def truth(point: Sequence[Any]) -> float:
        return float(np.mean([final_loss(point, seed) for seed in FRESH_SEEDS]))

    return Training(task.family.variables, curve, truth)


def _epochs(model: Any, split: datasets.Split) -> Iterator[None]:
    if isinstance(model, models.LightGBM):
        yield from model.rounds(split.train, split.train_target)
    classes = {} if split.train_target.dtype.kind == "f" else {"classes": np.unique(split.train_target)}
    while True:
        with quietly():
            model.partial_fit(split.train, split.train_target, **classes)
        yield


REPORTING = Suite("learning-curves", training, tuple(REPORTING_TASKS), meter=EpochMeter)
TUNING = Suite("learning-curves", training, tuple(TUNING_TASKS), meter=EpochMeter)
