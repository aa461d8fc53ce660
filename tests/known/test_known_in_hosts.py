"""Known constraints through every adapter: no call breaks them, and the optimum is found."""

import copy
import pickle

import numpy as np
import pytest

import olshade_plugins
from olshade_plugins import Integer, Linear

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WEIGHTS, AIMS = np.arange(1.0, 11), np.array([2, 9, 9, 9, 20, 25, 40])
# The function, the number of variables, their upper bound and their type, the constraint, and the minimum.
MIXTURE = lambda x: x**2 @ WEIGHTS, 10, 1, float, Linear([1] * 10, 1, 1), 1 / (1 / WEIGHTS).sum()
ASCENDING = lambda x: ((x - AIMS) ** 2).sum(), 7, 30, int, Linear(np.diff(np.eye(7), axis=0), 1), 102
BUDGET = 150


def through_minimize(function, count, high, kind, known, seed=1):
    bounds = [Integer(0, high) if kind is int else (0, high)] * count
    olshade_plugins.minimize(function, bounds, BUDGET, seed=seed, known_constraints=known)


def through_pareto_search(function, count, high, kind, known, seed=1):
    bounds = [Integer(0, high) if kind is int else (0, high)] * count
    olshade_plugins.pareto_search(
        lambda x: [function(x), x[0]], bounds, BUDGET, seed=seed, known_constraints=known
    )


def through_least_squares(function, count, high, kind, known, seed=1):
    def residuals(x):
        function(x)
        return x - AIMS if kind is int else x * WEIGHTS**0.5

    bounds = [Integer(0, high) if kind is int else (0, high)] * count
    olshade_plugins.least_squares(residuals, bounds, BUDGET, seed=seed, known_constraints=known)


def through_scipy(function, count, high, kind, known, seed=1):
    optimize = pytest.importorskip("scipy.optimize")
    optimize.minimize(
        function,
        np.zeros(count),
        method=olshade_plugins.scipy_method,
        bounds=[(0, high)],
        constraints=optimize.LinearConstraint(known.A, known.lower, known.upper),
        options={"budget": BUDGET, "seed": seed, "integrality": kind is int},
    )


def through_optuna(function, count, high, kind, known, seed=1):
    optuna = pytest.importorskip("optuna")
    distributions = optuna.distributions
    distribution = (distributions.IntDistribution if kind is int else distributions.FloatDistribution)(
        0, high
    )
    space = {f"x{count - index}": distribution for index in range(count)}  # Not in alphabetical order.
    sampler = olshade_plugins.OLSHADESampler(BUDGET, seed=seed, search_space=space, known_constraints=known)

    def objective(trial):
        suggest = trial.suggest_int if kind is int else trial.suggest_float
        return function(np.array([suggest(name, 0, high) for name in space]))

    optuna.create_study(sampler=sampler).optimize(objective, BUDGET)


def pymoo_problem(function, count, high, kind):
    functional = pytest.importorskip("pymoo.problems.functional")
    return functional.FunctionalProblem(count, function, xl=0, xu=high, vtype=kind)


def through_pymoo(function, count, high, kind, known, seed=1, **options):
    problem = pymoo_problem(function, count, high, kind)
    algorithm = olshade_plugins.OLSHADECS(known_constraints=known, **options)
    return algorithm.setup(problem, termination=("n_eval", BUDGET), seed=seed).run()


ADAPTERS = [through_minimize, through_pareto_search, through_least_squares]
ADAPTERS += [through_scipy, through_optuna, through_pymoo]


def calls(through, function, *problem, **options):
    seen = []
    through(lambda x: seen.append(x.copy()) or function(x), *problem, **options)
    return np.array(seen)


@pytest.mark.parametrize("problem", [MIXTURE, ASCENDING], ids=["mixture", "ascending"])
@pytest.mark.parametrize("through", ADAPTERS)
def test_no_call_breaks_a_linear_constraint_and_the_minimum_is_found(through, problem):
    function, *_, linear, minimum = problem
    seen = calls(through, *problem[:-1])
    values = seen @ linear.A.T
    assert (linear.lower - 1e-13 <= values).all() and (values <= linear.upper + 1e-13).all()
    assert len(np.unique(seen, axis=0)) == len(seen) == BUDGET
    if through is not through_pareto_search:
        assert min(map(function, seen)) == pytest.approx(minimum, rel=1e-3)


def in_disc(x):
    return x[0] ** 2 + x[1] ** 2 - 1


def params_in_disc(params):
    return in_disc([params["a"], params["b"]]) + 0.5 * (params["kind"] == "small")


MIXED = params_in_disc, Linear({"n": 1, "share": 10}, 9, 9)


def new_study(storage=None, known=MIXED):
    optuna = pytest.importorskip("optuna")
    kinds = optuna.distributions
    space = dict.fromkeys("ab", kinds.FloatDistribution(-3, 3))
    space |= {"n": kinds.IntDistribution(1, 9, step=2), "share": kinds.FloatDistribution(0, 1, step=0.1)}
    space["kind"] = kinds.CategoricalDistribution(["small", "large"])
    sampler = olshade_plugins.OLSHADESampler(seed=1, search_space=space, known_constraints=known)
    sampler = pickle.loads(pickle.dumps(sampler))
    return optuna.create_study(sampler=sampler, storage=storage, study_name="known", load_if_exists=True)


def mixed_objective(trial, high=3):
    trial.suggest_int("n", 1, 9, step=2), trial.suggest_categorical("kind", ["small", "large"])
    value = trial.suggest_float("share", 0, 1, step=0.1) + trial.suggest_float("undeclared", 0, 0.01)
    return value - sum(trial.suggest_float(name, -3, high) for name in "ab")


def test_a_study_with_steps_categories_and_other_parameters_keeps_them_and_resumes_alike():
    (whole := new_study()).optimize(mixed_objective, 80)
    for trial in whole.trials:
        assert params_in_disc(trial.params) <= 0
        assert trial.params["n"] + 10 * trial.params["share"] == pytest.approx(9)
    assert whole.best_value == pytest.approx(-(2**0.5), abs=0.05)

    storage = pytest.importorskip("optuna").storages.InMemoryStorage()
    for _ in range(3):
        (resumed := new_study(storage)).optimize(mixed_objective, 13)
    assert [trial.params for trial in resumed.trials] == [trial.params for trial in whole.trials[:39]]


def test_an_enqueued_trial_outside_them_is_not_recommended():
    (study := new_study()).enqueue_trial({"a": 3, "b": 3, "n": 9, "share": 0, "kind": "large"})
    study.optimize(mixed_objective, 10)
    assert params_in_disc(study.sampler.recommend(study).params) <= 0


def test_the_sampler_refuses_what_it_could_not_keep():
    with pytest.raises(ValueError, match="no solution"):
        new_study(known=Linear({"a": 1}, lower=4))
    with pytest.raises(ValueError, match="needs search_space"):
        olshade_plugins.OLSHADESampler(known_constraints=params_in_disc)
    with pytest.raises(ValueError, match="must be the same"):
        new_study().optimize(lambda trial: mixed_objective(trial, high=-2), 5)


def test_pymoo_moves_its_sampling_inside_and_refuses_a_repair_that_leaves():
    problem = lambda x: -x.sum(), 2, 3, float, in_disc
    seen = calls(through_pymoo, *problem, sampling=[[0.1, 0.2], [3, 3]], repair=lambda _, given, **__: given)
    assert seen[0].tolist() == [0.1, 0.2] and in_disc(seen.T).max() <= 0
    assert seen.sum(axis=1).max() == pytest.approx(2**0.5, abs=1e-3)
    with pytest.raises(ValueError, match="repair moved a point outside"):
        through_pymoo(*problem, repair=lambda _, given, **__: given.set("X", given.get("X") + 1))
    with pytest.raises(ValueError, match="no solution"):
        olshade_plugins.OLSHADECS(known_constraints=Linear([1, 1], 7)).setup(pymoo_problem(*problem[:-1]))


def test_pymoo_goes_on_alike_from_a_copy_or_a_snapshot():
    problem = pymoo_problem(np.sum, 3, 3, float)
    algorithm = olshade_plugins.OLSHADECS(
        known_constraints=[in_disc, Linear([0, 1, 1], 2, 2)], n_offsprings=5
    )
    algorithm.setup(problem, termination=("n_eval", 50), seed=1, save_history=True)
    for _ in range(6):
        algorithm.next()
    others = [copy.deepcopy(algorithm), algorithm.history[-1]]
    asked = algorithm.ask().get("X")
    assert all(np.array_equal(other.ask().get("X"), asked) for other in others)
    assert in_disc(asked.T).max() <= 0 and asked[:, 1:].sum(axis=1) == pytest.approx(2, abs=1e-13)
