"""Coordinate mutation on a front."""

import numpy as np

from olshade_plugins.core.ordering import score
from olshade_plugins.core.solvers.mutation import CoordinateMutation
from tests.core.turns import knowing


def test_most_mutants_change_one_variable_of_the_fronts_knee_and_each_variable_has_its_turn():
    points = np.random.default_rng(0).random((3, 5))
    context = knowing(points, [[0, 1], [0.01, 0.01], [1, 0]], objectives=2)
    context.run.population.add(points, score(np.zeros(3)), np.arange(3))
    context.told = 10_000
    changed = CoordinateMutation().propose(context, np.random.default_rng(0))[0] != points[1]
    single = changed[changed.sum(axis=1) == 1]
    assert len(single) > 0.6 * len(changed) and single.any(axis=0).all()
