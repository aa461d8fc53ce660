"""`scipy_method`, through `scipy.optimize.minimize`."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeResult,
    OptimizeWarning,
    basinhopping,
    minimize,
)

import olshade_plugins
from olshade_plugins import Settings, scipy_method

BOX = [(-5, 5)] * 2


def bowl(x, centre=1.0):
    return float(((x - centre) ** 2).sum())


def first(x):
    return x[0]


def solve(fun=bowl, x0=(0.0, 0.0), bounds=BOX, options=None, **arguments):
    options = {"budget": 200, "seed": 1} | (options or {})
    return minimize(fun, x0, method=scipy_method, bounds=bounds, options=options, **arguments)


def recording(seen):
    return lambda x: seen.append(x) or bowl(x)


def test_the_result_is_that_of_our_own_minimize():
    options = {"preset": "paper", "settings": Settings(memory_size=3)}
    result = solve(options=options)
    ours = olshade_plugins.minimize(bowl, BOX, 200, seed=1, x0=[0, 0], **options)
    assert isinstance(result, OptimizeResult)
    assert (result.x.tolist(), result.fun, result.nfev) == (ours.x.tolist(), ours.fun, 200)
    assert (result.success, result.status) == (True, 0)


@pytest.mark.parametrize("bounds", [Bounds(-5, 5), Bounds([-5, -5], 5), np.array(BOX)])
def test_every_form_of_bounds_means_the_same(bounds):
    assert solve(bounds=bounds).x.tolist() == solve().x.tolist()


def test_args_reach_the_function():
    assert solve(args=(3.0,)).x == pytest.approx([3, 3], abs=0.05)


def test_a_function_that_also_returns_its_gradient_is_accepted():
    assert solve(lambda x: (bowl(x), 2 * (x - 1)), jac=True).x.tolist() == solve().x.tolist()


def test_x0_is_evaluated_first_and_within_the_bounds():
    seen = []
    solve(recording(seen), x0=[0.3, 9.0])
    assert seen[0].tolist() == [0.3, 5.0]


def test_a_callback_does_not_lift_the_default_budget():
    options = {"budget": None, "settings": Settings(model=False)}
    assert solve(x0=[0.0], bounds=[(-5, 5)], options=options, callback=lambda x: None).nfev == 1000


def test_a_target_stops_the_search_with_success():
    result = solve(options={"target": 0.5})
    assert result.success and result.fun <= 0.5 and result.nfev < 200


@pytest.mark.parametrize("rule", [{"patience": 10, "tol": 0.5}, {"max_time": 0}])
def test_patience_and_max_time_stop_the_search_with_success(rule):
    result = solve(options=rule)
    assert result.success and result.nfev < 200 and next(iter(rule)) in result.message


def test_a_plain_callback_gets_the_best_point_so_far():
    seen, points = [], []
    solve(recording(seen), callback=points.append)
    assert [bowl(x) for x in points] == np.minimum.accumulate([bowl(x) for x in seen]).tolist()


def test_a_callback_that_names_intermediate_result_gets_one_and_can_stop():
    def callback(*, intermediate_result):
        assert intermediate_result.fun == bowl(intermediate_result.x)
        if intermediate_result.nfev == 17:
            raise StopIteration

    result = solve(callback=callback)
    assert (result.nfev, result.success, result.status) == (17, False, 99)


@pytest.mark.parametrize(("answer", "evaluations"), [(True, 1), (np.True_, 1), (12, 200), (np.ones(2), 200)])
def test_of_a_callbacks_answers_only_true_stops(answer, evaluations):
    assert solve(callback=lambda x: answer).nfev == evaluations


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": lambda x, least: x[0] - least, "args": (2.0,)},
        [{"type": "ineq", "fun": lambda x: [x[0] - 2.0, np.inf]}],
        LinearConstraint([1, 0], lb=2),
        LinearConstraint(sparse.csr_array([[-1.0, 0.0]]), ub=-2),
        (NonlinearConstraint(lambda x: x, [2, -np.inf], np.inf), LinearConstraint([0, 1], -4, 4)),
    ],
)
def test_every_form_of_inequality_is_kept(constraints):
    result = solve(constraints=constraints, options={"budget": 400})
    assert result.success and result.x[0] >= 2.0
    assert result.fun < 1.3


@pytest.mark.parametrize(
    "constraint", [{"type": "eq", "fun": lambda x: x[0] - 3}, NonlinearConstraint(first, 3, 3)]
)
def test_an_equality_is_met_within_its_tolerance(constraint):
    options = {"budget": 300, "equality_tolerance": 0.1}
    result = solve(x0=[0.0], bounds=[(-5, 5)], constraints=constraint, options=options)
    assert result.success
    assert 2.9 <= result.x[0] < 2.95


def test_unmet_constraints_and_failed_evaluations_are_no_success():
    unmet = solve(constraints=NonlinearConstraint(first, 6, np.inf))
    assert (unmet.success, unmet.status) == (False, 1)
    assert unmet.message.count("No point met the constraints") == 1
    assert unmet.violation == pytest.approx(6 - unmet.x[0])
    for failed in (solve(lambda x: np.nan), solve(constraints={"type": "ineq", "fun": lambda x: np.nan})):
        assert (failed.success, failed.status, failed.failures) == (False, 2, 200)
        assert failed.message.count("Every evaluation failed") == 1


def test_worker_processes_get_the_args_and_constraints():
    constraints = [NonlinearConstraint(first, -4, 4), LinearConstraint([0, 1], -4, 4)]
    result = solve(args=(3.0,), constraints=constraints, options={"workers": 2, "budget": 30})
    assert (result.nfev, result.fun) == (30, bowl(result.x, 3.0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"options": {"maxiter": 5}}, "maxiter"),
        ({"tol": 1e-3}, "tol"),
    ],
)
def test_what_is_ignored_gives_a_warning(arguments, message):
    with pytest.warns(OptimizeWarning, match=message):
        solve(**arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": None, "options": {"preset": "paper", "budget": 9}}, "must be finite"),
        ({"bounds": [(0, np.nan), (0, 1)]}, r"bounds\[0\]"),
        ({"bounds": Bounds(0, np.inf), "options": {"integrality": True}}, "finite"),
        ({"bounds": BOX * 2}, "bounds for 4 variables"),
        ({"x0": [np.nan, 0.0]}, r"x0\[0\]"),
        ({"options": {"budget": 0}}, "budget is 0"),
        ({"options": {"budget": None, "preset": "paper"}}, "by the budget"),
        ({"options": {"equality_tolerance": -1}}, "equality_tolerance"),
        ({"callback": 3}, "callback is 3"),
        ({"constraints": {"type": "less", "fun": first}}, "type is 'less'"),
        ({"constraints": {"type": "eq"}}, "fun is None"),
        ({"constraints": first}, "must be a dict"),
        ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "3 columns"),
        ({"constraints": NonlinearConstraint(first, 1, 0)}, "lb must not exceed"),
        ({"constraints": LinearConstraint([1, np.nan], 0, 1)}, "must be finite"),
    ],
)
def test_bad_input_is_refused_before_any_evaluation(arguments, message):
    seen = []
    with pytest.raises((TypeError, ValueError), match=message):
        solve(recording(seen), **arguments)
    assert not seen


@pytest.mark.parametrize("bounds", [[(-5, 5)], [(np.array([-5.0]), np.array([5.0]))] * 2])
@pytest.mark.parametrize("workers", [None, map, lambda function, rows: [function(row) for row in rows]])
def test_scipys_other_forms_of_bounds_and_workers_give_the_same_run(bounds, workers):
    result = solve(bounds=bounds, options={"budget": 8, "workers": workers, "max_pending": 1})
    assert result.x.tolist() == solve(options={"budget": 8}).x.tolist()


def test_maxfev_integrality_rng_and_disp_work(capsys):
    options = {"maxfev": 12, "integrality": [True, False], "disp": True, "seed": None}
    runs = [solve(x0=[0.6, 0], options=options | {"rng": np.random.default_rng(3)}) for _ in range(2)]
    assert runs[0].x.tolist() == runs[1].x.tolist()
    assert runs[0].nfev == 12 and runs[0].x[0].is_integer()
    assert "Function evaluations: 12" in capsys.readouterr().out


def test_basinhopping_hops_with_it():
    local = {"method": scipy_method, "bounds": BOX, "options": {"maxfev": 30, "seed": 1}}
    result = basinhopping(bowl, [4, 4], niter=1, minimizer_kwargs=local, seed=1)
    assert result.nfev == 60 and result.fun < 0.1


@pytest.mark.parametrize("most", [10, 100], ids=["too few for the Hessian", "enough"])
@pytest.mark.parametrize("limits", [{"min": 0, "max": 10}, {"min": 0}, {"max": 10}, {}])
def test_lmfit_fits_with_it_within_max_nfev_and_gives_errors(limits, most):
    lmfit, _ = pytest.importorskip("lmfit"), pytest.importorskip("numdifftools")
    times, data = np.arange(6.0), np.array([1.1, 3.9, 7.2, 9.8, 13.1, 16.0])
    parameters = lmfit.create_params(slope={"value": 4} | limits, level={"value": 2} | limits)
    minimizer = lmfit.Minimizer(lambda p: p["slope"] * times + p["level"] - data, parameters)
    result = minimizer.scalar_minimize(method=scipy_method, max_nfev=most - 1, options={"seed": 1})
    assert not result.aborted and result.nfev < most
    if most == 100:
        best, covariance = np.polyfit(times, data, 1, cov=True)
        assert result.params["slope"].value == pytest.approx(best[0], abs=0.01)
        assert result.params["slope"].stderr == pytest.approx(covariance[0, 0] ** 0.5, rel=0.05)


def test_with_jac_every_repeat_of_a_noisy_search_calls_the_function(early_races):
    rng, seen = np.random.default_rng(0), []
    options = {"settings": Settings(noisy=True), "budget": 100}
    result = solve(lambda x: (recording(seen)(x) + rng.normal(), 2 * x), jac=True, options=options)
    assert len(seen) == result.nfev > len(np.unique(seen, axis=0))
    assert result.standard_error > 0.01


@pytest.mark.filterwarnings("error")
def test_constraints_at_the_ends_of_the_floats_give_no_warning():
    constraint = NonlinearConstraint(
        lambda x: [1.7e308] * 2 if x[0] < 1 else [-1e308] * 2, ub=-1e308, lb=-np.inf
    )
    assert solve(constraints=constraint, options={"budget": 30}).success
