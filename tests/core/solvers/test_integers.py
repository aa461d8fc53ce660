"""Integers in the trust region."""

import pickle

import numpy as np
import pytest

from olshade_plugins import OLSHADE, Integer, Linear, Settings, minimize

NO_BAYES = Settings(bayes=False)
SIZES = [Integer(0, 20), (0.0, 20.0)] * 2


def cost(x):
    """On the equalities below it is least, and 0, at sizes 13 and 6."""
    return (x[0] - 13) ** 2 + (x[2] - 6) ** 2 + (x[0] - 13) * (x[2] - 6) + 5 * fits(x)[0]


def fits(x):
    return [x[1] - 0.03 * x[0] ** 2 - 0.2 * x[2], x[3] + 0.5 * x[1] - x[2] - 4]


@pytest.mark.parametrize("seed", range(3))
def test_the_floats_are_solved_for_again_after_a_move_of_the_integers(seed):
    result = minimize(cost, SIZES, 250, seed=seed, equalities=fits, settings=NO_BAYES, target=0.01)
    assert result.success and result.x[[0, 2]].tolist() == [13, 6]


def test_the_search_of_the_integers_serves_workers_and_survives_a_pickle():
    optimizer, rng = OLSHADE(SIZES, seed=1, settings=NO_BAYES), np.random.default_rng(1)
    running = list(optimizer.ask(4))
    for told in range(400):
        candidate = running.pop(rng.integers(4))
        optimizer.tell([candidate], [cost(candidate.x)], equalities=[fits(candidate.x)])
        running += optimizer.ask(1)
        optimizer = optimizer if told % 40 else pickle.loads(pickle.dumps(optimizer))
    assert optimizer.best.x[[0, 2]].tolist() == [13, 6]


def test_a_known_equality_of_the_integers_alone_leaves_the_floats_free():
    known = [Linear([[1, 0, 1, 0]], 20, 20)]
    result = minimize(
        lambda x: (x[0] - 14) ** 2 + np.sum(np.square(fits(x))),
        SIZES,
        300,
        seed=1,
        known_constraints=known,
        settings=NO_BAYES,
        target=1e-6,
    )
    assert result.fun <= 1e-6


@pytest.mark.parametrize(
    ("variable", "best"),
    [
        (Integer(0, 1000), [411, 87, 702, 950]),
        (Integer(0, 10**6), [2, 999_999, 3141, 500_000]),
        (Integer(1, 10**4, log=True), [30, 400, 2000, 9000]),
    ],
)
def test_an_integer_start_is_refined_at_its_own_scale(variable, best):
    def dip(x):
        return 1 - np.exp(-np.sum(np.cumsum(x - best) ** 2) / 100)

    start = np.add(best, [-2, 1, 4, -5])
    runs = [minimize(dip, [variable] * 4, 150, seed=seed, x0=start, target=0.0) for seed in range(3)]
    assert np.median([run.fun for run in runs]) == 0 and max(np.abs(run.x - best).max() for run in runs) <= 1
