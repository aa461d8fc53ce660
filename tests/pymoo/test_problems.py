"""Constraints, kinds of variable, sampling and repair."""

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.mixed import MixedVariableSampling
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.variable import Choice, Integer, Real, Variable
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.lhs import LHS
from pymoo.operators.sampling.rnd import FloatRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from olshade_plugins import OLSHADECS, Settings
from tests.pymoo.problems import Bowl, Mixed, bowl_with


class Mirror(Repair):
    def _do(self, problem, x, **kwargs):
        return np.abs(x)


class Jitter(Repair):
    def _do(self, problem, x, random_state, **kwargs):
        return x * random_state.random(x.shape)


class EvenDepth(Repair):
    def _do(self, problem, rows, **kwargs):
        return [x | {"depth": max(2, x["depth"] // 2 * 2)} for x in rows]


def solve(problem, budget, **options):
    return minimize(problem, OLSHADECS(**options), ("n_eval", budget), seed=1)


def test_an_inequality_holds_the_result_on_its_boundary():
    result = solve(bowl_with(lambda x: {"G": 2.0 - x[:, 0]}, n_var=2, n_ieq_constr=1), 100)
    assert result.X[0] >= 2.0
    assert result.F[0] == pytest.approx(1.0, abs=0.05)


def test_an_equality_is_met_at_pymoos_own_tolerance():
    result = solve(bowl_with(lambda x: {"H": x.sum(axis=1)}, n_var=2, n_eq_constr=1), 100)
    assert abs(result.X.sum()) <= 1e-4
    assert result.CV[0] == 0.0


def test_with_nothing_feasible_the_least_infeasible_point_is_kept():
    problem = bowl_with(lambda x: {"G": 6.0 + x[:, 0]}, n_ieq_constr=1)
    result = solve(problem, 100)
    assert result.X is None
    assert result.algorithm.opt[0].X[0] == problem.seen[:, 0].min()
    assert solve(problem, 100, return_least_infeasible=True).X[0] == problem.seen[:, 0].min()


def test_a_nan_constraint_ranks_last():
    problem = bowl_with(lambda x: {"G": np.where(x[:, 0] > 0.0, np.nan, -1.0)}, n_ieq_constr=1)
    result = solve(problem, 150)
    assert len(result.opt) == 1
    assert result.F[0] == problem.outputs(problem.seen[problem.seen[:, 0] <= 0.0])["F"].min()


def test_an_individual_told_without_its_constraints_is_refused():
    algorithm = OLSHADECS().setup(Bowl(n_ieq_constr=1))
    with pytest.raises(ValueError, match="lacks its G"):
        algorithm.tell(Population.new(X=np.zeros((1, 3)), F=np.zeros((1, 1))))


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (get_problem("dtlz2", n_var=12, n_obj=11), "11 objectives"),
        (Bowl(xl=None), "no bounds"),
        (Bowl(xu=np.inf), "must be finite"),
        (Bowl(xl=np.array([0.0, np.nan, 0.0])), "variable 1"),
        (Bowl(xl=6.0), "must not exceed"),
        (Bowl(xl=np.zeros(2)), "n_var is 3"),
        (Bowl(n_var=0), "at least one variable"),
        (Bowl(n_var=10_001), "the limit of 10,000"),
        (Bowl(xl=0.2, xu=0.8, vtype=int), "must not exceed"),
        (Mixed(rate=Real()), "variable 'rate'"),
        (Mixed(kind=Choice(options=[])), "no choices"),
        (Mixed(kind=Variable()), "must be a Real"),
    ],
)
def test_an_unusable_problem_is_refused_in_setup(problem, message):
    with pytest.raises((TypeError, ValueError), match=message):
        OLSHADECS().setup(problem)


def test_a_population_past_the_limit_is_refused_in_setup():
    with pytest.raises(ValueError, match="past the limit"):
        OLSHADECS("paper").setup(Bowl(2000), termination=("n_eval", 10))


def test_a_problem_whose_variables_are_all_fixed_runs():
    assert solve(Bowl(xl=2.0, xu=2.0), 20, repair=Mirror()).X.tolist() == [2.0] * 3


@pytest.mark.parametrize("sampling", [None, FloatRandomSampling()])
def test_an_integer_vtype_is_rounded(sampling):
    problem = Bowl(xl=-4.5, xu=4.5, vtype=int)
    assert solve(problem, 100, sampling=sampling).X.tolist() == [1, 1, 1]
    assert problem.seen.dtype.kind == "i"
    assert np.abs(problem.seen).max() == 4


def test_a_boolean_vtype_gives_booleans():
    result = solve(Bowl(6, xl=0, xu=1, vtype=bool), 64)
    assert result.X.dtype == bool
    assert result.X.all()


@pytest.mark.parametrize("sampling", [None, MixedVariableSampling()])
def test_mixed_variables_are_searched_as_dictionaries(sampling):
    result = solve(Mixed(fixed=Integer(bounds=(2, 2))), 100, sampling=sampling)
    assert {
        "rate": pytest.approx(0.3, abs=0.1),
        "depth": 7,
        "bias": True,
        "kind": "b",
        "fixed": 2,
    } == result.X
    assert [type(value) for value in result.X.values()] == [float, int, bool, str, int]


def test_mixed_variables_take_a_list_to_start_from_and_a_repair():
    problem, start = Mixed(), {"rate": 0.5, "depth": 5, "bias": False, "kind": None}
    solve(problem, 50, sampling=[start], repair=EvenDepth())
    assert problem.seen[0] == start | {"depth": 4}
    assert {x["depth"] for x in problem.seen} <= {2, 4, 6, 8}


def test_a_sampling_operator_makes_the_first_population():
    problem = Bowl()
    solve(problem, 50, sampling=LHS(), settings=Settings(population_size=10))
    assert np.sort(np.floor(problem.batches[0]), axis=0).T.tolist() == [list(range(-5, 5))] * 3


@pytest.mark.filterwarnings("ignore:The termination allows only")
@pytest.mark.parametrize(("rows", "budget"), [(1, 50), (30, 50), (30, 7)])
def test_a_sampling_array_keeps_its_size_unless_the_budget_is_smaller(rows, budget):
    problem, start = Bowl(), np.random.default_rng(0).random((rows, 3))
    solve(problem, budget, sampling=start)
    assert np.array_equal(problem.batches[0], start[:budget])
    assert sum(problem.sizes) == budget


def test_sampling_outside_the_bounds_is_refused_before_any_evaluation():
    problem = Bowl()
    with pytest.raises(ValueError, match=r"sampling has 7\.0 for variable 1"):
        solve(problem, 50, sampling=np.array([[0.0, 7.0, 0.0]]))
    assert not problem.batches


def test_an_evaluated_population_costs_nothing_and_is_built_on():
    start = Evaluator().eval(Bowl(), Population.new(X=np.random.default_rng(0).uniform(0.9, 1.1, (60, 3))))
    problem = Bowl()
    result = solve(problem, 50, sampling=start)
    assert sum(problem.sizes) == 50
    assert result.F[0] < start.get("F").min()


def test_a_population_with_only_its_values_set_is_evaluated_and_left_unchanged():
    problem, start = Bowl(), Population.new(X=np.zeros((1, 3)), F=np.array([[-9.0]]))
    result = minimize(problem, OLSHADECS(sampling=start), ("n_eval", 1), copy_algorithm=False)
    assert (result.F[0], start[0].F[0]) == (3.0, -9.0)


@pytest.mark.parametrize("sampling", [None, LHS()])
def test_every_generation_is_repaired(sampling):
    problem = Bowl()
    assert solve(problem, 100, repair=RoundingRepair(), sampling=sampling).X.tolist() == [1, 1, 1]
    assert np.array_equal(problem.seen, problem.seen.round())


def test_the_engine_learns_the_repaired_points():
    proposed = []

    class Shrink(Repair):
        def _do(self, problem, x, **kwargs):
            proposed.append(x.copy())
            return 1.0 + (x - 1.0) / 1000

    settings = Settings(population_size=20, start="uniform", init_share=0.0, centre_pull=False)
    solve(Bowl(), 100, repair=Shrink(), preset="paper", settings=settings)
    assert np.abs(proposed[1] - 1.0).max() < 0.1


def test_a_random_repair_draws_from_the_seed():
    assert solve(Bowl(), 40, repair=Jitter()).X.tolist() == solve(Bowl(), 40, repair=Jitter()).X.tolist()
