"""The benchmarks of bits, labels, permutations and integers."""

import numpy as np
import pytest
from pymoo.problems.single.flowshop_scheduling import FlowshopScheduling

from benchmarks.experiments import EXPERIMENTS, for_tuning
from benchmarks.suites import catalogue, discrete


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("labels --functions maxsat-50 --budgets 1 --optimizers auto one-plus-one annealing pymoo-GA", 4),
        ("permutations --functions qap-15 --budgets 2 --optimizers auto hill-climber annealing pymoo-GA", 4),
        ("sort-keys --functions qap-15 --budgets 1", 3),
        ("catalogue --functions g6 --budgets 5 --optimizers auto", 1),
    ],
)
def test_an_experiment_stores_each_optimizer_and_reports(line, files, run, tmp_path):
    assert "| --- |" in run(f"{line} --instances 1").out
    assert len(list(tmp_path.glob("*/*.csv"))) == files


@pytest.mark.parametrize("name", ["labels", "permutations", "catalogue"])
def test_no_family_serves_both_tuning_and_reporting(name):
    reporting, tuning = (
        {function.partition("-")[0] for function in each.suite.functions}
        for each in (EXPERIMENTS[name], for_tuning(EXPERIMENTS[name]))
    )
    assert reporting.isdisjoint(tuning)


def test_the_flow_shop_is_pymoo_s():
    cost = discrete.flowshop(8, np.random.default_rng(1))
    theirs = FlowshopScheduling(np.random.default_rng(1).integers(1, 100, (10, 8)))
    order = np.random.default_rng(2).permutation(8)
    assert cost(order) == theirs.makespan(order)


def test_the_levels_of_a_classic_hold_its_optimum():
    problem = catalogue.classic("g6", 0, 1)  # Its optimum has 14.095 for the float.
    given = problem.evaluate([[14.095, level] for level in range(catalogue.LEVELS)])
    assert given.objectives[given.violations < 1e-4, 0].min() == pytest.approx(problem.optimum)
