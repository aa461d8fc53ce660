import numpy as np
import pytest

from olshade_plugins.core.fronts.strays import strays

ALONG = np.linspace(0, 1, 60)


@pytest.mark.parametrize("units", [[1, 1, 1], [1e-8, 3, 1e9]])
def test_points_far_behind_a_plane_stray_in_any_units(units):
    plane = np.random.default_rng(0).dirichlet([0.5] * 3, 400) + 1e-9
    behind = np.array([[0, 0, 300], [1e-10, 1e-10, 1.6], [3, 0, 0], [0.9, 0.8, 0]])
    assert np.flatnonzero(strays(np.vstack([behind, plane]) * units)).tolist() == [0, 1, 2, 3]


def test_a_row_of_strays_leaves_and_the_front_that_it_dwarfs_stays():
    row = np.column_stack([-1e-12 * np.arange(1, 21), np.linspace(3, 100, 20)])
    pieces = np.column_stack([ALONG, 1 - ALONG])[(ALONG < 0.3) | (ALONG > 0.7)]
    assert strays(np.vstack([row, pieces])).tolist() == [True] * 20 + [False] * len(pieces)


@pytest.mark.parametrize(
    "front",
    [
        np.column_stack([ALONG**2, 1 - ALONG]),
        np.column_stack([50**ALONG, 50 ** (-2 * ALONG)]),
        np.column_stack([ALONG, 1 - ALONG, 0 * ALONG]),
        np.column_stack([ALONG + (ALONG > 0.5), 1 - ALONG]),
        np.array([[0, 1e308], [1, 0], [2, -1e308]]),
        np.array([[0.0, 1e6], [1e-9, 0.0]]),
        np.empty((0, 2)),
    ],
    ids=["steep end", "long tails", "constant objective", "two pieces", "huge", "two points", "empty"],
)
def test_a_true_front_has_none(front):
    assert not strays(front).any()
