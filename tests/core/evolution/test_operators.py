import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from olshade_plugins.core import ordering
from olshade_plugins.core.evolution import memory
from olshade_plugins.core.evolution.crossover import crossover_mask, rates_by_rank
from olshade_plugins.core.evolution.mutation import distinct_donors, mutate, repair
from olshade_plugins.core.evolution.neighbourhood import nearest_rows, neighbourhood_trials
from olshade_plugins.core.evolution.selection import beats_sample

BEST, R1, R2, R3, PARENT = 0.9, 0.7, 0.4, 0.2, 0.3


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def scores(*values):
    return ordering.score(np.array(values, dtype=float))


@pytest.mark.parametrize(
    ("operator", "centre_pull", "expected"),
    [
        (1, True, PARENT + 0.6 * (BEST - PARENT + R1 - R3)),
        (2, True, PARENT + 0.6 * (BEST - PARENT + R1 - R2)),
        (3, True, BEST + 0.6 * (R2 - R3)),
        (4, True, 0.5 + 0.6 * (BEST - 0.5) + (R2 - R3)),
        (4, False, BEST + 0.6 * (R2 - R3)),
    ],
)
def test_mutations_follow_equations_18_to_21(operator, centre_pull, expected):
    pool, index = np.array([[BEST], [R1], [R2], [R3]]), np.arange(4)[:, None]
    mutant = mutate(
        pool,
        np.array([[PARENT]]),
        np.array([operator]),
        index[0],
        tuple(index[1:]),
        np.array([0.6]),
        centre_pull,
    )
    assert mutant[0, 0] == pytest.approx(expected)


@given(st.integers(4, 9), st.integers(0, 5))
def test_donors_differ_and_only_the_third_comes_from_the_archive(size, archived):
    parents = np.tile(np.arange(size), 200)
    first, second, third = distinct_donors(parents, size, archived, np.random.default_rng(0))
    assert all(len(set(row)) == 4 for row in zip(parents, first, second, third, strict=True))
    assert set(first) == set(second) == set(range(size))
    assert set(third) == set(range(size + archived))


def test_repair_goes_halfway_from_the_parent_to_the_broken_bound():
    repaired = repair(np.array([[-0.5, 0.1, 1.7]]), np.array([[0.2, 0.9, 0.6]]), 0.0, 1.0)
    assert repaired[0] == pytest.approx([0.1, 0.1, 0.8])


@pytest.mark.parametrize("binomial_share", [0.0, 1.0])
def test_crossover_takes_one_coordinate_at_rate_zero_and_all_at_rate_one(binomial_share, rng):
    assert set(crossover_mask(np.zeros(200), 7, binomial_share, rng).sum(axis=1)) == {1}
    assert crossover_mask(np.ones(200), 7, binomial_share, rng).all()


def test_binomial_crossover_takes_each_other_coordinate_with_probability_cr(rng):
    taken = crossover_mask(np.full(20_000, 0.3), 6, 1.0, rng).mean(axis=0)
    assert taken == pytest.approx([(1 + 5 * 0.3) / 6] * 6, abs=0.015)


def test_exponential_crossover_takes_one_geometric_stretch_that_wraps(rng):
    mask = crossover_mask(np.full(20_000, 0.5), 6, 0.0, rng)
    assert (mask & ~np.roll(mask, 1, axis=1)).sum(axis=1).max() == 1
    assert mask.mean(axis=0) == pytest.approx([sum(0.5**k for k in range(6)) / 6] * 6, abs=0.015)


def test_the_released_stretch_ends_at_the_last_coordinate(rng):
    mask = crossover_mask(np.full(20_000, 0.5), 6, 0.0, rng, as_released=True)
    # Coordinate j is reached from each start up to j, and from none after it.
    assert mask.mean(axis=0) == pytest.approx(np.cumsum(0.5 ** np.arange(6)) / 6, abs=0.015)


def test_the_released_crossover_is_of_one_kind_for_a_whole_generation(rng):
    # At rate 1 binomial crossover takes all, and exponential crossover all from its start.
    whole = [crossover_mask(np.ones(50), 6, 0.4, rng, as_released=True).all() for _ in range(1000)]
    assert np.mean(whole) == pytest.approx(0.4, abs=0.05)


def test_better_parents_are_dealt_the_lower_rates():
    assert rates_by_rank(np.array([0.1, 0.9, 0.5]), np.array([7, 2, 4])).tolist() == [0.9, 0.1, 0.5]


def test_conservative_selection_accepts_with_the_probability_of_its_sample(rng):
    # 20 members sample 3 of 40 rivals, and must beat at least one. This trial is no worse than 10.
    accepted = beats_sample(scores(*[30] * 20_000), scores(*range(40)), 20, 0.15, 0.25, rng)
    assert accepted.mean() == pytest.approx(1 - math.comb(30, 3) / math.comb(40, 3), abs=0.015)


def test_rank_weights_follow_equation_33():
    expected = [math.log(3.5) - math.log(rank) for rank in (3, 1, 2)]
    assert memory.rank_weights(np.array([0.1, 1e9, 2.0])) == pytest.approx(expected)


def test_the_memory_takes_weighted_lehmer_means_in_rotation():
    cells = memory.Memory.filled(2, 0.6, 0.2)
    cells.remember(np.array([0.2, 0.8]), np.array([0.0, 0.0]), np.array([3.0, 1.0]))
    assert cells.scale_factors == pytest.approx([(3 * 0.04 + 0.64) / (3 * 0.2 + 0.8), 0.6])
    assert cells.crossover_rates.tolist() == [0.0, 0.2]
    for value in (0.3, 0.4):
        cells.remember(np.array([value]), np.array([value]), np.ones(1))
    assert cells.scale_factors == pytest.approx([0.4, 0.3])


def test_f_is_a_positive_capped_cauchy_and_cr_a_clipped_normal(rng):
    scale_factors, rates = memory.Memory.filled(3, 0.1, 0.9).draw(50_000, rng)
    # A quarter of a Cauchy of scale 0.1 at 0.1 lies below 0, and another quarter between 0 and 0.1.
    assert scale_factors.min() > 0
    assert (scale_factors < 0.1).mean() == pytest.approx(1 / 3, abs=0.01)
    assert (scale_factors == 1).mean() == pytest.approx((0.5 - math.atan(9) / math.pi) / 0.75, abs=0.01)
    assert (rates == 1).mean() == pytest.approx(0.1587, abs=0.01)


@pytest.mark.parametrize(
    ("operators", "successes", "enabled", "expected"),
    [
        ([], [], (1, 2, 3, 4), [1, 1, 1, 1]),
        ([1, 1, 2, 3, 4], [1, 3, 3, 2, 1], (1, 2, 3, 4), [4, 3, 2, 1]),
        ([2], [5], (1, 2, 3, 4), [1, 9, 1, 1]),
        ([3], [5], (3,), [0, 0, 1, 0]),
    ],
)
def test_operator_odds_are_clipped_shares_of_success(operators, successes, enabled, expected):
    odds = memory.operator_odds(np.array(operators, int), np.array(successes, float), enabled)
    assert odds == pytest.approx(np.array(expected) / sum(expected))


def test_results_rank_by_feasibility_then_violation_then_value_with_failures_last():
    values = np.array([np.nan, -9.0, 5.0, 1.0, -np.inf, 0.0, -1.0])
    violations = np.array([0.0, 2.0, 0.0, -3.0, 0.0, 1.0, np.nan])
    order = ordering.score(values, violations).argsort(kind="stable")
    assert order.tolist() == [3, 2, 5, 1, 0, 4, 6]


def test_a_neighbourhood_is_the_row_itself_and_its_nearest():
    nearest = nearest_rows(np.array([[0.0], [0.1], [0.35], [0.9], [1.0]]), 3)
    assert nearest[:, 0].tolist() == [0, 1, 2, 3, 4]
    assert [set(row) for row in nearest] == [{0, 1, 2}] * 3 + [{2, 3, 4}] * 2


def test_neighbourhood_trials_take_no_donor_from_a_far_cluster(rng):
    points = np.concatenate([rng.random((10, 3)), 100 + rng.random((10, 3))])
    ones = np.ones(20)
    trials = neighbourhood_trials(points, scores(*range(20)), nearest_rows(points, 10), ones, ones, rng)
    assert 0 < np.abs(trials - points).max() < 2
