import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from olshade_plugins import Categorical, Float, Integer, minimize
from olshade_plugins.space import Space

floats = st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=2).map(lambda pair: Float(*sorted(pair)))
logs = st.lists(st.floats(1e-300, 1e300), min_size=2, max_size=2).map(lambda p: Float(*sorted(p), log=True))
integers = st.builds(
    lambda low, width, log: Integer(low, low + width, log=log and low > 0),
    st.integers(-(10**9), 10**9),
    st.integers(0, 10**15),
    st.booleans(),
)


@given(st.lists(floats | logs | integers, min_size=1, max_size=4), st.floats(0, 1))
def test_any_point_of_the_cube_decodes_within_bounds(variables, position):
    space = Space(variables)
    for row in space.decode(np.outer([0, position, 1], np.ones(space.axes.dimension))):
        for variable, value in zip(variables, row, strict=True):
            assert variable.low <= value <= variable.high
            assert isinstance(variable, Float) or value == round(value)


@pytest.mark.parametrize("log", [False, True])
def test_every_integer_comes_back_from_the_cube(log):
    space, numbers = Space([Integer(3, 500, log=log)]), np.arange(3.0, 501.0)[:, None]
    assert np.array_equal(space.to_numbers(space.to_cube(numbers)), numbers)


def test_integers_have_equal_bins_and_a_log_scale_is_even_in_decades():
    rows = Space([Integer(1, 3), Float(1e-4, 1, log=True)]).decode(
        np.outer((np.arange(600) + 0.5) / 600, [1, 1])
    )
    assert np.bincount(rows[:, 0].astype(int)).tolist() == [0, 200, 200, 200]
    assert (rows[:, 1] < 1e-2).sum() == 300


def test_the_objective_gets_python_values_and_the_choices_themselves():
    choice = [1, 2]
    result = minimize(
        lambda x: x[0] + x[1] + (x[2] is not choice),
        [(1, 2), Integer(3, 9), Categorical(["a", choice])],
        80,
        seed=1,
    )
    assert result.x[0] == pytest.approx(1) and type(result.x[1]) is int and result.x[2] is choice


def test_no_point_is_repeated_while_untried_ones_remain():
    seen = []
    bounds = [Integer(0, 5), Integer(1, 6, log=True), Categorical(["a", "b", "c"])]
    minimize(lambda x: seen.append(tuple(x)) or x[0] + x[1], bounds, 120, seed=1)
    assert sorted(seen[:108]) == list(itertools.product(range(6), range(1, 7), "abc"))


def test_a_space_of_fixed_variables_has_one_point():
    result = minimize(lambda x: x[0], [(2, 2), Categorical(["only"])], 30)
    assert (result.x.tolist(), result.nfev) == ([2.0, "only"], 30)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Space([(0, 1), (5.0, 1.0)]), r"bounds\[1\] is \(5.0, 1.0\).*must not exceed"),
        (lambda: Space([(0, np.nan)]), "must be finite"),
        (lambda: Space([(-np.inf, 0)]), "must be finite"),
        (lambda: Space([(-1.7e308, 1.7e308)]), "wider than the largest float"),
        (lambda: Space([(0, None)]), "must be a number"),
        (lambda: Space([]), "empty"),
        (lambda: Space((0, 1)), r"bounds\[0\] is 0"),
        (lambda: Space({"x": (0, 1)}), "must be a list"),
        (lambda: Space(itertools.repeat((0, 1))), "limit of 10,000"),
        (lambda: Float(0, 1, log=True), "must be positive"),
        (lambda: Integer(0.5, 3), "whole number"),
        (lambda: Categorical([]), "no choices"),
        (lambda: Categorical("abc"), "list or a tuple"),
        (lambda: Categorical(range(10**12)), "limit of 100,000"),
    ],
)
def test_a_bad_space_is_refused_with_its_cause(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
