"""A user's start is refined at its own scale, through every adapter."""

import nevergrad as ng
import numpy as np
import optuna
import pytest
import scipy.optimize
from pymoo.optimize import minimize as pymoo_minimize
from pymoo.problems.functional import FunctionalProblem

from olshade_plugins import OLSHADE, OLSHADECS, Categorical, Float, OLSHADESampler, minimize, scipy_method
from olshade_plugins.nevergrad import ParametrizedOLSHADE
from olshade_plugins.space.encoding import Space

START, LOW, HIGH, BUDGET = np.array([3.1, 1.9]), -1e5, 2e5, 90
BOX = [(LOW, HIGH)] * 2


def pit(x):
    """Flat but for a few units round (3, 2), where it is 0."""
    return 1.0 - np.exp(-((x[0] - 3) ** 2) - 3 * (x[0] - x[1] - 1) ** 2)


def enqueued():
    study = optuna.create_study(sampler=OLSHADESampler(seed=1))
    study.enqueue_trial(dict(zip("xy", START, strict=True)))
    study.optimize(lambda trial: pit([trial.suggest_float(name, LOW, HIGH) for name in "xy"]), BUDGET)
    return study.best_value


def in_nevergrad(space, suggestion=None):
    optimizer = ParametrizedOLSHADE()(space, BUDGET)
    space.random_state.seed(1)
    if suggestion is not None:
        optimizer.suggest(suggestion)
    return optimizer.minimize(pit).loss


def sampled():
    problem, algorithm = (
        FunctionalProblem(2, pit, xl=LOW, xu=HIGH),
        OLSHADECS(sampling=np.array([START + 9, START])),
    )
    return pymoo_minimize(problem, algorithm, ("n_eval", BUDGET), seed=1).F[0]


def in_scipy(**options):
    options |= {"budget": BUDGET, "seed": 1}
    return scipy.optimize.minimize(pit, START, method=scipy_method, bounds=BOX, options=options).fun


ADAPTERS = {
    "x0": lambda: minimize(pit, BOX, BUDGET, seed=1, x0=START).fun,
    "sigma0": lambda: minimize(pit, BOX, BUDGET, seed=1, x0=START, sigma0=0.1).fun,
    "scipy": in_scipy,
    "scipy's sigma0": lambda: in_scipy(sigma0=[0.1, 0.2]),
    "enqueued": enqueued,
    "init": lambda: in_nevergrad(ng.p.Array(init=START, lower=LOW, upper=HIGH)),
    "sigma": lambda: in_nevergrad(ng.p.Array(init=START).set_mutation(sigma=0.1).set_bounds(LOW, HIGH)),
    "suggest": lambda: in_nevergrad(ng.p.Array(shape=(2,), lower=LOW, upper=HIGH), START),
    "sampling": sampled,
}


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_a_good_start_is_refined_in_bounds_that_are_far_too_wide(adapter):
    assert ADAPTERS[adapter]() < 1e-3 * pit(START)


def test_sigma0_is_in_the_variables_own_units():
    space = Space([(0, 10), (3, 3), Float(1, np.exp(4), log=True), Categorical(["a", "b"])])
    lengths = space.lengths_in_cube([0.5, 0, 2 * (np.e - 1), 0], np.array([1.0, 3, 2, 0]))
    assert lengths == pytest.approx([0.05, 0.25, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sigma0": 1}, "give x0 too"),
        ({"x0": START, "sigma0": [1, 0]}, "positive"),
        ({"x0": START, "sigma0": [1, 1, 1]}, "or 2 of them"),
    ],
)
def test_a_wrong_sigma0_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        OLSHADE(BOX, **options)


def test_a_start_is_refined_though_a_trial_bred_from_it_is_a_little_better():
    start, lucky = np.array([3.1, 1.9, 0.1, 0.1, 0.1, 0.1]), []

    def fun(x):
        kept = np.isclose(x, start, atol=1e-6).sum()
        if not lucky and 0 < kept < len(start) - 1:
            lucky.append(x)
            return 0.99 * fun(start)
        return pit(x) + 1.0 - np.exp(-x[2:] @ x[2:])

    result = minimize(fun, [(LOW, HIGH)] * 6, 600, seed=1, x0=start, target=1e-6)
    assert lucky
    assert result.fun <= 1e-6
