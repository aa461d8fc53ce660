"""SciPy's forms of bounds, and bounds that are infinite or far wider than the start."""

import pickle

import numpy as np
import pytest
import scipy.optimize

from olshade_plugins import (
    OLSHADE,
    Float,
    Linear,
    Permutation,
    least_squares,
    minimize,
    pareto_search,
    scipy_method,
)

pytestmark = pytest.mark.filterwarnings("error")

INF, TIMES = np.inf, np.linspace(0, 4, 30)
DATA = 3 * np.exp(-1.2 * TIMES) + 0.5 + np.random.default_rng(0).normal(0, 0.02, 30)


def decay(times, height, rate, level):
    with np.errstate(all="ignore"):
        return height * np.exp(-rate * times) + level


BEST, COVARIANCE = scipy.optimize.curve_fit(decay, TIMES, DATA, [1, 1, 1])


def bowl(x):
    return float(((x - [70, -0.5]) ** 2).sum())


def box_of(bounds, x0=None):
    return [(each.low, each.high) for each in OLSHADE(bounds, x0=x0)._driver.space.variables]


@pytest.mark.parametrize(
    ("bounds", "x0", "box"),
    [
        (scipy.optimize.Bounds([0, 1], [5, 9]), None, [(0, 5), (1, 9)]),
        (scipy.optimize.Bounds(0, 5), [1, 1], [(0, 5)] * 2),
        (([0, 1, 2], [5, 6, 7]), None, [(0, 5), (1, 6), (2, 7)]),
        ((0, INF), [1, 1], [(0, INF)] * 2),
        (([0, 1], INF), [1, 1], [(0, INF), (1, INF)]),
        (((0, 0), (INF, INF)), [1, 1], [(0, INF)] * 2),
        (([1, 0], [5, 9]), None, [(1, 5), (0, 9)]),
        (([0, 9], [1, 5]), None, [(0, 9), (1, 5)]),
        ([[0, 1], [5, 9]], None, [(0, 1), (5, 9)]),
        (((0, 1), (5, 9)), None, [(0, 1), (5, 9)]),
        ([(None, 1), (5, None)], [0, 6], [(-INF, 1), (5, INF)]),
    ],
)
def test_a_form_with_one_reading_is_read_without_a_warning(bounds, x0, box):
    assert box_of(bounds, x0) == box


def test_two_by_two_in_scipys_way_stays_pairs_with_a_warning():
    with pytest.warns(UserWarning, match="bounds is read as a .low, high. pair") as caught:
        fit = least_squares(lambda p: p, ([0, 1], [5, 9]), 20, seed=1)
    assert fit.x == pytest.approx([0, 5]) and caught[0].filename == __file__


@pytest.mark.parametrize(
    ("bounds", "options", "text"),
    [
        ([(0, INF)], {}, "unless there is a start"),
        ([(0, INF)], {"x0": [1], "preset": "paper"}, "searches a box"),
        ([(INF, INF)], {"x0": [1]}, "lower bound is inf"),
        ([(1, 0), (5, 9)], {"x0": [2, 2]}, "must not exceed"),
        ([(0, 1, 0.1), (5, 9, 1)], {}, "pair"),
    ],
)
def test_bad_bounds_are_refused(bounds, options, text):
    with pytest.raises((TypeError, ValueError), match=text):
        minimize(pytest.fail, bounds, 10, **options)


@pytest.mark.parametrize(
    ("ends", "units"),
    [
        ((-INF, INF), 1),
        ((0, INF), [1e-20, 1e-5, 1e20]),
        ((-1e308, 1e308), 1),
        ((0, 1e20), 1),
        ((-1e11, 1e11), 1),
        ((0, 5), [1e-13, 1, 1e-9]),
        (Float(1e-9, INF, log=True), 1),
    ],
)
def test_a_fit_takes_its_scale_from_its_start(ends, units):
    start = np.multiply([2, 1, 0.3], units)
    fit = least_squares(lambda p: decay(TIMES, *p / units) - DATA, [ends] * 3, 100, x0=start, seed=1)
    assert fit.success and fit.x / units == pytest.approx(BEST, rel=1e-4)
    assert fit.x_errors / units == pytest.approx(np.sqrt(COVARIANCE.diagonal()), rel=0.01)


def test_a_fit_goes_far_from_a_start_of_ones():
    fit = least_squares(lambda p: decay(TIMES, *p) - 1e6 * DATA, [(0, INF)] * 3, 250, x0=[1] * 3, seed=1)
    assert fit.x == pytest.approx(BEST * [1e6, 1, 1e6], rel=1e-3)


def test_a_fit_that_its_bounds_cannot_resolve_is_no_success():
    with pytest.warns(UserWarning, match="give a start"):
        fit = least_squares(lambda p: p - [1, 2], [(-1e20, 1e20)], 60, seed=1)
    assert not fit.success and "too wide" in fit.message and np.isnan(fit.x_errors).all()


@pytest.mark.parametrize("end", [INF, 1e20, 1e10])
def test_every_call_searches_from_a_start(end):
    bounds, options = [(-end, end)] * 2, {"budget": 150, "seed": 1}
    assert minimize(bowl, bounds, x0=[0, 0], **options).fun < 1e-8
    assert (
        scipy.optimize.minimize(bowl, [0, 0], method=scipy_method, bounds=bounds, options=options).fun < 1e-8
    )


def test_a_front_reaches_beyond_the_window_round_its_start():
    front = pareto_search(lambda x: (x @ x, bowl(x)), [(-INF, INF)] * 2, 300, x0=[1, 1], seed=1)
    assert (front.fun.min(axis=0) < 5).all()


def test_linear_constraints_hold_without_bounds():
    known = Linear([1, 1], 60, 60)
    result = minimize(bowl, [(-INF, INF)] * 2, 100, x0=[0, 0], known_constraints=known, seed=1)
    assert result.x == pytest.approx([65.25, -5.25], abs=1e-3)


def test_a_search_that_runs_off_says_so():
    assert "no further" in minimize(np.sum, [(-INF, 0)], 300, x0=[0], seed=1).message


def test_a_stored_search_keeps_its_window(tmp_path):
    bounds, options = [(-1e20, 1e20)] * 2, {"budget": 40, "seed": 1, "checkpoint": tmp_path / "search.npz"}
    minimize(bowl, bounds, x0=[1, 1], callback=lambda result: result.nfev == 15, **options)
    whole = minimize(bowl, bounds, 40, x0=[1, 1], seed=1)
    assert np.array_equal(minimize(bowl, bounds, **options).evaluations["value"], whole.evaluations["value"])
    optimizer = OLSHADE([(-INF, INF)] * 2, evaluated=whole, seed=1)
    copy = pickle.loads(pickle.dumps(optimizer))
    assert np.array_equal(*([each.x for each in one.ask(5)] for one in (optimizer, copy)))


@pytest.mark.parametrize(
    ("named", "vectorized"), [(False, False), (False, True), (True, False), (True, True)]
)
def test_a_function_may_overwrite_a_permutation(named, vectorized):
    def spoil(x):
        orders = x["order"] if named else x[..., 0]
        orders = orders if vectorized else [x["order" if named else 0]]
        for order in orders:
            assert sorted(order) == [0, 1, 2]
            order += 1
        return np.zeros(len(orders))

    bounds = {"order": Permutation(3)} if named else [Permutation(3)]
    minimize(spoil, bounds, 6, constraints=[spoil, spoil], vectorized=vectorized, seed=1)
    if not vectorized:
        (candidate,) = OLSHADE(bounds, seed=1).ask()
        spoil(candidate.x)
        spoil(candidate.x)
