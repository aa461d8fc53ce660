"""Repairs, snapshots and huge terminations."""

import pickle

import numpy as np
import pytest
from pymoo.core.repair import Repair
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem

from olshade_plugins import OLSHADECS
from tests.pymoo.problems import Bowl


class Ranking(Repair):
    def _do(self, problem, x, algorithm, **kwargs):
        assert algorithm.problem is problem
        return x.argsort(axis=1).argsort(axis=1)


class Halving(Repair):
    def _do(self, problem, x, **kwargs):
        return x // 2


def test_a_repair_gets_the_algorithm_and_must_make_the_permutations():
    problem, sampling = Bowl(8, 0, 7, vtype=int), PermutationRandomSampling()
    minimize(problem, OLSHADECS(sampling=sampling, repair=Ranking(), n_offsprings=5), ("n_eval", 15), seed=1)
    assert np.sort(problem.seen).tolist() == [list(range(8))] * 15
    with pytest.raises(ValueError, match=r"A repaired X .* permutation"):
        minimize(create_random_tsp_problem(8), OLSHADECS(repair=Halving()), ("n_eval", 15), seed=1)


def test_a_pickled_snapshot_asks_for_the_generation_that_followed_it():
    history = minimize(Bowl(), OLSHADECS(), ("n_eval", 40), seed=1, save_history=True).history
    snapshot = pickle.loads(pickle.dumps(history[-3]))
    assert snapshot.ask().get("X").tolist() == history[-2].off.get("X").tolist()


@pytest.mark.parametrize("kind", ["n_eval", "n_gen"])
def test_a_limit_that_cannot_be_reached_is_no_budget(kind):
    assert len(OLSHADECS().setup(Bowl(), termination=(kind, 10**400), seed=1).ask())
