"""Real trainings that take milliseconds: a model is fitted on a small sample and scored on held-out rows.

Regressors are scored by squared error on a standardised target, and classifiers by their error rate, which
has many ties, or by the Brier score. A run trains with one seed throughout, as users do. Where the seed
matters, its best parameters are judged by their mean over fresh seeds, so a lucky draw counts for nothing.

`SKLEARN` is for reporting. `SKLEARN_TUNING` shares no task with it and is for choosing our defaults.
"""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import sklearn

from benchmarks.objective import Objective
from benchmarks.problem import Problem
from benchmarks.store import Outcome
from benchmarks.suites import Suite, datasets, models

FRESH_SEEDS = range(1000, 1010)
DIVERGED = 1e12  # The loss of a model whose weights overflow.


@dataclass(frozen=True)
class Task:
    family: models.Family
    data: str
    training_rows: int
    brier: bool = False

    def loss(self, point: Sequence[Any], seed: int) -> float:
        model, split = self.prepare(point, seed)
        with quietly():
            try:
                model.fit(split.train, split.train_target)
            except ValueError as error:
                if "non-finite" not in str(error):
                    raise
                return DIVERGED
            return self.held_out_loss(model, split)

    def prepare(self, point: Sequence[Any], seed: int) -> tuple[Any, datasets.Split]:
        """Give the unfitted model and its data."""
        parameters = self.parameters(point)
        split = datasets.split(self.data, self.training_rows, parameters.pop("scaler", "standard"))
        return self.family.make(seed, **parameters), split

    def parameters(self, point: Sequence[Any]) -> dict[str, Any]:
        active: dict[str, Any] = {}
        for variable, value in zip(self.family.variables, point, strict=True):
            if variable.when is None or active.get(variable.when[0]) in variable.when[1]:
                active[variable.name] = int(value) if variable.integer else value
        return active

    def held_out_loss(self, model: Any, split: datasets.Split) -> float:
        if split.test_target.dtype.kind == "f":
            return float(np.fmin(np.mean((model.predict(split.test) - split.test_target) ** 2), DIVERGED))
        if not self.brier:
            return float(np.mean(model.predict(split.test) != split.test_target))
        misses = model.predict_proba(split.test) - (split.test_target[:, None] == model.classes_)
        return float(np.mean(np.sum(misses**2, axis=1)))


REPORTING_TASKS = {
    "svc-digits": Task(models.SVM_CLASSIFIER, "digits", 100),
    "svr-diabetes": Task(models.SVM_REGRESSOR, "diabetes", 150),
    "neighbours-cancer": Task(models.NEIGHBOURS, "breast_cancer", 120, brier=True),
    "tree-digits": Task(models.TREE, "digits", 400),
    "boosting-diabetes": Task(models.GRADIENT_BOOSTING, "diabetes", 150),
    "boosting-travel": Task(models.LIGHTGBM, "travel", 300),
    "boosting-visits": Task(models.LIGHTGBM, "visits", 400),
    "forest-vote": Task(models.FOREST, "vote", 300),
    "mlp-cancer": Task(models.ADAM_CLASSIFIER, "breast_cancer", 128, brier=True),
    "mlp-schools": Task(models.MOMENTUM_REGRESSOR, "schools", 128),
    "sgd-parity": Task(models.SGD_CLASSIFIER, "parity", 300),
    "pipeline-party": Task(models.pipeline(9), "party", 150),
    "pipeline-diabetes": Task(models.pipeline(10, regression=True), "diabetes", 150),
    "weights-affairs": Task(models.weighted(8), "affairs", 150),
}

TUNING_TASKS = {
    "kernel-ridge-diabetes": Task(models.KERNEL_RIDGE, "diabetes", 150),
    "extra-trees-wine": Task(models.EXTRA_TREES, "wine", 60, brier=True),
    "sgd-diabetes": Task(models.SGD_REGRESSOR, "diabetes", 200),
    "random-features-digits": Task(models.RANDOM_FEATURES, "digits", 150),
    "svc-travel": Task(models.SVM_CLASSIFIER, "travel", 150),
    "neighbours-parity": Task(models.NEIGHBOURS, "parity", 100),
    "boosting-cancer": Task(models.LIGHTGBM, "breast_cancer", 150),
    "boosting-schools": Task(models.LIGHTGBM, "schools", 150),
    "forest-parity": Task(models.FOREST, "parity", 200),
    "mlp-digits": Task(models.ADAM_CLASSIFIER, "digits", 128),
    "mlp-diabetes": Task(models.MOMENTUM_REGRESSOR, "diabetes", 128),
    "pipeline-vote": Task(models.pipeline(9), "vote", 150),
    "pipeline-schools": Task(models.pipeline(20, regression=True), "schools", 120),
    "weights-diabetes": Task(models.weighted(10, regression=True), "diabetes", 120),
}


class Judge(Objective):
    """An objective whose outcome is the `truth` of the first point that had the best value."""

    def __init__(self, problem: Problem, budget: int, checkpoints: Iterable[int] = ()) -> None:
        super().__init__(problem, budget)
        self._points: list[Any] = []
        self._values: list[float] = []

    def batch(self, points: Any) -> np.ndarray:
        values = super().batch(points)
        self._points.extend(map(list, points))
        self._values.extend(values)
        return values

    def outcome(self, checkpoint: int) -> Outcome:
        best = int(np.argmin(self._values[:checkpoint]))
        truth = self.problem.truth
        return Outcome(self._values[best] if truth is None else truth([self._points[best]])[0])


def tuning_problem(function: str, dimension: int, instance: int) -> Problem:
    task = (REPORTING_TASKS | TUNING_TASKS)[function]

    def truth(points: Any) -> list[float]:
        return [float(np.mean([task.loss(point, seed) for seed in FRESH_SEEDS])) for point in points]

    return Problem(
        task.family.variables,
        lambda points: [task.loss(point, instance) for point in points],
        truth=truth if task.family.is_random else None,
    )


@contextmanager
def quietly() -> Iterator[None]:
    """Skip scikit-learn's checks, which cost as much as these fits, and hide the warnings of poor models."""
    with (
        sklearn.config_context(assume_finite=True, skip_parameter_validation=True),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore")
        yield


SKLEARN = Suite("sklearn", tuning_problem, tuple(REPORTING_TASKS), meter=Judge)
SKLEARN_TUNING = Suite("sklearn", tuning_problem, tuple(TUNING_TASKS), meter=Judge)
