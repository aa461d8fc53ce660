"""The population's solver: whom it breeds from, and with whom. `evolution` has the tests of the operators."""

import numpy as np
import pytest

from olshade_plugins import Settings, minimize
from olshade_plugins.core import State, batch
from olshade_plugins.core.evolution.run import CONSERVATIVE
from olshade_plugins.core.ordering import score
from olshade_plugins.core.solvers.de import DifferentialEvolution, _mates

SIZE = 60
MEMBERS = np.random.default_rng(0).uniform(0.3, 0.7, (SIZE, 2))


def grown(members=MEMBERS, **options):
    """Give a context with this population, best first. Lineages are numbered from 100."""
    context = State.start(2, budget=10_000, seed=1, **options)
    context.run.population.add(members, score(np.arange(float(SIZE))), 100.0 + np.arange(SIZE))
    context.run.stage = CONSERVATIVE
    return context


def bred(context, seed=0):
    trials, tickets = DifferentialEvolution().propose(context, np.random.default_rng(seed))
    return trials, tickets[:, batch.LINEAGE].astype(int) - 100


def test_a_parents_mates_are_its_nearest_other_members_best_first():
    for parent, mates in zip([5, 0, 59], _mates(MEMBERS, np.array([5, 0, 59])), strict=True):
        others = sorted(
            set(range(SIZE)) - {parent}, key=lambda row: np.hypot(*MEMBERS[row] - MEMBERS[parent])
        )
        assert 3 <= len(mates) < SIZE / 2 and mates.tolist() == sorted(others[: len(mates)])


def test_in_a_small_population_every_other_member_is_a_mate():
    assert _mates(MEMBERS[:4], np.array([2])).tolist() == [[0, 1, 3]]


def test_in_the_paper_every_member_breeds_in_order():
    assert bred(grown(preset="paper"))[1].tolist() == list(range(SIZE))


def test_beside_other_solvers_a_random_part_breeds_which_grows_with_the_study():
    context, counts = grown(), []
    assert len({parent for seed in range(100) for parent in bred(context, seed)[1]}) == SIZE
    for context.told in (0, 500, 100_000):
        counts.append(len(parents := bred(context)[1]))
        assert len(set(parents)) == len(parents)
    assert 0 < counts[0] < counts[1] < counts[2] == SIZE


def test_on_a_front_the_first_parents_mate_within_their_own_cluster():
    members = 0.01 * MEMBERS + np.resize([0.2, 0.5, 0.8], SIZE)[:, None]
    trials, parents = bred(grown(members, objectives=2, settings=Settings(binomial_share=1.0)))
    stayed = np.abs(trials - members[parents]).max(axis=1) < 0.02
    assert (
        sorted(parents) == list(range(SIZE))
        and stayed[: SIZE // 5].all()
        and stayed[SIZE // 2 :].mean() < 0.5
    )


def test_an_unused_variable_is_inherited_from_the_parent_if_that_still_lives():
    tickets = batch.blank_tickets(4, 1)
    tickets[:, batch.LINEAGE], tickets[3, batch.OPERATOR] = [107, 100, 999, 107], batch.ARRAY
    filled = DifferentialEvolution().impute(grown(), tickets, np.zeros((4, 2)), None)
    assert filled == pytest.approx(np.vstack([MEMBERS[[7, 0]], np.zeros((2, 2))]))


def test_it_asks_for_a_far_smaller_budget_on_a_front():
    one, two = (DifferentialEvolution().status(grown(objectives=count)).least_budget for count in (1, 2))
    assert one > 10 * two > 0


def test_autos_fourth_mutation_converges_near_a_corner_far_faster_than_the_published_one():
    def best(**settings):
        alone = Settings(model=False, coordinate_search=False, mutations=(4,), **settings)
        options = {"seed": 1, "settings": alone, "vectorized": True}
        return minimize(lambda x: ((x - 4.5) ** 2).sum(axis=1), [(-5, 5)] * 5, 3000, **options).fun

    assert 1e6 * best() < best(centre_pull=True)
