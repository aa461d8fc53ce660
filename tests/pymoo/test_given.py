"""What the user gives takes effect or is named, and what pymoo reads of ours is sound."""

import warnings

import numpy as np
import pytest
from pymoo.core.individual import Individual, default_config
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from pymoo.problems.dynamic.df import DF1
from pymoo.termination.cv import UntilFeasibleTermination
from pymoo.termination.default import DefaultMultiObjectiveTermination, DefaultSingleObjectiveTermination

from olshade_plugins import OLSHADECS, Permutation, Settings
from tests.pymoo.problems import Bowl, Mixed, bowl_with

START = np.array([0.5, -2.0, 3.0])


@pytest.mark.parametrize("x0", [START, [START], Individual(X=START), Population.new(X=START[None])])
def test_x0_through_minimize_is_evaluated_first(x0):
    minimize(problem := Bowl(), OLSHADECS(), ("n_eval", 3), x0=x0)
    assert problem.seen[0].tolist() == START.tolist()


def test_x0_may_be_a_dictionary_and_does_not_go_with_sampling():
    start = {"rate": 0.5, "depth": 2, "bias": True, "kind": None}
    minimize(problem := Mixed(), OLSHADECS(), ("n_eval", 3), x0=start)
    assert problem.seen[0] == start
    with pytest.raises(TypeError, match="x0 and sampling"):
        minimize(problem, OLSHADECS(sampling=[start]), ("n_eval", 3), x0=start)


@pytest.mark.parametrize("name", ["crossover", "sigma", "eliminate_duplicates"])
def test_an_unknown_keyword_of_minimize_is_named(name):
    with pytest.warns(UserWarning, match=f"does not use {name}"):
        minimize(Bowl(), OLSHADECS(), ("n_eval", 2), **{name: 5})


@pytest.mark.parametrize("late", [{"preset": "paper"}, {"x0": START}, {"settings": Settings(noisy=True)}])
def test_what_comes_too_late_is_named(late):
    algorithm = minimize(Bowl(), OLSHADECS(), ("n_eval", 2), seed=1).algorithm
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        algorithm.setup(algorithm.problem, termination=("n_eval", 4), seed=1, preset="auto")
    with pytest.warns(UserWarning, match=f"does not use the new {next(iter(late))}"):
        algorithm.setup(algorithm.problem, **late)


def test_only_a_limit_on_evaluations_cuts_sampling():
    rows = np.random.default_rng(0).random((30, 3))
    minimize(problem := Bowl(), OLSHADECS(sampling=rows, n_offsprings=4), ("n_gen", 3))
    assert problem.sizes == [30, 4, 4]
    with pytest.warns(UserWarning, match="only 20 of sampling's 30"):
        minimize(Bowl(), OLSHADECS(sampling=rows), ("n_eval", 20))


def test_sampling_is_asked_for_even_if_a_result_comes_first():
    algorithm = OLSHADECS(sampling=START).setup(Bowl(), termination=("n_eval", 20))
    algorithm.tell(Population.new(X=np.zeros((1, 3)), F=np.ones((1, 1))))
    assert algorithm.ask().get("X").tolist() == [START.tolist()]


@pytest.mark.parametrize("scale", [None, 10.0])
def test_cv_eps_widens_the_feasible_region(scale, monkeypatch):
    config = default_config() | {"cv_eps": 0.1}
    config["cv_ieq"]["scale"] = scale
    monkeypatch.setattr(Individual, "default_config", staticmethod(lambda: config))
    problem = bowl_with(lambda x: {"G": 3 - x[:, 0]}, n_ieq_constr=1)
    result = minimize(problem, OLSHADECS(), ("n_eval", 100), seed=1)
    assert result.X[0] == pytest.approx(3 - 0.1 * (scale or 1), abs=1e-3)


def test_a_constraint_that_the_problem_does_not_declare_counts_as_in_pymoo():
    algorithm = OLSHADECS().setup(Problem(n_var=1, xl=0, xu=1), termination=("n_eval", 2))
    algorithm.tell(
        Population.new(X=np.array([[0.0], [1.0]]), F=np.array([[0.0], [1.0]]), G=np.array([[1.0], [0.0]]))
    )
    assert algorithm.result().X.tolist() == [1.0]


@pytest.mark.parametrize("failure", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("objectives", [1, 2])
def test_pymoos_terminations_and_display_survive_generations_that_all_fail(failure, objectives, capsys):
    problem = bowl_with(
        lambda x: {"F": np.where(len(problem.batches) > 7, x[:, :objectives], failure)}, n_obj=objectives
    )
    kind = DefaultSingleObjectiveTermination if objectives == 1 else DefaultMultiObjectiveTermination
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = minimize(problem, OLSHADECS(n_offsprings=2), kind(n_max_evals=20), seed=1, verbose=True)
    assert result.success and np.isfinite(result.F).all() and "14 of 20 evaluations failed" in result.message
    assert "NAN" not in capsys.readouterr().out.upper()


def test_a_search_that_failed_or_met_no_constraint_gives_no_point_and_says_so():
    failed = minimize(bowl_with(lambda x: {"F": np.nan * x[:, 0]}), OLSHADECS(), ("n_eval", 5))
    unmet = minimize(bowl_with(lambda x: {"G": 9 - x[:, 0]}, n_ieq_constr=1), OLSHADECS(), ("n_eval", 5))
    assert (failed.X, failed.success, unmet.X, unmet.success) == (None, False, None, False)
    assert "Every evaluation failed" in failed.message and "No point met" in unmet.message


def test_until_feasible_waits_through_failures():
    problem = bowl_with(
        lambda x: {"G": x[:, 0] * (0 if len(problem.batches) > 2 else np.nan)}, n_ieq_constr=1
    )
    assert minimize(problem, OLSHADECS(n_offsprings=2), UntilFeasibleTermination(), seed=1).success


def test_a_repair_that_rounds_does_not_make_the_search_repeat_itself():
    result = minimize(problem := Bowl(), OLSHADECS(repair=RoundingRepair()), ("n_eval", 100), seed=1)
    assert result.X.tolist() == [1, 1, 1] and len(np.unique(problem.seen, axis=0)) > 95


def test_a_problem_that_changes_with_time_is_warned_of_before_any_evaluation():
    moving = Bowl()
    moving.tic = lambda: None
    for problem in (DF1(), moving):
        with pytest.warns(UserWarning, match="dynamic"):
            OLSHADECS().setup(problem)


def test_a_problem_that_changes_its_dictionary_harms_nothing():
    class Careless(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            order = x.pop("order")
            order += 1
            out["F"] = order @ np.arange(3)

    result = minimize(Careless(vars={"order": Permutation(3)}), OLSHADECS(), ("n_eval", 30), seed=1)
    assert (result.X["order"].tolist(), result.F[0]) == ([2, 1, 0], 4)


def test_an_x_that_is_changed_after_ask_is_learned_with_its_ticket():
    algorithm = OLSHADECS(n_offsprings=6).setup(Bowl(), termination=("n_eval", 60), seed=1)
    while algorithm.has_next():
        individuals = algorithm.ask()
        individuals.set("X", individuals.get("X").round(1))
        algorithm.tell(algorithm.evaluator.eval(algorithm.problem, individuals))
        assert algorithm._live().outstanding() == 0
    assert set(algorithm.opt[0].data) == {"phase", "n_gen", "n_iter"}
    assert algorithm.opt[0].X.tolist() == [1, 1, 1]
