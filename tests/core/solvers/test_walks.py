"""The searches over labels and permutations, each alone."""

import numpy as np
import pytest

from olshade_plugins.core import Axes, batch
from olshade_plugins.core.solvers.discrete import labels
from olshade_plugins.core.solvers.discrete.labels import LabelSearch
from tests.core.turns import ask, begin, knowing, run, tell

BITS, PRICES = Axes.of(24, levels=[2] * 24), np.arange(1.0, 25.0)


def price(points):
    return (points > 0.5) @ PRICES


def from_all(level):
    context = knowing(start := np.full((1, 24), level), price(start), axes=BITS)
    return begin(LabelSearch(), context), context


def at_the_minimum():
    """Give a search that has tried every bit there."""
    solver, context = from_all(0.25)
    run(solver, context, price, 24)
    return solver, context


def test_a_descent_solves_a_sum_in_two_tries_for_each_bit():
    assert price(run(*from_all(0.75), price, 48).point) == 0


def test_only_once_no_move_is_promising_does_it_kick():
    solver, context = at_the_minimum()
    assert solver.effects.predict()[0].min(axis=1) == pytest.approx(PRICES)
    points, tickets = ask(solver, context)
    assert (tickets[:, batch.OPERATOR] == labels.KICK).all() and ((points > 0.5).sum(axis=1) >= 2).all()


def test_a_cheap_kick_changes_the_labels_that_cost_least():
    solver, _ = at_the_minimum()
    kicks = [solver._kicked(labels._CHEAP, BITS, np.random.default_rng(seed)) for seed in range(20)]
    assert np.median(np.nonzero(kicks)[1]) < 6 and set(np.sum(kicks, axis=1)) <= {2, 3, 4}


def test_an_exchange_swaps_two_unlike_labels():
    solver, _ = at_the_minimum()
    solver.home.point[3] = 0.75
    for seed in range(10):
        kicked = solver._kicked(labels._EXCHANGE, BITS, np.random.default_rng(seed))
        assert kicked.sum() == 1 and not kicked[3]


@pytest.mark.parametrize(("change", "followed"), [(-1, True), (0, True), (1, False)])
def test_the_walk_accepts_gains_and_ties(change, followed):
    solver, context = from_all(0.25)
    point, ticket = ask(solver, context)
    tell(solver, context, point, [change], tickets=ticket)
    assert (solver.point == point[0]).all() == followed


def test_the_kind_of_kick_that_has_succeeded_is_chosen():
    solver, context = at_the_minimum()
    solver.spent[:], solver.successes[labels._LARGE] = 100, 50
    assert {ask(solver, context)[1][0, labels.MOVE] for _ in range(5)} == {labels._LARGE}


def test_a_large_generation_is_filled_in_few_turns():
    solver, context = at_the_minimum()
    turns = 0
    while context.asked < context.told + 200:
        ask(solver, context)
        turns += 1
    assert turns < 30
