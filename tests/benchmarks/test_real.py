"""The real problems, the peers that run on them, and the shares of runs won."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm, solve_continuous_lyapunov
from scipy.optimize import minimize

from benchmarks.experiments import EXPERIMENTS, for_tuning
from benchmarks.objective import Objective
from benchmarks.optimizers import ours, peers
from benchmarks.problem import Problem, box
from benchmarks.report.standings import share_table
from benchmarks.report.wins import Duel
from benchmarks.runner import solve
from benchmarks.store import Store
from benchmarks.suites import bbob, real, rugged_fronts
from benchmarks.suites.real import calibration, controller
from benchmarks.suites.real.task import KINDS

STRONG = [peers.BITEOPT, peers.BIPOP_CMA_ES, peers.DUAL_ANNEALING]


def test_the_halves_share_no_family_and_each_has_every_kind():
    halves = real.TUNING.functions, real.REPORTING.functions
    tuned, reported = ({name.partition("-")[0] for name in half} for half in halves)
    assert tuned.isdisjoint(reported)
    assert all({real.TASKS[name].kind for name in half} == set(KINDS) for half in halves)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", real.TASKS)
def test_a_problem_is_finite_and_not_least_at_the_centre(name):
    problem, rng = real.problem(name), np.random.default_rng(0)
    lower, upper = problem.corners
    corners = np.where(rng.random((20, len(lower))) < 0.5, lower, upper)
    near = lower + (upper - lower) * rng.uniform(0.49, 0.51, (40, len(lower)))
    values = np.array(problem.evaluate(np.vstack([(lower + upper) / 2, lower, upper, corners, near])))
    assert np.isfinite(values).all()
    assert values.argmin() > 0


_EDGE = 2**0.5 / 2


@pytest.mark.parametrize(
    ("name", "start", "published"),
    [
        ("calibration-pinene", np.log10([5.9e-5, 3e-5, 2e-5, 2.7e-4, 4e-5]), 19.872),
        ("mechanics-truss", [30.52, 0.1, 23.2, 15.22, 0.1, 0.551, 7.457, 21.04, 21.53, 0.1], 5060.85),
        ("atoms-morse", [1, 1, 1, 0, 1, 0, 0.5, 0.5, _EDGE, 0.5, 0.5, -_EDGE], -12.48781),
    ],
)
def test_a_descent_ends_at_the_published_optimum(name, start, published):
    problem = real.problem(name)
    found = minimize(lambda x: problem.evaluate([x])[0], start, method="SLSQP", bounds=problem.bounds)
    assert found.fun == pytest.approx(published, rel=5e-4)


def test_the_drug_follows_its_differential_equation():
    absorption, out, k12, k21, k13, k31, volume = given = [2, 0.3, 0.5, 0.8, 0.1, 0.05, 10]
    rates = np.array(
        [
            [-absorption, 0, 0, 0],
            [absorption, -out - k12 - k13, k21, k31],
            [0, k12, -k21, 0],
            [0, k13, 0, -k31],
        ]
    )
    blood = np.array([100 * expm(rates * hour)[1, 0] / volume for hour in calibration._HOURS])
    assert calibration._log_concentrations(np.log10(given)) == pytest.approx(np.log(blood + 1e-6))


def test_the_quadratic_cost_solves_lyapunovs_equation():
    gains = np.array([[1, 0, 0.1, 2, 0.2, 0], [0.3, 0, -0.1, 0.1, 1.5, 0]])
    loop = controller._CHAIN - controller._FORCES @ gains
    expected = np.trace(solve_continuous_lyapunov(loop.T, -np.eye(6) - 0.1 * gains.T @ gains))
    assert controller.quadratic_cost(gains[:, [0, 2, 3, 4]].ravel()) == pytest.approx(expected)


@pytest.mark.parametrize("peer", STRONG, ids=lambda peer: peer.name)
def test_a_peer_spends_its_budget_and_a_short_run_begins_a_long_one(peer):
    short, long = (Objective(bbob.plain("15", 5, 1), budget, [137]) for budget in (137, 400))
    for objective in (short, long):
        solve(peer, objective, seed=1)
        assert objective.problem.evaluate.state.evaluations == objective.budget
    assert short.best_after(137) == long.best_after(137)


def test_biteopt_does_not_hide_a_failing_problem():
    with pytest.raises(ZeroDivisionError):
        solve(peers.BITEOPT, Objective(Problem(box([0, 0], [1, 1]), lambda points: 1 / 0), 50), seed=1)


def test_close_values_tie_and_the_error_is_over_problems():
    values = {"large": (1e6, 1e6 + 1e-3), "small": (1e-12, 1e-20), "won": (-2, -1.9999), "also": (0, 1e-7)}
    frame = pd.DataFrame(
        {"optimizer": name, "function": function, "instance": 1, "budget": 9, "value": value, "violation": 0}
        for function, pair in values.items()
        for name, value in zip(["auto", "BiteOpt"], pair, strict=True)
    )
    printed = share_table([Duel(ours.AUTO, peers.BITEOPT, {9: 76})], {}, frame, "Evaluations")
    assert "| 75.0 | 14.4 | 76 | **no** |" in printed


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("real", "--functions calibration-pinene dispatch-6 --budgets 8"),
        ("ma-bbob", "--functions 1 --budgets 30"),
        ("rugged-fronts", "--functions 46 trap --budgets 30"),
    ],
)
def test_every_optimizer_is_stored_and_reported(name, line, run, tmp_path):
    printed = run(f"{name} --tuning --instances 1 {line}").out
    experiment = for_tuning(EXPERIMENTS[name])
    for optimizer in experiment.plan:
        assert Store(tmp_path / "tuning").read(experiment.suite.name, optimizer.name)
        assert f" {optimizer.name} |" in printed


@pytest.mark.parametrize("name", ["bimodal", "trap", "rotated-zdt4"])
def test_no_point_of_a_constructed_problem_is_below_its_front(name):
    points = np.random.default_rng(0).random((20_000, 5))
    first, second = rugged_fronts.rugged(name, 5, 1).evaluate(points).objectives.T
    assert (second >= 1 - np.sqrt(first)).all()
