import numpy as np
import pytest

from olshade_plugins.core.models import curves


def order_of(*results):
    """Order results that are given as (value or None, {step: report})."""
    reports = np.array([(row, *report) for row, (_, curve) in enumerate(results) for report in curve.items()])
    cut_short = np.array([value is None for value, _ in results])
    values = np.array([np.inf if value is None else value for value, _ in results])
    return curves.standings(values, curves.thinned(reports, cut_short), cut_short).argsort().tolist()


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_stopped_result_stands_by_its_last_step_in_any_unit(unit):
    good, bad = (1.0, {1: 5 * unit, 2: unit}), (2.0, {1: 8 * unit, 2: 2 * unit})
    assert order_of((None, {1: 9 * unit}), bad, (None, {1: 6 * unit}), good) == [3, 2, 1, 0]


def test_curves_with_different_steps_are_compared_between_their_reports():
    complete = [(1.0, {0: 10.0, 100: 0.0}), (2.0, {0: 12.0, 100: 2.0})]
    assert order_of(*complete, (None, {50: 6.0}), (None, {90: 6.0})) == [0, 2, 1, 3]


def test_a_stopped_result_is_never_the_best():
    assert order_of((None, {1: 0.0}), (2.0, {1: 5.0, 2: 4.0}), (1.0, {1: 6.0, 2: 3.0}))[0] == 2


@pytest.mark.parametrize("curve", [{}, {1: np.nan}, {1: 0.0, 2: np.nan}, {1: -np.inf}])
def test_a_result_that_stopped_at_nothing_or_nan_comes_last(curve):
    assert order_of((None, curve), (None, {1: 9.0}), (1.0, {}), (2.0, {1: 5.0, 2: 4.0}))[-1] == 0


def test_reports_that_rise_as_values_fall_are_read_the_other_way():
    complete = [(float(value), {1: -value, 2: -value}) for value in range(6)]
    assert order_of(*complete, (None, {1: -9.0}), (None, {1: -0.5})) == [0, 7, 1, 2, 3, 4, 5, 6]
