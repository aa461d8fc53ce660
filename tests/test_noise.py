"""Under noise, every adapter answers with an estimate and not with its luckiest result."""

import pickle

import nevergrad as ng
import numpy as np
import optuna
import pytest
import scipy.optimize
from pymoo.optimize import minimize as pymoo_minimize
from pymoo.problems.functional import FunctionalProblem

from olshade_plugins import OLSHADE, OLSHADECS, OLSHADESampler, Settings, minimize, scipy_method
from olshade_plugins.core.solvers.resampling.race import LEAST_DRAWS
from olshade_plugins.nevergrad import ParametrizedOLSHADE

NOISY, BOX, BUDGET = Settings(noisy=True), [(-5.0, 5.0)] * 2, 100


class Noisy:
    """A bowl under noise of size 1, which remembers its calls."""

    def __init__(self):
        self.rng, self.points, self.values = np.random.default_rng(1), [], []

    def __call__(self, x):
        self.points.append(np.array(x))
        self.values.append(float(((self.points[-1] - 1) ** 2).sum() + self.rng.normal()))
        return self.values[-1]


def by_call(f):
    result = minimize(f, BOX, BUDGET, seed=1, settings=NOISY)
    return result.x, result.fun, result.standard_error


def by_scipy(f):
    options = {"budget": BUDGET, "seed": 1, "settings": NOISY}
    result = scipy.optimize.minimize(f, [4, 4], method=scipy_method, bounds=BOX, options=options)
    return result.x, result.fun, result.standard_error


def by_ask_and_tell(f):
    optimizer = OLSHADE(BOX, BUDGET, seed=1, settings=NOISY)
    for _ in range(BUDGET // 4):
        asked = optimizer.ask(4)
        optimizer.tell(asked, [f(each.x) for each in asked])
    result = pickle.loads(pickle.dumps(optimizer)).best
    return result.x, result.fun, result.standard_error


def by_optuna(f):
    study = optuna.create_study(sampler=OLSHADESampler(BUDGET, seed=1, settings=NOISY), direction="maximize")
    study.optimize(lambda trial: -f([trial.suggest_float(name, -5, 5) for name in "xy"]), BUDGET)
    answer = study.sampler.recommend(study)
    return [answer.params[name] for name in "xy"], -answer.value, answer.standard_error


def by_nevergrad(f):
    optimizer = ParametrizedOLSHADE()(ng.p.Array(shape=(2,), lower=-5, upper=5), BUDGET)
    optimizer.parametrization.random_state.seed(1)
    optimizer.parametrization.function.deterministic = False
    answer = optimizer.minimize(f)
    return answer.value, answer.loss, None


def by_pymoo(f):
    problem = FunctionalProblem(2, f, xl=-5, xu=5)
    result = pymoo_minimize(problem, OLSHADECS(settings=NOISY), ("n_eval", BUDGET), seed=1)
    return result.X, result.F[0], result.opt[0].get("standard_error")


ADAPTERS = [by_call, by_scipy, by_ask_and_tell, by_optuna, by_nevergrad, by_pymoo]


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_a_short_study_repeats_no_point_and_its_pooled_value_is_honest(adapter):
    x, value, error = adapter(f := Noisy())
    assert len(f.values) == len(np.unique(f.points, axis=0)) == BUDGET
    assert np.abs(np.array(f.points) - x).max(axis=1).min() < 1e-9
    true = ((np.array(x) - 1) ** 2).sum()
    assert true < 1.0
    assert abs(value - true) < 1.0 < true - min(f.values)
    assert error is None or (0.5 / np.sqrt(BUDGET) < error < 0.5 and abs(value - true) < 4 * error)


@pytest.mark.usefixtures("early_races")
@pytest.mark.parametrize("adapter", ADAPTERS)
def test_the_answer_was_evaluated_again_and_its_value_is_honest(adapter):
    x, value, error = adapter(f := Noisy())
    repeats = np.count_nonzero(np.abs(np.array(f.points) - x).max(axis=1) < 1e-9)
    true = ((np.array(x) - 1) ** 2).sum()
    assert len(f.values) == BUDGET and repeats >= 2 * LEAST_DRAWS
    assert true < 1.0
    assert abs(value - true) < 1.0 < true - min(f.values)
    assert error is None or 0.5 / np.sqrt(repeats) < error < 1.0


def test_a_lucky_value_does_not_reach_the_target():
    f = Noisy()
    assert minimize(f, BOX, BUDGET, seed=1, settings=NOISY, target=-1.0).nfev == BUDGET
    assert min(f.values) < -1.0
    assert minimize(Noisy(), BOX, BUDGET, seed=1, settings=NOISY, target=10.0).nfev < BUDGET


@pytest.mark.parametrize("seed", range(4))
def test_noise_in_the_objective_does_not_delay_the_search_for_a_small_feasible_region(seed):
    rng = np.random.default_rng(seed)
    result = minimize(
        lambda x: x @ x + rng.normal(0, 0.5),
        [(-5, 5)] * 3,
        budget=1000,
        constraints=lambda x: ((x - 2) ** 2).sum() - 0.3,
        settings=NOISY,
        seed=seed,
        callback=lambda progress: len(progress.evaluations["value"]) >= 60,
    )
    assert ((result.x - 2) ** 2).sum() <= 0.3 and result.nfev < 100
