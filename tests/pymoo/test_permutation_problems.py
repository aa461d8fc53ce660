"""Problems whose X is a permutation, or holds one."""

import itertools
import math
import pickle

import numpy as np
import pytest
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.variable import Real
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.single.flowshop_scheduling import create_random_flowshop_problem
from pymoo.problems.single.traveling_salesman import TravelingSalesman

from olshade_plugins import OLSHADECS, Permutation


def circle(size):
    angles = 2 * np.pi * np.random.default_rng(0).permutation(size) / size
    return TravelingSalesman(np.column_stack([np.cos(angles), np.sin(angles)]))


class FromZero(Repair):
    def _do(self, problem, x, **kwargs):
        return np.array([np.roll(row, -row.argmin()) for row in x])


class Sorting(ElementwiseProblem):
    def __init__(self, first, **options):
        super().__init__(n_var=7, **options)
        self.items = first + np.arange(7)

    def _evaluate(self, x, out, *args, **kwargs):
        assert x.dtype.kind == "i" and sorted(x) == self.items.tolist()
        inversions = sum(a > b for a, b in itertools.combinations(x, 2))
        out["F"] = [inversions, 21 - inversions][: self.n_obj]
        if self.n_ieq_constr:
            out["G"] = [2 - x[0]]


@pytest.mark.parametrize("repair", [None, FromZero()])
def test_the_travelling_salesman_goes_round_a_circle(repair):
    result = minimize(circle(12), OLSHADECS(repair=repair), ("n_eval", 300), seed=1)
    assert result.F[0] == pytest.approx(24 * math.sin(math.pi / 12))
    assert sorted(result.X) == list(range(12)) and (repair is None or result.X[0] == 0)


def test_a_flow_shop_with_more_jobs_than_its_bounds_allow_is_solved():
    problem = create_random_flowshop_problem(n_machines=3, n_jobs=6, seed=1)
    result = minimize(problem, OLSHADECS(), ("n_eval", 200), seed=1)
    assert result.F[0] == pytest.approx(min(map(problem.makespan, itertools.permutations(range(6)))))


def test_the_sampling_declares_a_permutation_under_a_constraint():
    algorithm = OLSHADECS(sampling=PermutationRandomSampling())
    result = minimize(Sorting(0, n_ieq_constr=1), algorithm, ("n_eval", 200), seed=1)
    assert result.X.tolist() == [2, 0, 1, 3, 4, 5, 6]


def test_a_first_generation_from_one_shows_permutations_and_they_survive_a_pickle():
    sampling = 1 + np.array([np.roll(range(7), k) for k in range(1, 7)])
    problem = Sorting(1, n_obj=2, xl=1, xu=7)
    algorithm = OLSHADECS(sampling=sampling).setup(problem, termination=("n_eval", 80), seed=1)
    algorithm.next()
    result = pickle.loads(pickle.dumps(algorithm)).run()
    # The problem itself checks each permutation. Every number of inversions lies on the front.
    assert np.array_equal(result.X, algorithm.run().X) and len(set(result.F[:, 0])) > 10


def test_a_permutation_stands_among_named_variables():
    class Mixed(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = x["order"] @ np.arange(5) + (x["speed"] - 0.3) ** 2

    problem = Mixed(vars={"order": Permutation(5), "speed": Real(bounds=(0, 1))})
    result = minimize(problem, OLSHADECS(), ("n_eval", 150), seed=1)
    assert result.X["order"].tolist() == [4, 3, 2, 1, 0]
    assert result.X["speed"] == pytest.approx(0.3, abs=0.02)
    with pytest.raises(ValueError, match=r"X\['order'\] .* each of 0 to 4 once"):
        minimize(problem, OLSHADECS(), ("n_eval", 9), x0={"order": [0, 0, 1, 2, 3], "speed": 0.5})


def test_a_start_or_a_told_point_that_is_no_permutation_is_refused_by_name():
    wrong = np.array([0, 1, 1, 3])
    with pytest.raises(ValueError, match=r"x0 .* each of 0 to 3 once"):
        minimize(circle(4), OLSHADECS(), ("n_eval", 9), x0=wrong)
    with pytest.raises(ValueError, match=r"A told X .* each of 0 to 3 once"):
        OLSHADECS().setup(circle(4)).tell(Population.new(X=wrong[None], F=np.ones((1, 1))))
