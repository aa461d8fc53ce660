"""Budgets are exact, and what is stored is what was meant to be measured."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.experiment import Cell
from benchmarks.experiments import EXPERIMENTS
from benchmarks.objective import Finished, Objective
from benchmarks.optimizers import Optimizer, grafts, ours, peers
from benchmarks.problem import Problem, box
from benchmarks.report.frame import load
from benchmarks.runner import Run, complete, execute, missing_runs, solve
from benchmarks.store import Key, Outcome, Store
from benchmarks.suites import bbob


def identity(optimum=None):
    return Problem(box([0], [10]), lambda points: np.asarray(points)[:, 0], optimum)


def test_checkpoints_and_the_budget_cut_through_a_batch():
    objective = Objective(identity(), budget=4, checkpoints=[2, 4])
    with pytest.raises(Finished):
        objective.batch(np.array([[9.0], [np.nan], [7.0], [8.0], [1.0]]))
    assert (objective.spent, objective.best_after(2), objective.best_after(4)) == (4, 9.0, 7.0)


def test_a_run_ends_once_it_is_solved():
    objective = Objective(identity(optimum=1.0), budget=100)
    objective([1 + 2e-8])
    with pytest.raises(Finished):
        objective([1 + 5e-9])


@pytest.mark.parametrize(
    "optimizer",
    [peers.JSO, peers.SCIPY_DE, peers.PYMOO_DE, peers.LQ_CMA_ES, ours.WORKERS_32, grafts.JSO[2]],
    ids=lambda optimizer: optimizer.name,
)
def test_an_optimizer_gets_exactly_its_budget(optimizer):
    problem = bbob.plain("15", 5, 1)
    solve(optimizer, Objective(problem, 137), seed=1)
    assert problem.evaluate.state.evaluations == 137


def test_only_an_optimizer_that_ignores_its_budget_shares_one_run(tmp_path):
    experiment = EXPERIMENTS["bbob"].narrow(["1"], [10], [200, 1000], instances=1)
    anytime, aware = (missing_runs(experiment, one, Store(tmp_path)) for one in (peers.SCIPY_DE, peers.JSO))
    assert [run.budgets for run in anytime] == [(200, 1000)]
    assert [run.budgets for run in aware] == [(200,), (1000,)]


def test_under_noise_the_true_value_of_the_answer_counts():
    sphere = bbob.plain("1", 10, 1).evaluate

    def sees_the_optimum_but_answers_beside_it(objective, seed):
        objective(sphere.optimum.x)
        return sphere.optimum.x + 0.5

    run = Run(Optimizer("unlucky", sees_the_optimum_but_answers_beside_it), bbob.NOISY, "1", 10, 1, (5,))
    assert execute(run)[run.key(5)].value == pytest.approx(10 * 0.5**2)


def test_a_subset_limits_the_runs_unless_functions_are_named(tmp_path):
    experiment = EXPERIMENTS["bbob"].narrow(None, [10], [200], instances=1).only(["jSO"])
    experiment = replace(experiment, subsets={(peers.JSO, Cell(10, 200)): ("3", "8")})
    complete(experiment, Store(tmp_path), jobs=1)
    assert list(load(experiment, Store(tmp_path)).function) == ["3", "8"]
    named = missing_runs(experiment.narrow(["3", "4"]), peers.JSO, Store(tmp_path))
    assert [run.function for run in named] == ["4"]


def test_a_crash_is_counted_and_other_runs_go_on(tmp_path):
    experiment = EXPERIMENTS["bbob"].narrow(["3"], [10], [200], instances=1)
    counts = experiment.plan[peers.JSO]
    plan = {Optimizer("broken", lambda *_: 1 / 0): counts, peers.JSO: counts}
    assert complete(replace(experiment, plan=plan), Store(tmp_path), jobs=1) == 1
    assert [len(Store(tmp_path).read("bbob", name)) for name in ("broken", "jSO")] == [0, 1]


def test_rows_survive_two_writers_that_both_wrote_a_header(tmp_path):
    rows = {Key("g1", 0, 101, 200): Outcome(-1.5, 0.25, (3.0, 2.0)), Key("g2", 0, 101, 200): Outcome(0.0)}
    Store(tmp_path).append("suite", "name", rows)
    path = tmp_path / "suite" / "name.csv"
    path.write_text(2 * path.read_text())
    assert Store(tmp_path).read("suite", "name") == rows


@pytest.mark.parametrize("graft", [*grafts.JSO, *grafts.LSHADE_SIN], ids=lambda optimizer: optimizer.name)
def test_a_graft_solves_a_rotated_ellipsoid(graft):
    run = Run(graft, bbob.BBOB, "10", 5, 1, (30_000,))
    assert execute(run)[run.key(30_000)].value == 0
