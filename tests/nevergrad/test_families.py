"""As a member of a chain or a portfolio, and beside other optimizers."""

import nevergrad as ng
import numpy as np
import pytest
from nevergrad.optimization.optimizerlib import Chaining, ConfPortfolio

from olshade_plugins.nevergrad import ParametrizedOLSHADE
from tests.nevergrad.running import bowl, box, drive, make

pytestmark = pytest.mark.filterwarnings("ignore::nevergrad.common.errors.NevergradWarning")

OURS, RANDOM = ParametrizedOLSHADE(), ng.optimizers.RandomSearch
FAMILIES = {
    "chain": (Chaining([RANDOM, OURS], [10]), lambda outer: outer.optimizers[1]),
    "first in a portfolio": (ConfPortfolio(optimizers=[OURS, RANDOM]), lambda outer: outer.optims[0]),
    "last in a portfolio": (ConfPortfolio(optimizers=[RANDOM, OURS]), lambda outer: outer.optims[1]),
    "nested": (
        Chaining([RANDOM, ConfPortfolio(optimizers=[RANDOM, OURS])], [10]),
        lambda outer: outer.optimizers[1].optims[1],
    ),
}


def pair(x):
    return [bowl(x), bowl(x + 1.0)]


def seeded(family, budget):
    optimizer = family(box(), budget=budget)
    optimizer.parametrization.random_state.seed(1)
    return optimizer


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("function", [lambda x: bowl(x) - 100, pair], ids=["negative", "several"])
def test_a_constraint_violation_reaches_it_even_where_the_penalty_is_zero(name, function):
    outer = seeded(FAMILIES[name][0], 1000)
    for _ in range(90):
        x = (candidate := outer.ask()).value
        outer.tell(candidate, np.nan * np.array(function(x)) if x[1] < -4 else function(x), [2 - x[0]])
    found = FAMILIES[name][1](outer).pareto_front()
    assert all(
        each.value[0] >= 2 and each.losses.tolist() == np.ravel(function(each.value)).tolist()
        for each in found
    )
    assert min(each.value[0] for each in found) < 2.1


def test_the_score_that_other_members_compare_by_is_left_in_the_candidate():
    outer, scores = seeded(ConfPortfolio(optimizers=[ng.optimizers.DE, OURS]), 40), {}
    outer.register_callback("tell", lambda _, candidate, score: scores.update({candidate: score}))
    drive(outer, pair, 40)
    assert all(candidate.loss == min(score, 5e20) for candidate, score in scores.items())
    assert len(set(scores.values())) > 5


def test_losses_that_another_optimizer_left_in_a_candidate_are_not_taken_for_news():
    first, second = make(box()), make(box())
    drive(first, pair, 5)
    second.tell(member := first.pareto_front()[0], member.loss)
    assert second.num_objectives == 1
    with pytest.raises(ValueError, match="number of objectives cannot change"):
        first.tell(member, member.loss)


@pytest.mark.parametrize("space", [ng.p.Array(shape=(2,)), ng.p.Array(init=[4.0, 4.0]).set_bounds(lower=0)])
def test_integers_that_nevergrad_rounds_are_seldom_asked_twice(space):
    optimizer = make(space.set_integer_casting(), 80)
    asked = drive(optimizer, lambda x: bowl(x - 8), 80)
    assert optimizer.recommend().value.tolist() == [9, 9]
    assert len(np.unique(asked, axis=0)) > 70
