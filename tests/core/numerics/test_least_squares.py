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


@pytest.mark.parametrize("dimension", [5, 40, 300])
def test_the_move_onto_a_simplex_is_the_one_that_sorting_gives(dimension):
    point, sides = np.random.default_rng(0).random(dimension), np.eye(dimension)
    shift = ((np.sort(point)[::-1].cumsum() - 1) / np.arange(1, dimension + 1)).max()
    normals = np.vstack([unit([[1] * dimension]), sides, -sides])
    excess = np.concatenate([[(point.sum() - 1) / dimension**0.5], point - 1, -point])
    moved = point - multipliers(normals, excess) @ normals
    assert moved == pytest.approx(np.maximum(point - shift, 0), abs=1e-8)


@pytest.mark.parametrize("count", [2, 100])
def test_a_row_that_is_not_finite_gives_nan(count):
    assert np.isnan(multipliers(unit(np.eye(count)), np.append(np.nan, np.ones(count - 1)))).any()
