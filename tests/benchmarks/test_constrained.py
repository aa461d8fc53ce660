"""The benchmarks of constraints and starts."""

import numpy as np
import pandas as pd
import pytest
from pymoo.problems import get_problem

from benchmarks.optimizers import constrained as solvers
from benchmarks.optimizers.vector_hosts import as_inequalities
from benchmarks.report.constrained import scored
from benchmarks.runner import solve
from benchmarks.store import Store
from benchmarks.suites import constrained


def meter_for(function, budget=10):
    return constrained.ConstrainedMeter(constrained.classic(function, 0, 1), budget)


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("constrained --functions g6 --budgets 10", 13),
        ("bbob-constrained --functions 2 --dimensions 2 --budgets 10", 6),
        ("fits --functions decays --budgets 4", 4),
        ("bad-start --functions 3 --budgets 30", 2),
    ],
)
def test_an_experiment_stores_each_optimizer_and_reports(line, files, run, tmp_path):
    assert "| auto |" in run(f"{line} --instances 1").out
    assert len(list(tmp_path.glob("*/*.csv"))) == files


def test_a_budget_counts_for_each_variable(run, tmp_path):
    # Ten variables: the first gradient takes 11 evaluations, and SLSQP needs about ten of them.
    run("constrained --functions g7 --budgets 1 30 --instances 1 --optimizers SLSQP")
    short, long = (row for _, row in sorted(Store(tmp_path).read("constrained", "SLSQP").items()))
    assert short.violation > 0 and long.violation == 0 and long.value <= 1e-3


@pytest.mark.parametrize("function", sorted(set(constrained.CLASSICS) - {"pressure_vessel"}))
def test_pymoo_s_best_point_is_within_the_last_target_of_our_optimum(function):
    problem = constrained.classic(function, 0, 1)
    given = problem.evaluate(np.atleast_2d(get_problem(function).pareto_set())[:1])
    assert given.objectives[0, 0] == pytest.approx(problem.optimum, rel=6e-4)
    assert given.violations[0] < 1.001e-4


def test_the_quick_g12_is_pymoo_s():
    points = np.random.default_rng(1).uniform(0, 10, (20, 3))
    quick = np.hstack(constrained.classic("g12", 0, 1).evaluate(points))
    assert quick == pytest.approx(np.hstack(get_problem("g12").evaluate(points)))


def test_the_best_feasible_point_counts_and_until_then_the_least_violating():
    # G11 minimises x² + (y - 1)² below the parabola y = x², and its optimum is 0.75.
    meter = meter_for("g11")
    meter.batch([[0, 1], [0, 0.5], [0, 0], [0, 0.9]])
    assert meter.outcome(2)[:2] == pytest.approx((-2 / 3, 0.5))
    assert meter.outcome(4)[:2] == pytest.approx((1 / 3, 0))


def test_the_score_counts_targets_that_feasible_points_reach():
    frame = pd.DataFrame({"value": [0.2, 0.005, -1e-4, -1], "violation": [0, 0, 0, 0.1]})
    assert list(scored(frame).score) == pytest.approx([0, 200 / 3, 100, 0])


def test_rounding_changes_what_is_seen_and_not_what_is_judged():
    meter, point, seen = meter_for("g5"), [600.123456, 900.654321, 0.1, -0.3], []
    solvers.rounded(lambda recorder, seed: seen.append(recorder(point)), meter, 1)
    true = np.hstack(meter.problem.evaluate([point]))
    assert (np.hstack(meter.record(1)) == true).all()
    assert (np.hstack(seen[0]) != true).any() and (np.sign(np.hstack(seen[0])) == np.sign(true)).all()


def test_an_equality_becomes_a_pair_of_inequalities():
    assert as_inequalities(meter_for("g3")(np.zeros(10)), 0.25) == [-1.25, 0.75]


@pytest.mark.parametrize(
    "optimizer", [solvers.SLSQP, solvers.COBYQA, solvers.COBYLA], ids=lambda one: one.name
)
def test_a_local_method_pays_once_for_each_point(optimizer):
    meter = meter_for("g5", budget=12)
    solve(optimizer, meter, seed=1)
    assert len(np.unique(np.hstack(meter.record(99)), axis=0)) == meter.spent == 12
