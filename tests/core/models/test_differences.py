"""The Jacobian by differences, against derivatives worked out on paper."""

import numpy as np
import pytest

from olshade_plugins.core import Axes
from olshade_plugins.core.models.differences import Measurement
from olshade_plugins.core.numerics.losses import Loss

TIMES, AXES = np.linspace(0, 3, 20), Axes.of(2)
NOISE = np.random.default_rng(0).normal(0, 0.01, 20)


def measured(function, point, allowed=lambda point: True):
    """Give the finished measurement, and the points that it asked for."""
    point, seen = np.array(point), []
    measurement = Measurement.begin(point, function(point), np.arange(2), np.full(2, 1e-6))
    with np.errstate(all="ignore"):
        while measurement.is_unfinished and len(seen) < 100:
            for each, slot in zip(*measurement.awaited(AXES), strict=True):
                measurement.take_in(slot, each, each, function(each), not allowed(each))
                seen.append(each)
            if measurement.trying.any():
                measurement.end_round(AXES, Loss(), True)
    assert not measurement.is_unfinished
    return measurement, np.array(seen)


@pytest.mark.parametrize("point", [(0.4, 0.7), (1 - 1e-9, 1e-9)], ids=["inside", "beside the bounds"])
def test_the_slopes_are_the_derivatives(point):
    measurement, seen = measured(lambda p: p[0] * np.exp(-p[1] * TIMES) + NOISE, point)
    falling = np.exp(-point[1] * TIMES)
    assert measurement.jacobian == pytest.approx(np.array([falling, -point[0] * TIMES * falling]), abs=1e-8)
    assert ((seen >= 0) & (seen <= 1)).all()


def test_rounded_residuals_are_measured_again_further_out():
    measurement, _ = measured(lambda p: (p[0] + p[1] * TIMES).round(5) + NOISE, (0.4, 0.7))
    assert measurement.jacobian == pytest.approx(np.array([TIMES**0, TIMES]), abs=0.02)


def test_slopes_that_all_but_cancel_are_told_from_those_that_do():
    def line(slope):
        return lambda p: 1e10 * (p[0] - p[1]) + (p[1] - 0.5) * slope + NOISE

    weak, void = (measured(line(slope), (0.5, 0.5))[0].estimate(NOISE, Loss()) for slope in (TIMES, 0))
    assert weak.unscaled[1, 1] == pytest.approx(1 / (20 * TIMES.var()), rel=1e-3)
    assert not weak.undetermined.any() and void.undetermined.all()


@pytest.mark.parametrize(("limit", "blocked"), [(0.9, False), (0.45, True)])
def test_the_last_point_is_the_linear_minimum_and_shows_a_constraint_before_it(limit, blocked):
    data = 0.5 + 0.3 * TIMES + NOISE
    measurement, seen = measured(lambda p: p[0] + p[1] * TIMES - data, (0.4, 0.4), lambda p: p[0] <= limit)
    assert seen[-1] == pytest.approx(np.polyfit(TIMES, data, 1)[::-1])
    assert measurement.is_blocked == blocked
