"""Several objectives, through every adapter."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import nevergrad as ng
import numpy as np
import optuna
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize as pymoo_minimize

from olshade_plugins import OLSHADE, OLSHADECS, Categorical, OLSHADESampler, minimize, pareto_search
from olshade_plugins.nevergrad import ParametrizedOLSHADE

BOX = [(-2.0, 3.0)] * 2


def distances(x):
    """The best trade-offs lie on the line from (0, 0) to (1, 1)."""
    return [float(x @ x), float((x - 1) @ (x - 1))]


def free(x):
    return -1.0


def by_call(f, g, count, budget, preset):
    front = pareto_search(f, BOX, budget, seed=1, constraints=g, preset=preset)
    return front.x, front.fun


def by_ask_and_tell(f, g, count, budget, preset):
    optimizer = OLSHADE(BOX, budget, seed=1, objectives=count, preset=preset)
    for _ in range(budget // 4):
        asked = optimizer.ask(4)[::-1]
        optimizer.tell(asked, [f(each.x) for each in asked], [g(each.x) for each in asked])
    front = pickle.loads(pickle.dumps(optimizer)).front
    return front.x, front.fun


def by_optuna(f, g, count, budget, preset):
    def point(trial):
        return np.array([trial.suggest_float(name, *pair) for name, pair in zip("xy", BOX, strict=True)])

    signs = np.resize([1, -1], count)
    sampler = OLSHADESampler(budget, seed=1, preset=preset, constraints_func=lambda trial: [g(point(trial))])
    directions = ["minimize" if sign > 0 else "maximize" for sign in signs]
    study = optuna.create_study(directions=directions, sampler=sampler)
    study.optimize(lambda trial: (signs * f(point(trial))).tolist(), n_trials=budget)
    best = study.best_trials
    return [point(trial) for trial in best], [signs * trial.values for trial in best]


def by_nevergrad(f, g, count, budget, preset):
    optimizer = ParametrizedOLSHADE(preset=preset)(ng.p.Array(shape=(2,), lower=-2, upper=3), budget)
    optimizer.parametrization.random_state.seed(1)
    optimizer.minimize(f, constraint_violation=[g])
    front = pickle.loads(pickle.dumps(optimizer)).pareto_front()
    return [each.value for each in front], [each.losses for each in front]


def by_pymoo(f, g, count, budget, preset):
    class Problem(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"], out["G"] = np.resize(f(x), count), g(x)

    problem = Problem(n_var=2, n_obj=count, n_ieq_constr=1, xl=-2.0, xu=3.0)
    result = pymoo_minimize(problem, OLSHADECS(preset), ("n_eval", budget), seed=1)
    return ([], []) if result.X is None else result.pop.get("X", "F")  # With any strays.


@pytest.fixture(params=[by_call, by_ask_and_tell, by_optuna, by_nevergrad, by_pymoo])
def search(request):
    def run(f, g=free, count=2, budget=40, preset="auto"):
        return tuple(map(np.array, request.param(f, g, count, budget, preset)))

    return run


@pytest.mark.filterwarnings("ignore:Clipping very high", "ignore:Updating fitness")
def test_the_front_is_the_feasible_and_undominated_results_and_is_near_the_true_one(search):
    seen = []

    def f(x):
        seen.append((x.copy(), distances(x)))
        if len(seen) <= 2:
            return np.nan  # A failure, before any result has shown how many objectives there are.
        return [np.nan, -1.0] if len(seen) % 10 == 0 else distances(x)

    x, fun = search(f, lambda x: x.sum() - 1.5, budget=160)
    usable = np.array([v for n, (at, v) in enumerate(seen, 1) if n > 2 and n % 10 and at.sum() <= 1.5])
    undominated = {tuple(v) for v in usable if not ((usable <= v).all(1) & (usable < v).any(1)).any()}
    assert len(seen) == 160
    assert set(map(tuple, fun)) == undominated
    assert fun.tolist() == [distances(row) for row in x]
    assert len(fun) >= 15
    assert np.median(np.abs(x[:, 0] - x[:, 1])) < 0.2


def test_the_front_is_empty_while_nothing_is_feasible(search):
    assert len(search(distances, lambda x: 1.0 + x @ x, budget=12)[1]) == 0


def test_ten_objectives_are_taken_and_eleven_refused(search):
    assert search(lambda x: np.resize(distances(x), 10), count=10)[1].shape[1] == 10
    with pytest.raises(ValueError, match="limit of 10"):
        search(lambda x: np.resize(distances(x), 11), count=11)


def test_the_paper_preset_says_that_it_has_one_objective(search):
    with pytest.raises(ValueError, match='"paper" has one objective'):
        search(distances, preset="paper")


@pytest.mark.parametrize("workers", [1, ThreadPoolExecutor(2)])
def test_a_changed_number_of_objectives_is_an_error_that_loses_nothing(tmp_path, workers):
    calls = iter(range(1000))
    options = {"budget": 40, "seed": 1, "checkpoint": tmp_path / "front.npz", "workers": workers}
    with pytest.raises(ValueError, match="3 objectives, but this search has 2") as caught:
        pareto_search(lambda x: [1.0] * 3 if next(calls) == 20 else distances(x), BOX, **options)
    kept, spent = caught.value.olshade_result, next(calls)
    assert kept.nfev == spent - 1
    assert pareto_search(distances, BOX, **options | {"budget": kept.nfev}).fun.tolist() == kept.fun.tolist()


def test_a_refused_tell_changes_nothing():
    optimizer = OLSHADE(BOX, seed=1, objectives=2)
    asked = optimizer.ask(2)
    for values in ([1.0, 2.0], [[1, 2, 3]] * 2, [[1, 2], [1, 2, 3]]):
        with pytest.raises(ValueError, match="number of objectives cannot change"):
            optimizer.tell(asked, values)
    optimizer.tell(asked, [np.nan, [1, 2]])
    assert (optimizer.front.nfev, optimizer.front.fun.tolist()) == (2, [[1, 2]])


def test_a_stopped_search_resumes_exactly(tmp_path):
    def f(x):
        return distances(np.array([x[0], x[1] == "b"]))

    bounds, options = [(-2, 3), Categorical(["a", "b"])], {"budget": 60, "seed": 2}
    path = tmp_path / "front.npz"
    stopped = pareto_search(f, bounds, checkpoint=path, callback=lambda front: front.nfev == 25, **options)
    assert (stopped.nfev, stopped.message) == (25, "The callback asked to stop.")
    resumed, whole = pareto_search(f, bounds, checkpoint=path, **options), pareto_search(f, bounds, **options)
    assert resumed.x.tolist() == whole.x.tolist()
    with pytest.raises(ValueError, match="differs in objectives"):
        minimize(lambda x: 0.0, bounds, checkpoint=path, **options)


def test_a_vectorized_function_runs_on_workers_under_a_progress_bar(capsys):
    def f(rows):
        return np.column_stack([(rows**2).sum(axis=1), ((rows - 1) ** 2).sum(axis=1)])

    with ThreadPoolExecutor(2) as pool:
        front = pareto_search(f, BOX, 50, seed=1, vectorized=True, workers=pool, progress=True)
    assert front.nfev == 50
    assert front.fun.tolist() == f(front.x).tolist() == sorted(front.fun.tolist())
    assert f"front={len(front.fun)}" in capsys.readouterr().err


def test_each_adapter_points_to_the_one_for_the_other_number_of_objectives():
    with pytest.raises(ValueError, match="use minimize"):
        pareto_search(lambda x: 1.0, BOX)
    with pytest.raises(ValueError, match="several objectives pareto_search"):
        minimize(distances, BOX)
    with pytest.raises(ValueError, match="read front"):
        _ = OLSHADE(BOX, objectives=2).best
    with pytest.raises(ValueError, match="read best"):
        _ = OLSHADE(BOX).front


def test_a_search_in_which_all_fails_gives_an_empty_front():
    front = pareto_search(lambda x: np.nan, BOX, 20, seed=1)
    assert (front.nfev, front.success, front.x.shape) == (20, False, (0, 2))
