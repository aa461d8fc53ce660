import itertools
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from olshade_plugins import OLSHADE, Categorical, Float, Integer, minimize, pareto_search
from olshade_plugins.space.encoding import Space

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
    ("variable", "values"),
    [
        (Float(0, 0.3, step=0.05), [0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3]),
        (Float(-0.7, 0.25, step=0.35), [-0.7, -0.35, 0.0]),
        (Float(0, 1, step=1 / 3), [0, 1 / 3, 2 / 3, 1]),
        (Float(2, 3, step=5), [2]),
        (Integer(-3, 10, step=4), [-3, 1, 5, 9]),
    ],
)
def test_a_step_gives_each_value_an_equal_bin_and_as_people_write_it(variable, values):
    space, count = Space([variable]), 20 * len(values)
    decoded = space.decode((np.arange(count)[:, None] + 0.5) / count)
    assert decoded.ravel().tolist() == np.repeat(values, 20).tolist() and space.size == len(values)
    assert np.array_equal(space.to_numbers(space.to_cube(decoded)), decoded)


def test_a_start_must_be_on_the_steps_up_to_rounding():
    assert OLSHADE([Float(0, 1, step=0.1)], x0=[0.1 + 0.2]).ask()[0].x.tolist() == [0.3]
    for variable, value in (Float(0, 1, step=0.1), 0.25), (Integer(0, 9, step=2), 10):
        with pytest.raises(ValueError, match=r"x0\[0\] is .* in steps of"):
            OLSHADE([variable], x0=[value])


def test_ordered_choices_are_searched_as_the_integers_that_number_them():
    sizes = [f"M{n}" for n in range(40)]
    by_number = minimize(lambda x: abs(x[0] - 17) + x[1], [Integer(0, 39), (0, 1)], 30, seed=1)
    bounds = [Categorical(sizes, ordered=True), (0, 1)]
    by_size = minimize(lambda x: abs(sizes.index(x[0]) - 17) + x[1], bounds, 30, seed=1)
    assert by_size.evaluations["x0"].tolist() == [sizes[n] for n in by_number.evaluations["x0"]]


NAMED = {"gap": (0, 1), "holes": Integer(1, 4), "alloy": Categorical(["steel", "brass"])}


def cost(x):
    return x["gap"] + x["holes"] + (x["alloy"] == "steel")


def test_names_reach_the_functions_the_start_and_the_result():
    seen, x0 = [], {"alloy": "steel", "gap": 0.5, "holes": 2}
    options = {"x0": x0, "sigma0": {"gap": 0.1, "holes": 1}, "constraints": lambda x: 2 - x.pop("holes")}
    result = minimize(lambda x: seen.append(x) or cost(x), NAMED, 60, seed=1, **options)
    assert seen[0] == x0 and [type(value) for value in seen[1].values()] == [float, int, str]
    assert result.x == {"gap": pytest.approx(0, abs=0.05), "holes": 2, "alloy": "brass"}
    front = pareto_search(lambda x: [cost(x), -x["holes"]], NAMED, 30, seed=1)
    assert [cost(x) for x in front.x] == front.fun[:, 0].tolist()


def test_a_vectorized_function_of_named_variables_gets_columns_of_its_own():
    def destructive(x):
        x["gap"] += 1
        return -x["gap"]

    alone = minimize(cost, NAMED, 30, seed=1, constraints=destructive)
    assert minimize(cost, NAMED, 30, seed=1, constraints=destructive, vectorized=True).x == alone.x


@pytest.mark.parametrize(
    ("x0", "message"),
    [
        ({"gap": 0.5, "alloy": "steel"}, "no value for the variable 'holes'"),
        ({"gap": 0.5, "holes": 1, "alloy": "steel", "hole": 1}, "'hole', which is not in bounds"),
        ({"gap": 2, "holes": 1, "alloy": "steel"}, r"x0\['gap'\] is 2"),
    ],
)
def test_a_named_start_is_refused_by_name(x0, message):
    with pytest.raises(ValueError, match=message):
        OLSHADE(NAMED, x0=x0)


@pytest.mark.filterwarnings("error")
def test_bounds_at_the_largest_float_raise_no_warning():
    big = sys.float_info.max
    space = Space([Float(1, big, log=True), Float(big / 3, big), Float(0, big / 2, step=big / 8)])
    assert space.decode(np.ones((1, 3))).tolist() == [[big, big, big / 2]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Space([(0, 1), (5.0, 1.0)]), r"bounds\[1\] is \(5.0, 1.0\).*must not exceed"),
        (lambda: Space([(0, np.nan)]), "must be finite"),
        (lambda: Space([(-np.inf, 0)]), "must be finite"),
        (lambda: Space([(-1.7e308, 1.7e308)]), "wider than the largest float"),
        (lambda: Space([(0, "1")]), "must be a number"),
        (lambda: Space([]), "empty"),
        (lambda: Space((0, 1)), r"bounds\[0\] is 0"),
        (lambda: Space("x"), "must be a list or a dictionary"),
        (lambda: Space({0: (0, 1)}), "must be strings"),
        (lambda: Space({"gap": (1, 0)}), r"bounds\['gap'\] is \(1, 0\)"),
        (lambda: Float(0, 1, step=0), "must be positive"),
        (lambda: Float(0, 1, step=1e-300), "further apart"),
        (lambda: Float(1, 2, step=0.5, log=True), "cannot go with log"),
        (lambda: Integer(0, 9, step=1.5), "whole number"),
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
