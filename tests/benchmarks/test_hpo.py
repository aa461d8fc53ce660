"""The benchmark of real tuning, without YAHPO's files."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.experiments import EXPERIMENTS, for_tuning
from benchmarks.optimizers import hpo as studies
from benchmarks.problem import Problem, box
from benchmarks.report.wins import shares_won
from benchmarks.runner import solve
from benchmarks.suites import learners
from benchmarks.suites.hpo import EpochMeter, Training

THREE_EPOCHS = Training(box([0], [1]), lambda point: point[0] + np.array([0.3, 0.2, 0.1]))


def test_a_table_runs_and_tasks_without_their_folder_are_skipped(run):
    line = "hpo --tuning --budgets 12 --instances 1 --optimizers ours TPE --functions"
    assert "| 12 | 1 | 1 and 1 |" in run(f"{line} hpobench-car").out
    assert "Skipping 2 runs: they need lcbench/model.onnx" in run(f"{line} lcbench-3945").err


@pytest.mark.parametrize("name", ["hpo", "pruning", "memory-cap", "sklearn", "search-cv"])
def test_no_reporting_task_is_tuned_on(name):
    assert set(EXPERIMENTS[name].suite.functions).isdisjoint(for_tuning(EXPERIMENTS[name]).suite.functions)


def test_a_pruned_training_costs_its_epochs_and_has_no_result():
    meter = EpochMeter(THREE_EPOCHS, budget=5)
    meter.train([0.0], lambda epoch, value: epoch == 2)
    meter.train([0.5], lambda epoch, value: False)
    assert [meter.outcome(epochs).value for epochs in (4, 5)] == [np.inf, 0.6]


@pytest.mark.parametrize("optimizer", [studies.OURS_MEDIAN, studies.TPE_HYPERBAND], ids=lambda one: one.name)
def test_a_study_with_a_pruner_spends_its_epochs_and_repeats(optimizer):
    first, second = EpochMeter(THREE_EPOCHS, 40), EpochMeter(THREE_EPOCHS, 40)
    for meter in (first, second):
        solve(optimizer, meter, seed=1)
    assert first.spent == 40
    assert first.outcome(40) == second.outcome(40) < (1.1,)


def test_all_pairs_count_with_ties_as_half_and_violation_first():
    runs = [("a", "f", 1, 0), ("a", "f", 2, 0), ("b", "f", 1, 0), ("b", "f", 0, 1), ("a", "alone", 0, 0)]
    cell = pd.DataFrame(runs, columns=["optimizer", "function", "value", "violation"])
    assert shares_won(cell, "a", "b").to_dict() == {"f": 100 * 2.5 / 4}


def test_a_training_is_judged_by_fresh_seeds_at_the_best_point_so_far():
    problem = Problem(
        box([0], [9]), lambda points: [x for (x,) in points], truth=lambda points: [-points[0][0]]
    )
    judge = learners.Judge(problem, 3)
    for x in (5, 2, 7):
        judge([x])
    assert [judge.outcome(trials).value for trials in (1, 3)] == [-5, -2]


def test_a_conditional_parameter_reaches_its_model_only_when_it_applies():
    task = learners.REPORTING_TASKS["svc-digits"]
    assert task.prepare(["standard", "poly", 1.0, 0.1, 5, 2.0], 0)[0].degree == 5
    assert "degree" not in task.parameters(["standard", "rbf", 1.0, 0.1, 5, 2.0])


def test_the_search_estimators_spend_their_candidates(run):
    line = "search-cv --functions svc-digits --budgets 6 --instances 1"
    assert "| 6 | 1 | 1 and 1 |" in run(f"{line} --optimizers ours RandomizedSearchCV").out
