"""SciPy's linear constraints, which are met by construction, and `keep_feasible`."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize

from olshade_plugins import Float, scipy_method

BOX = [(-5, 5), (0, 10), (1, 2)]


def solve(constraints, x0=(0, 0, 1), bounds=BOX, callback=None, **options):
    """Minimise the distance from (3, 3, 3), and give the result and the evaluated points."""
    seen = []
    result = minimize(
        lambda x: seen.append(x) or float(((x - 3) ** 2).sum()),
        x0,
        method=scipy_method,
        bounds=bounds,
        constraints=constraints,
        callback=callback,
        options={"budget": 80, "seed": 1} | options,
    )
    return result, np.array(seen)


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix])
def test_every_point_meets_them_beside_a_fixed_variable_even_from_a_start_that_does_not(form):
    constraint = LinearConstraint(form([[1.0, 1.0, 1.0], [1.0, 0.0, 0.0]]), [4, -np.inf], [4, 0.5])
    result, seen = solve(constraint, bounds=[(-5, 5), (0, 10), (2, 2)])
    assert seen.sum(axis=1) == pytest.approx(4, abs=1e-4)
    assert (seen[:, 0] <= 0.5).all()
    assert result.x == pytest.approx([0.5, 1.5, 2], abs=1e-3)


def test_a_start_that_meets_them_is_evaluated_as_it_is():
    assert solve(LinearConstraint([1, 1, 1], ub=1), budget=1)[1].tolist() == [[0, 0, 1]]


def test_floats_make_up_for_the_rounding_of_integers():
    result, _ = solve(LinearConstraint([1, 1, 0], 4.3, 4.3), integrality=[1, 0, 0], budget=200)
    assert result.x == pytest.approx([2, 2.3, 2], abs=1e-2)


def test_a_row_with_a_log_variable_is_kept_like_any_constraint():
    bounds = [(-5, 5), Float(0.01, 10, log=True), (1, 2)]
    result, _ = solve(LinearConstraint([1, 1, 0], ub=4), x0=(0, 1, 1), bounds=bounds, budget=150)
    assert result.x == pytest.approx([2, 2, 2], abs=0.05)


def test_equalities_may_agree_only_within_their_tolerance():
    constraint = LinearConstraint([[1, 1, 0]] * 2, [4, 4.1], [4, 4.1])
    assert solve(constraint, equality_tolerance=0.1, budget=10)[0].success


@pytest.mark.parametrize(
    ("constraint", "options"),
    [
        (LinearConstraint([1, 0, 0], lb=6), {}),
        (LinearConstraint([[1, 1, 0], [1, 1, 0]], [-np.inf, 2], [1, np.inf]), {"preset": "paper"}),
        (LinearConstraint([2, 2, 0], 3, 3), {"integrality": True}),
    ],
)
def test_no_solution_is_reported_before_any_evaluation(constraint, options):
    with pytest.raises(ValueError, match="no solution"):
        solve(constraint, callback=pytest.fail, **options)


def test_a_checkpoint_goes_on_within_them_and_notices_others(tmp_path):
    options = {"checkpoint": tmp_path / "run.npz"}
    constraint = LinearConstraint(sparse.csr_matrix([[1.0, 1.0, 1.0]]), 4, 4)
    solve(constraint, budget=10, **options)
    result, seen = solve(constraint, budget=30, **options)
    assert (result.nfev, seen.sum(axis=1)) == (30, pytest.approx([4] * 20, abs=1e-4))
    with pytest.raises(ValueError, match="differs in constraint limits"):
        solve(LinearConstraint(constraint.A, 5, 5), **options)


@pytest.mark.parametrize("options", [{}, {"preset": "paper"}, {"workers": ThreadPoolExecutor(3)}])
def test_nothing_else_is_called_outside_constraints_that_are_kept(options):
    def inside(x):
        assert x[0] + x[1] <= 4
        return x @ x

    constraints = [
        {"type": "ineq", "fun": lambda x: np.sqrt(9 - inside(x)) + 1},
        NonlinearConstraint(inside, 0, 9, keep_feasible=True),
        LinearConstraint([1, 1, 0], ub=4, keep_feasible=True),
    ]
    calls = []
    result, seen = solve(constraints, x0=(4, 4, 2), callback=calls.append, **options)
    assert ((seen**2).sum(axis=1) <= 9).all() and (seen[:, :2].sum(axis=1) <= 4).all()
    assert (result.success, result.nfev, len(seen)) == (True, 80, 80)
    assert result.fun == ((seen - 3) ** 2).sum(axis=1).min()
    assert ((np.array(calls) ** 2).sum(axis=1) <= 9).all()


def test_only_the_marked_values_of_a_constraint_are_kept():
    _, seen = solve(NonlinearConstraint(lambda x: x[:2], -np.inf, 1, keep_feasible=[True, False]), budget=30)
    assert seen[:, 0].max() <= 1 < seen[:, 1].max()


def test_a_start_may_be_the_only_clue_to_where_a_kept_constraint_is_met(monkeypatch):
    monkeypatch.setattr("olshade_plugins.known.gate._SAMPLES", 3)
    only_the_start = NonlinearConstraint(lambda x: float(x[0] != 0.125), -1, 0, keep_feasible=True)
    result, seen = solve(only_the_start, x0=(0.125, 0, 1), bounds=[(0, 1), *BOX[1:]], budget=40)
    assert set(seen[:, 0]) == {0.125} and result.x[1:] == pytest.approx([3, 2], abs=0.5)
    with pytest.raises(ValueError, match="No point was found"):
        solve(only_the_start)


@pytest.mark.parametrize("kept", [False, True])
@pytest.mark.parametrize("unit", [1.0, 0.1, 1e-170])
def test_a_balanced_transport_problem_ends_feasible_at_its_optimum(unit, kept):
    cost = np.array([4, 6, 9, 5, 3, 7.0])
    supply, demand = np.kron(np.eye(2), np.ones(3)), np.kron(np.ones(2), np.eye(3))
    constraints = [
        LinearConstraint(unit * supply, ub=unit * np.array([30, 40]), keep_feasible=kept),
        LinearConstraint(unit * demand, lb=unit * np.array([20, 25, 25]), keep_feasible=kept),
    ]
    options = {"budget": 100, "seed": 1}
    result = minimize(
        cost.dot, [0] * 6, method=scipy_method, bounds=[(0, 40)], constraints=constraints, options=options
    )
    assert (result.success, result.nfev) == (True, 100)
    assert result.x == pytest.approx([20, 0, 10, 0, 25, 15], abs=1e-3)


@pytest.mark.parametrize("options", [{}, {"workers": ThreadPoolExecutor(2)}])
@pytest.mark.parametrize(
    ("constraint", "optimum"),
    [
        (LinearConstraint([0, 1, 1], ub=1, keep_feasible=True), [3, 0, 1]),
        (LinearConstraint([0.1, 0.7, 0], lb=0.1 * 5 + 0.7 * 10, keep_feasible=True), [5, 10, 2]),
        (LinearConstraint([1, 1, 0], 4 - 1e-8, 4 + 1e-8, keep_feasible=True), [2, 2, 2]),
    ],
)
def test_a_kept_constraint_that_leaves_little_or_no_room_is_searched_to_the_end(constraint, optimum, options):
    result, _ = solve(constraint, **options)
    assert (result.success, result.nfev) == (True, 80)
    assert result.x == pytest.approx(optimum, abs=1e-2)


@pytest.mark.parametrize("unit", [1e-170, 1e170])
def test_integers_meet_a_row_in_any_units(unit):
    result, _ = solve(LinearConstraint([unit, unit, 0], lb=7.5 * unit), integrality=True, budget=60)
    assert result.success and result.x.tolist() == [4, 4, 2]


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_keep_feasible_has_no_effect_on_an_equality(preset):
    def points(kept):
        constraint = NonlinearConstraint(lambda x: [x @ x, x[0]], [9, -np.inf], [9, 1], keep_feasible=kept)
        return solve(constraint, preset=preset, budget=20)[1]

    assert np.array_equal(points([True, False]), points(False))
    assert np.array_equal(points(True), points([False, True]))
