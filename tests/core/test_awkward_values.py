"""Whole searches, on values that strain arithmetic."""

import numpy as np
import pytest

from olshade_plugins import minimize


def rastrigin(x):
    return 10 * len(x) + ((x - 1.3) ** 2 - 10 * np.cos(2 * np.pi * (x - 1.3))).sum()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("function", "reached"),
    [
        (lambda x: 1.0, 1.0),
        (lambda x: np.floor(((x - 0.3) ** 2).sum() * 50), 0.0),
        (lambda x: ((x - 0.3) ** 2).sum() if x[0] < 0.31 else 1e308, 1e-8),
        (lambda x: (x[0] + x[1] - 1) ** 2, 1e-8),
        (lambda x: 1e-290 * ((x - 0.3) ** 2).sum(), 1e-298),
        (lambda x: 1e290 * ((x - 0.3) ** 2).sum(), 1e282),
    ],
    ids=["flat", "plateaus", "huge outliers", "singular", "tiny", "huge"],
)
def test_awkward_values_raise_no_warning_and_do_not_stop_the_search(function, reached):
    assert minimize(function, [(0, 1)] * 4, 400, seed=1).fun <= reached


def test_scaling_the_values_changes_no_point():
    def points(scale):
        seen = []
        minimize(lambda x: seen.append(x) or scale * rastrigin(x), [(-5, 5)] * 3, 500, seed=1)
        return np.array(seen)

    assert np.allclose(points(1.0), points(1024.0), rtol=0, atol=1e-6)
