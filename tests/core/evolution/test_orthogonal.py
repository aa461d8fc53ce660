import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from olshade_plugins.core.evolution import orthogonal


def test_three_levels_and_four_columns_give_the_l9_array():
    # Columns a and b are basic. Eq. 16 makes the others (a + b) mod 3 and (2a + b) mod 3.
    expected = [[a, b, (a + b) % 3, (2 * a + b) % 3] for a in range(3) for b in range(3)]
    assert orthogonal.orthogonal_rows(3, 4, np.arange(9)).tolist() == expected


@pytest.mark.parametrize(("levels", "dimension", "count"), [(3, 1, 2), (3, 4, 2), (3, 5, 3), (2, 8, 4)])
def test_the_fewest_basic_columns_are_used(levels, dimension, count):
    assert orthogonal.basic_columns(levels, dimension) == count


@given(st.sampled_from([2, 3, 5, 7, 11]), st.integers(2, 14))
def test_any_two_columns_hold_each_pair_of_levels_equally_often(levels, dimension):
    rows = levels ** orthogonal.basic_columns(levels, dimension)
    array = orthogonal.orthogonal_rows(levels, dimension, np.arange(rows))
    for left, right in itertools.combinations(array.T.tolist(), 2):
        pairs = Counter(zip(left, right, strict=True))
        assert list(pairs.values()) == [rows // levels**2] * levels**2


def test_published_levels_include_both_bounds():
    assert set(orthogonal.published_points(5, 3, np.arange(25)).ravel()) == {0, 0.25, 0.5, 0.75, 1}


def test_least_prime_skips_composites():
    assert [orthogonal.least_prime(n) for n in (0.5, 2, 8, 24.5, 121)] == [2, 2, 11, 29, 127]


def test_a_randomised_array_covers_every_level_of_every_axis_evenly():
    points = orthogonal.randomised_points(22, 10, np.random.default_rng(0))
    for column in (points * 11).astype(int).T:
        assert np.bincount(column).tolist() == [2] * 11


def test_chained_points_have_near_neighbours_and_favour_no_place():
    arrays = np.array([orthogonal.chained_points(400, 5, np.random.default_rng(seed)) for seed in range(300)])
    steps = np.abs(np.diff(arrays[0], axis=0)).max(axis=1)
    assert np.median(steps) == pytest.approx(1 / 20)
    # The first chain is the one that would run through the centre. A uniform point is 5/12 from it, squared.
    assert ((arrays[:, 10] - 0.5) ** 2).sum(axis=1).mean() == pytest.approx(5 / 12, rel=0.1)
