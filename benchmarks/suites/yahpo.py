"""YAHPO Gym's surrogates: networks that predict a real training's result from its hyperparameters."""

import csv
import json
import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.optimizers import Unavailable
from benchmarks.problem import Variable, random_points

# `--yahpo` sets it, so that worker processes find the folder too.
FOLDER_VARIABLE = "YAHPO_DATA"
EPOCHS = 52
_FIXED = {"epoch": EPOCHS, "trainsize": 1, "repl": 10}
_SAMPLE_SIZE = 500


class Scenario(NamedTuple):
    """A network's two inputs, the task first, and which of its outputs are the accuracy and the cost."""

    categories: str
    numbers: str
    accuracy: int
    cost: int


SCENARIOS = {
    "lcbench": Scenario(
        "OpenML_task_id",
        "epoch batch_size learning_rate momentum weight_decay num_layers max_units max_dropout",
        accuracy=1,
        cost=0,
    ),
    "rbv2_xgboost": Scenario(
        "task_id booster num.impute.selected.cpo",
        "nrounds eta gamma lambda alpha subsample max_depth min_child_weight colsample_bytree "
        "colsample_bylevel rate_drop skip_drop trainsize repl",
        accuracy=0,
        cost=8,
    ),
    "rbv2_rpart": Scenario(
        "task_id num.impute.selected.cpo", "cp maxdepth minbucket minsplit trainsize repl", accuracy=0, cost=8
    ),
}


def tasks(use: str, **every: int) -> tuple[str, ...]:
    """Every k-th of the "tuning" or "reporting" tasks of each named scenario, as "scenario-id"."""
    with (Path(__file__).parent.parent / "data" / "yahpo_tasks.csv").open() as file:
        ids = {row["scenario"]: row["tasks"].split() for row in csv.DictReader(file) if row["use"] == use}
    return tuple(f"{scenario}-{task}" for scenario, step in every.items() for task in ids[scenario][::step])


def check(function: str) -> None:
    scenario = function.partition("-")[0]
    if scenario in SCENARIOS and not (_folder(scenario) / "model.onnx").exists():
        raise Unavailable(f"they need {scenario}/model.onnx. Pass a checkout of yahpo_data as --yahpo.")


class Task:
    """One data set of one scenario."""

    def __init__(self, function: str) -> None:
        name, _, task = function.partition("-")
        self._scenario = SCENARIOS[name]
        self._session, self._codes, space = _load(_folder(name))
        self._fixed = _FIXED | {self._scenario.categories.split()[0]: task}
        conditions = {
            one["child"]: (one["parent"], tuple(one.get("values") or [one["value"]]))
            for one in space["conditions"]
        }
        self.variables = tuple(
            Variable(
                one["name"],
                one.get("lower", 0.0),
                one.get("upper", 1.0),
                integer=one["type"] == "uniform_int",
                log=one.get("log", False),
                choices=tuple(one.get("choices", ())),
                when=conditions.get(one["name"]),
            )
            for one in space["hyperparameters"]
            if one["name"] not in self._fixed
        )

    def results(self, points: Sequence[Any]) -> np.ndarray:
        """Two columns: minus the accuracy, and the cost, which is time on LCBench and memory elsewhere."""
        return self._predict([self._configuration(point) for point in points])

    def learning_curve(self, point: Any) -> np.ndarray:
        configuration = self._configuration(point)
        return self._predict([configuration | {"epoch": epoch + 1} for epoch in range(EPOCHS)])[:, 0]

    def random_results(self) -> np.ndarray:
        """The results of a fixed random sample, which say what is usual for this task."""
        return self.results(random_points(self.variables, _SAMPLE_SIZE))

    def _configuration(self, point: Any) -> dict[str, Any]:
        active = dict(self._fixed)
        for variable, value in zip(self.variables, point, strict=True):
            if not variable.when or active[variable.when[0]] in variable.when[1]:
                active[variable.name] = value
        return active

    def _predict(self, configurations: list[dict[str, Any]]) -> np.ndarray:
        scenario = self._scenario
        codes = [
            [self._codes[key][one[key]] for key in scenario.categories.split()] for one in configurations
        ]
        numbers = [[one.get(key, 0) for key in scenario.numbers.split()] for one in configurations]
        inputs = {"x_cat": np.array(codes, np.int32), "x_cont": np.array(numbers, np.float32)}
        predicted = self._session.run(None, inputs)[0].astype(float)
        return np.column_stack([-predicted[:, scenario.accuracy], predicted[:, scenario.cost]])


def _folder(scenario: str) -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE, "yahpo_data")) / scenario


@cache
def _load(folder: Path) -> tuple[Any, dict[str, Any], dict[str, Any]]:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    session = onnxruntime.InferenceSession(folder / "model.onnx", options, ["CPUExecutionProvider"])
    codes, space = (
        json.loads((folder / f"{name}.json").read_text()) for name in ("encoding", "config_space")
    )
    return session, codes, space
