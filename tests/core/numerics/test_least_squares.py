import numpy as np
import pytest

from olshade_plugins.core.numerics.least_squares import multipliers


def unit(rows):
    rows = np.array(rows, dtype=float)
    return rows / np.linalg.norm(rows, axis=1)[:, None]


@pytest.mark.parametrize("seed", range(20))
def test_the_move_meets_the_conditions_of_a_nearest_point(seed):
    rng = np.random.default_rng(seed)
    normals = unit(rng.standard_normal((30, 6)))
    excess = normals @ rng.standard_normal(6) - rng.random(30)  # Some move meets them all.
    found = multipliers(normals, excess, guess=rng.random(30) * (rng.random(30) < 0.1 * (seed % 3)))
    left = excess - normals @ (found @ normals)
    assert found.min() >= 0 and left.max() < 1e-8
    assert np.abs(left[found > 0]).max() < 1e-8


def test_rows_that_contradict_each_other_share_the_excess():
    normals = unit([[1, 0], [-1, 0]])
    assert -multipliers(normals, np.array([3.0, -1.0]), 1e-8) @ normals == pytest.approx([-2, 0], abs=1e-6)
