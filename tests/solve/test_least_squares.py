"""Fits from residuals. The expected answers and covariances are SciPy's."""

import inspect
import pickle
import pydoc
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
import scipy.stats

from olshade_plugins import (
    OLSHADE,
    Float,
    Integer,
    Linear,
    Outcome,
    Permutation,
    Settings,
    least_squares,
    minimize,
)
from olshade_plugins.core.options import deep

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TIMES = np.linspace(0, 5, 40)
BOUNDS, START = [(0, 10), (0, 5), (-2, 2)], [1, 1, 1]


def decay(times, height, rate, level):
    return height * np.exp(-rate * times) + level


DATA = decay(TIMES, 3, 0.7, 0.5) + np.random.default_rng(0).normal(0, 0.05, len(TIMES))
BEST, COVARIANCE = scipy.optimize.curve_fit(decay, TIMES, DATA, START, xtol=1e-13, ftol=1e-13)
ERRORS = np.sqrt(COVARIANCE.diagonal())


def residuals(p):
    return decay(TIMES, *p[:3]) - DATA


LEAST = residuals(BEST) @ residuals(BEST)


def fitted(function=residuals, bounds=BOUNDS, budget=60, **options):
    return least_squares(function, bounds, budget, **{"seed": 1} | options)


def assert_is_the_fit(fit):
    assert fit.x == pytest.approx(BEST, rel=1e-4)
    assert fit.x_errors == pytest.approx(ERRORS, rel=0.01)


@pytest.mark.parametrize("x0", [START, [0, 0, 0], None])
def test_the_answer_and_its_covariance_are_curve_fits(x0):
    fit = fitted(x0=x0)
    assert_is_the_fit(fit)
    assert fit.covariance == pytest.approx(COVARIANCE, rel=1e-3)
    assert np.array_equal(fit.residuals, residuals(fit.x))
    assert fit.fun == fit.residuals @ fit.residuals
    assert fit.nfev == len(fit.evaluations["value"]) == 60


def test_a_start_is_refined_in_a_few_evaluations_per_variable():
    assert fitted(budget=18, x0=START).fun == pytest.approx(LEAST, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_a_start_in_the_wrong_basin_does_not_hold_the_search(seed):
    def ringing(p):
        return p[0] * np.sin(p[1] * TIMES) - 2 * np.sin(9 * TIMES)

    bounds, start = [(0.5, 3), (1, 12)], [1, 3]
    assert scipy.optimize.least_squares(ringing, start, bounds=np.transpose(bounds)).cost > 10
    assert fitted(ringing, bounds, 200, x0=start, seed=seed, target=1e-9).fun <= 1e-9


@pytest.mark.parametrize("unit", [1e-140, 1e140])
def test_the_residuals_unit_does_not_matter(unit):
    assert_is_the_fit(fitted(lambda p: unit * residuals(p)))


def test_rounded_outputs_still_give_the_fit_and_its_errors():
    fit = fitted(lambda p: decay(TIMES, *p).round(4) - DATA, budget=100, x0=START)
    assert (np.abs(fit.x - BEST) < 0.2 * ERRORS).all()
    assert fit.x_errors == pytest.approx(ERRORS, rel=0.03)


def test_named_and_logarithmic_variables_have_errors_in_their_own_units():
    bounds = {"height": Float(0.01, 10, log=True), "rate": (0, 5), "level": (-2, 2)}
    fit = fitted(lambda p: (decay(TIMES, **p) - DATA).reshape(8, 5), bounds, 80)
    assert fit.x_errors == pytest.approx(dict(zip(bounds, ERRORS, strict=True)), rel=1e-3)
    assert fit.residuals.shape == (40,)


@pytest.mark.parametrize(("level", "at_bound"), [((1, 2), True), ((1, 1), False), (Integer(1, 3), False)])
def test_a_held_variable_has_no_error_and_the_others_are_conditional(level, at_bound):
    best, covariance = scipy.optimize.curve_fit(lambda *p: decay(*p, 1), TIMES, DATA, START[:2])
    fit = fitted(bounds=[*BOUNDS[:2], level], budget=90)
    assert fit.x == pytest.approx([*best, 1], rel=1e-4)
    assert fit.x_errors == pytest.approx([*np.sqrt(covariance.diagonal()), np.nan], rel=0.01, nan_ok=True)
    assert fit.at_bound.tolist() == [False, False, at_bound]
    assert ("At a bound, and so without a standard error: x[2]" in fit.message) == at_bound


@pytest.mark.parametrize(
    ("function", "named"),
    [(lambda p: residuals([p[0] * p[3], p[1], p[2]]), [0, 3]), (residuals, [3])],
    ids=["a product", "unused"],
)
def test_what_the_data_do_not_determine_is_named(function, named):
    fit = fitted(function, [*BOUNDS, (0.5, 2)], 120, x0=[*START, 1])
    assert (
        np.flatnonzero(fit.undetermined).tolist() == np.flatnonzero(fit.x_errors == np.inf).tolist() == named
    )
    assert fit.x_errors[1:3] == pytest.approx(ERRORS[1:], rel=0.01)
    assert "do not determine " + ", ".join(f"x[{index}]" for index in named) in fit.message


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"budget": 8}, "needs more evaluations"),
        ({"function": lambda p: residuals(p)[::15]}, "too few residuals"),
        ({"function": lambda p: np.append(residuals(p), np.nan), "budget": 8}, "missing data"),
        ({"constraints": lambda p: p[0] + p[2] - 3.3, "budget": 100}, "constraint"),
        ({"equalities": lambda p: p[0] + p[2] - 3.3, "budget": 20}, "equalities"),
        ({"settings": Settings(noisy=True), "budget": 8}, "noisy"),
        ({"bounds": BOUNDS * 167, "x0": None, "budget": 2}, "at most 500 variables"),
        ({"preset": "paper"}, "population alone"),
    ],
)
def test_missing_errors_are_nan_and_explained(options, reason):
    fit = fitted(**{"x0": START} | options)
    assert np.isnan(fit.covariance).all()
    assert reason in fit.message.partition("There are no standard errors")[2]


def test_a_budget_that_would_allow_a_deep_run_still_gives_errors(monkeypatch):
    monkeypatch.setattr(deep, "_LEAST_OPENING", 10)
    monkeypatch.setattr(deep, "_OPENING_PER_VARIABLE", 1)
    assert_is_the_fit(fitted())


def test_a_search_that_patience_ends_has_its_errors():
    fit = fitted(budget=1000, patience=30)
    assert fit.nfev < 200
    assert_is_the_fit(fit)


@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy", "arctan"])
def test_a_robust_loss_is_scipys(loss):
    def spoilt(p):
        return residuals(p) - 3 * np.isin(np.arange(40), [5, 20])

    expected = scipy.optimize.least_squares(spoilt, BEST, loss=loss, f_scale=0.1)
    fit = fitted(spoilt, budget=90, x0=START, loss=loss, f_scale=0.1)
    assert fit.fun == pytest.approx(2 * expected.cost, rel=1e-6)
    assert fit.x == pytest.approx(expected.x, rel=1e-3)
    assert fit.x_errors == pytest.approx(
        ERRORS, rel=0.5
    )  # Of the clean data. Plain squares give 15 times these.


@pytest.mark.parametrize(
    "options",
    [
        {"constraints": lambda p: p[0] + p[2] - 3.3},
        {"known_constraints": [Linear([[1, 0, 1]], -np.inf, 3.3)]},
        {"function": lambda p: Outcome(residuals(p), constraints=p[0] + p[2] - 3.3)},
    ],
)
def test_a_constrained_fit_ends_on_the_boundary(options):
    expected = scipy.optimize.least_squares(lambda q: residuals([*q, 3.3 - q[0]]), START[:2])
    fit = fitted(x0=START, **options)
    assert fit.violation == 0
    assert fit.fun == pytest.approx(2 * expected.cost, rel=1e-4)


@pytest.mark.parametrize(
    "failure", [np.nan, np.append(np.zeros(39), np.nan), np.full(40, np.inf), np.ma.masked_all(40)]
)
def test_a_residual_that_is_not_finite_fails_its_evaluation(failure):
    fit = fitted(lambda p: failure if p[1] > 1.2 else residuals(p), budget=90, x0=START)
    assert_is_the_fit(fit)
    assert fit.failures == (fit.evaluations["x1"] > 1.2).sum() > 0


def test_a_function_may_reuse_its_array():
    array = np.empty(40)
    assert_is_the_fit(fitted(lambda p: np.subtract(decay(TIMES, *p), DATA, out=array)))


def test_a_vectorized_function_gives_a_row_for_each_point():
    assert_is_the_fit(fitted(lambda points: decay(TIMES, *points.T[:, :, None]) - DATA, vectorized=True))


def test_a_changed_length_is_refused_and_nothing_is_lost(tmp_path):
    seen, options = [], {"x0": START, "checkpoint": tmp_path / "fit.npz"}

    def changing(p):
        seen.append(p.tolist())
        return residuals(p)[: 39 if len(seen) == 12 else 40]

    with pytest.raises(ValueError, match="39 residuals, but earlier ones had 40") as caught:
        fitted(changing, **options)
    assert caught.value.olshade_result.nfev == 11
    assert_is_the_fit(fitted(changing, **options))
    assert len(seen) == 61


@pytest.mark.parametrize("stop_at", [2, 9, 25, 44, 57])
def test_a_rerun_goes_on_with_the_uninterrupted_runs_points(stop_at, tmp_path):
    path = tmp_path / "fit.npz"
    fitted(x0=START, checkpoint=path, callback=lambda fit: fit.nfev == stop_at)
    resumed, whole = fitted(x0=START, checkpoint=path), fitted(x0=START)
    assert np.array_equal(resumed.evaluations["value"], whole.evaluations["value"])
    assert np.array_equal(resumed.covariance, whole.covariance)


def test_results_of_another_loss_are_refused(tmp_path):
    robust = fitted(budget=10, loss="cauchy", checkpoint=tmp_path / "fit.npz")
    with pytest.raises(ValueError, match="differs in loss"):
        fitted(checkpoint=tmp_path / "fit.npz")
    with pytest.raises(ValueError, match="another loss"):
        fitted(evaluated=robust)


def test_an_earlier_fit_that_no_new_point_beats_gets_its_errors():
    earlier = minimize(lambda p: residuals(p) @ residuals(p), BOUNDS, 1, x0=BEST)
    assert_is_the_fit(fitted(budget=45, evaluated=earlier))
    assert_is_the_fit(fitted(budget=45, evaluated=([BEST, START], [residuals(BEST), residuals(START)])))


def test_workers_whose_results_come_in_any_order_find_the_fit():
    with ThreadPoolExecutor(4) as pool:
        assert_is_the_fit(fitted(budget=200, x0=START, workers=pool, max_pending=4))


def test_more_workers_need_fewer_rounds():
    def rounds(workers):
        optimizer = OLSHADE(BOUNDS, x0=START, seed=1)
        for count in range(1, 30):
            asked = optimizer.ask(workers)[::-1]
            optimizer.tell(asked, residuals=[residuals(each.x) for each in asked])
            if optimizer.best.fun < 1.0001 * LEAST:
                return count
            optimizer = pickle.loads(pickle.dumps(optimizer))

    assert rounds(4) <= 0.7 * rounds(1)


def test_a_refused_tell_changes_nothing():
    optimizer = OLSHADE(BOUNDS, seed=1)
    first, second = optimizer.ask(2)
    optimizer.tell(first, residuals=residuals(first.x))
    with pytest.raises(ValueError, match="number of residuals cannot change"):
        optimizer.tell(second, residuals=np.zeros(3))
    with pytest.raises(TypeError, match="either values or residuals"):
        optimizer.tell(second, 0.0, residuals=np.zeros(40))
    optimizer.tell(second, residuals=residuals(second.x))
    assert optimizer.best.nfev == 2
    assert np.array_equal(optimizer.best.residuals, residuals(optimizer.best.x))


@pytest.mark.parametrize(
    ("options", "text"),
    [({"loss": "l1"}, "soft_l1"), ({"f_scale": 0}, "f_scale"), ({"maximize": True}, "maximize")],
)
def test_a_bad_argument_is_refused_before_any_evaluation(options, text):
    with pytest.raises((TypeError, ValueError), match=text):
        fitted(pytest.fail, **options)


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ([], "empty"),
        (None, "real numbers"),
        (["1j", 2], "real numbers"),
        (np.zeros(10**7 + 1), "limit of 10,000,000"),
    ],
    ids=["empty", "None", "text", "too many"],
)
def test_what_cannot_be_residuals_is_refused(given, text):
    with pytest.raises((TypeError, ValueError), match=text):
        fitted(lambda p: given)


def test_minimize_refers_residuals_to_least_squares():
    with pytest.raises(ValueError, match="residuals use least_squares"):
        minimize(residuals, BOUNDS, 10)


def test_a_million_residuals_are_fitted():
    data = np.random.default_rng(0).normal(2, 1, 10**6)
    fit = fitted(lambda p: p[0] - data, [(-5, 5)], 16, x0=[1])
    assert fit.x == pytest.approx([data.mean()])
    assert fit.x_errors == pytest.approx([data.std() / 1000], rel=1e-4)


def test_memory_and_checkpoints_do_not_grow_with_evaluations_times_residuals(tmp_path):
    times, path = np.linspace(0, 5, 20_000), tmp_path / "fit.npz"
    data, row = decay(times, 3, 0.7, 0.5) + 0.1 * np.sin(50 * times), times.nbytes
    tracemalloc.start()
    try:
        fitted(lambda p: decay(times, *p) - data, budget=300, checkpoint=path)
        assert tracemalloc.get_traced_memory()[1] < 100 * row
    finally:
        tracemalloc.stop()
    assert path.stat().st_size < 40 * row


@pytest.mark.parametrize("absolute", [False, True])
def test_correlations_and_intervals_follow_from_curve_fits_covariance(absolute):
    sigma = np.linspace(0.1, 0.3, 40)
    best, covariance = scipy.optimize.curve_fit(decay, TIMES, DATA, START, sigma, absolute)
    errors = np.sqrt(covariance.diagonal())
    spread = scipy.stats.norm(best, errors) if absolute else scipy.stats.t(37, best, errors)
    fit = fitted(lambda p: residuals(p) / sigma, x0=START, absolute_sigma=absolute)
    assert fit.x_errors == pytest.approx(errors, rel=1e-3)
    assert fit.correlation == pytest.approx(covariance / np.outer(errors, errors), abs=1e-3)
    assert fit.intervals(0.9) == pytest.approx(np.transpose(spread.interval(0.9)), rel=1e-4)
    with pytest.raises(ValueError, match="between 0 and 1"):
        fit.intervals(95)


def test_absolute_sigma_needs_no_residual_to_spare():
    fit = fitted(lambda p: (p - [1, 2]) / [0.1, 0.5], [(0, 5)] * 2, absolute_sigma=True)
    assert fit.x_errors == pytest.approx([0.1, 0.5])


def test_the_summary_has_a_line_for_each_parameter():
    bounds = {"height": (0, 10), "rate": (0, 5), "level": (1, 2), "un\nused": (None, None)}
    fit = fitted(lambda p: residuals(list(p.values())), bounds, 150, x0=dict.fromkeys(bounds, 1))
    (height, _), covariance = scipy.optimize.curve_fit(lambda *p: decay(*p, 1), TIMES, DATA, START[:2])
    error, lines = covariance[0, 0] ** 0.5, [line.split() for line in fit.summary().splitlines()]
    name, *numbers, _, high = lines[1]
    expected = [height, error, *scipy.stats.t(38, height, error).interval(0.95)]
    assert name == "height" and list(map(float, [*numbers, high])) == pytest.approx(expected, rel=5e-3)
    assert lines[3][:5] == ["level", "1", "at", "a", "bound"] and "undetermined" in lines[4]
    assert ["Degrees", "of", "freedom", "38"] in lines
    assert fit.intervals()["un\nused"] == (-np.inf, np.inf)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_complex_residual_counts_as_its_two_parts(vectorized):
    data = 3 / (1 + 0.7j * TIMES) + np.random.default_rng(0).normal(0, 0.05, 80).view(complex)

    def misfit(p):
        return p[..., :1] / (1 + 1j * p[..., 1:] * TIMES) - data

    def parts(_, *p):
        return np.append(misfit(np.array(p)).real, misfit(np.array(p)).imag)

    best, covariance = scipy.optimize.curve_fit(parts, None, np.zeros(80), START[:2])
    fit = fitted(misfit, BOUNDS[:2], vectorized=vectorized)
    assert fit.x == pytest.approx(best, rel=1e-4) and fit.covariance == pytest.approx(covariance, rel=1e-3)
    assert fit.residuals.view(complex) == pytest.approx(misfit(fit.x))


@pytest.mark.parametrize("span", [0.1, 86400])
def test_a_line_against_timestamps_has_the_error_of_one_against_time_from_zero(span):
    times, start = span * TIMES / 5, [3 + 1.7e9 / span, -1 / span]
    (slope, _), covariance = np.polyfit(times, DATA, 1, cov=True)
    bounds = [sorted((0, 5 * each)) for each in start]
    fit = fitted(lambda p: p[0] + p[1] * (1.7e9 + times) - DATA, bounds, 400, x0=start)
    assert fit.x[1] == pytest.approx(slope, rel=0.02)
    assert fit.x_errors[1] == pytest.approx(covariance[0, 0] ** 0.5, rel=0.01)


@pytest.mark.parametrize("kind", ["constraints", "known_constraints", "linear"])
@pytest.mark.parametrize("slack", [-0.1, 3])
def test_only_an_active_constraint_takes_the_errors_away(kind, slack):
    limit = BEST[0] + slack * ERRORS[0]
    options = {"known_constraints": Linear([1, 0, 0], upper=limit)} if kind == "linear" else {}
    fit = fitted(budget=120, x0=START, **options or {kind: lambda p: p[0] - limit})
    if slack > 0:
        assert_is_the_fit(fit)
    else:
        assert np.isnan(fit.x_errors).all() and "a constraint is active" in fit.message


@pytest.mark.parametrize("bounds", [[Integer(0, 3)] * 2, [Float(0, 3, step=0.5), (1, 1)], [(2, 2), (1, 1)]])
@pytest.mark.parametrize("budget", [None, 40])
def test_few_levels_are_fitted(bounds, budget):
    assert fitted(lambda p: (p[0] - 2) * TIMES + p[1] - 1, bounds, budget).x.tolist() == [2, 1]


def test_a_permutation_is_one_variable_without_an_error():
    data = np.array([4.1, 1.9, 0.1])
    fit = fitted(lambda p: p[1] * p[0] - data, [Permutation(3), (0, 3)], 80, x0=[[0, 1, 2], 1])
    (gain,), covariance = scipy.optimize.curve_fit(np.multiply, [2, 1, 0], data, [1])
    assert fit.x[0].tolist() == [2, 1, 0] and fit.x[1] == pytest.approx(gain)
    assert fit.x_errors == pytest.approx([np.nan, covariance[0, 0] ** 0.5], rel=1e-3, nan_ok=True)
    assert "[2 1 0]" in fit.summary()


def test_a_fit_that_goes_on_from_another_keeps_its_residuals():
    first = fitted(x0=START)
    assert np.array_equal(fitted(budget=1, evaluated=first).residuals, first.residuals)
    assert np.array_equal(OLSHADE(BOUNDS, evaluated=first).best.residuals, first.residuals)


@pytest.mark.parametrize("data", [DATA, decay(TIMES, 3, 0.7, 0.5)], ids=["noisy", "exact"])
def test_without_a_rule_a_fit_ends_once_several_starts_agree(data, tmp_path):
    options = {"budget": None, "x0": START, "checkpoint": tmp_path / "fit.npz"}
    fit = fitted(lambda p: decay(TIMES, *p) - data, **options)
    assert fit.nfev <= 600 and "starts led to this minimum" in fit.message
    assert fit.x == pytest.approx(scipy.optimize.curve_fit(decay, TIMES, data, START)[0], rel=1e-4)
    assert np.isfinite(fit.x_errors).all()
    assert fitted(pytest.fail, **options).nfev == fit.nfev
    assert fitted(lambda p: decay(TIMES, *p) - data, **options | {"budget": 650}).nfev == 650


def test_the_signature_has_the_keywords_of_minimize_under_short_names():
    ours, theirs = (inspect.signature(each).parameters for each in (least_squares, minimize))
    assert theirs.keys() - ours.keys() == {"fun", "maximize"}
    assert all(ours[name].default == theirs[name].default for name in ours.keys() & theirs.keys())
    for each in (least_squares, minimize, OLSHADE):
        assert "collections.abc" not in pydoc.render_doc(each)
