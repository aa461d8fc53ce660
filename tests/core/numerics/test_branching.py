import itertools

import numpy as np
import pytest

from olshade_plugins.core.numerics.branching import Program
from olshade_plugins.core.numerics.least_squares import HARD

BOX = np.array([[-2.0, -2.0], [2.0, 2.0]])
PAIRS = list(itertools.product(range(-2, 3), repeat=2))


@pytest.mark.parametrize("seed", range(5))
def test_untried_whole_points_come_in_the_order_of_an_enumeration(seed):
    rng = np.random.default_rng(seed)
    root, gradient = rng.standard_normal((3, 3)), rng.standard_normal(3)
    hessian = root @ root.T + 0.5 * np.eye(3)

    def solved(pair):  # The last variable is a float, and the sum of all is at most 0.3.
        free = -(gradient[2] + hessian[2, :2] @ pair) / hessian[2, 2]
        return np.array([*pair, min(free, 0.3 - sum(pair))])

    ranked = sorted(map(solved, PAIRS), key=lambda x: (gradient + hessian @ x / 2) @ x)
    program, tried = Program(gradient, hessian, np.ones((1, 3)), np.array([HARD]), np.arange(2)), set()
    for expected in ranked[:3]:
        assert program.best_whole(lambda near: np.array([0.3]), BOX, tried) == pytest.approx(
            expected, abs=1e-6
        )
        tried.add(tuple(expected[:2]))


def test_there_is_no_answer_once_every_point_has_been_tried():
    program = Program(np.ones(2), np.eye(2), np.empty((0, 2)), np.empty(0), np.arange(2))
    assert program.best_whole(lambda near: np.empty(0), BOX, set(PAIRS)) is None
