"""What is Nevergrad's own about several objectives."""

import logging

import nevergrad as ng
import numpy as np
import pytest
from nevergrad.optimization.optimizerlib import Chaining

from olshade_plugins.nevergrad import ParametrizedOLSHADE
from tests.nevergrad.running import bowl, box, drive, make


def pair(x):
    return [bowl(x), bowl(x + 1.0)]


def losses(candidates):
    return [each.losses.tolist() for each in candidates]


def test_a_reference_is_no_result_and_bounds_the_front():
    optimizer = make(box())
    asked = [optimizer.ask() for _ in range(3)]
    optimizer.tell(ng.p.MultiobjectiveReference(), [5, 5])
    optimizer.tell(asked[0], [0, 9])
    assert losses(optimizer.pareto_front()) == [[0, 9]]
    optimizer.tell(asked[1], [3, 1])
    optimizer.tell(asked[2], [1, 3])
    assert (optimizer.num_tell, losses(optimizer.pareto_front())) == (3, [[1, 3], [3, 1]])
    with pytest.raises(RuntimeError, match="before the first tell"):
        optimizer.tell(ng.p.MultiobjectiveReference(), [6, 6])


def test_a_reference_with_a_candidate_is_a_result_too():
    optimizer = make(box())
    optimizer.tell(ng.p.MultiobjectiveReference(candidate := optimizer.ask()), [5, 5])
    assert optimizer.pareto_front() == [candidate]


@pytest.mark.parametrize("subset", ["random", "hypervolume", "loss-covering", "domain-covering", "EPS"])
@pytest.mark.parametrize("space", [box, lambda: ng.p.Dict(x=box()), lambda: ng.p.Choice([box(), 0, 1])])
def test_a_subset_holds_distinct_members_of_the_front(subset, space):
    optimizer = make(space())
    for share in np.linspace(0, 1, 8):
        optimizer.tell(optimizer.ask(), [share, 1 - share])
    chosen = optimizer.pareto_front(6, subset)
    assert len(set(chosen)) == 6 < len(optimizer.pareto_front())
    assert set(chosen) <= set(optimizer.pareto_front())


@pytest.mark.parametrize("subset", ["hypervolume", "loss-covering", "domain-covering", "EPS"])
def test_the_best_subset_of_one_is_the_middle_of_a_straight_front(subset):
    optimizer = make(box())
    for share in np.linspace(0, 1, 5):
        optimizer.tell(optimizer.parametrization.spawn_child([share, 0]), [share, 1 - share])
    assert losses(optimizer.pareto_front(1, subset, subset_tentatives=50)) == [[0.5, 0.5]]


@pytest.mark.parametrize(("first", "then"), [(1.0, [1.0, 2.0]), ([1.0, 2.0], 1.0), ([1, 2], [1, 2, 3])])
def test_a_changed_number_of_losses_is_refused_and_can_be_told_again(first, then):
    optimizer = make(box())
    optimizer.tell(optimizer.ask(), first)
    with pytest.raises(ValueError, match="number of objectives cannot change"):
        optimizer.tell(candidate := optimizer.ask(), then)
    optimizer.tell(candidate, np.subtract(first, 1))
    assert (optimizer.num_tell, optimizer.pareto_front()) == (2, [candidate])


@pytest.mark.filterwarnings("ignore:Lambda as constraint")
def test_cheap_constraints_may_reject_candidates_before_the_first_losses():
    space = box()
    space.register_cheap_constraint(lambda x: x[0] - 4.0)
    optimizer = make(space, 40)
    optimizer.minimize(pair)
    assert optimizer.num_tell == 40
    assert 4.0 <= min(each.value[0] for each in optimizer.pareto_front()) < 4.3


@pytest.mark.filterwarnings("ignore:Clipping very high", "ignore:Updating fitness")
def test_a_chain_passes_the_losses_on():
    chain = Chaining([ParametrizedOLSHADE(), ng.optimizers.DE], [20])(box(), budget=30)
    chain.parametrization.random_state.seed(1)
    drive(chain, pair, 20)
    assert losses(chain.optimizers[0].pareto_front()) == sorted(losses(chain.pareto_front()))


def test_nevergrads_logger_reads_the_front(caplog):
    optimizer = make(box())
    logger = logging.getLogger("front")
    optimizer.register_callback(
        "tell", ng.callbacks.OptimizationLogger(logger=logger, log_level=logging.ERROR)
    )
    optimizer.tell(optimizer.ask(), [1.0, 7.0])
    optimizer.tell(optimizer.ask(), [5.0, 2.0])
    assert "[1. 2.]" in caplog.text
