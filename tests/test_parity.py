"""Nevergrad, pymoo and SciPy search as well as `minimize`, and their stored forms keep every ticket."""

import pickle

import numpy as np
import pytest

import olshade_plugins
from olshade_plugins import Settings
from olshade_plugins.core.batch import OPERATOR, SERIAL
from olshade_plugins.core.portfolio.table import solver_names
from olshade_plugins.driving.driver import Driver


def ellipsoid(x):
    return float(np.logspace(0, 2, len(x)) @ np.cumsum(x - 1) ** 2)


def ripples(x):
    return float(((x - 1) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - 1))).sum())


def only(solver):
    return Settings(**{name: name == solver for name in NEEDS})


# Each solver works beside the population alone, which by itself ends above the target.
# An entry gives the function, its variables, the budget, whether they are integers, and the target.
NEEDS = {
    "bayes": (lambda x: float((x - 1) @ (x - 1)), 6, 45, True, 3.5),
    "trust_region": (ellipsoid, 4, 100, False, 1e-6),
    "quasi_newton": (lambda x: float(np.arange(1, 17) @ (x - 1) ** 2), 16, 300, False, 1.0),
    "cma": (ellipsoid, 3, 400, False, 1e-2),
    "coordinate_search": (ripples, 3, 300, False, 0.1),
}


def through_minimize(function, dimension, budget, whole, settings):
    bounds = [olshade_plugins.Integer(-5, 5) if whole else (-5, 5)] * dimension
    return olshade_plugins.minimize(function, bounds, budget, seed=1, settings=settings).fun


def through_scipy(function, dimension, budget, whole, settings):
    from scipy.optimize import minimize

    options = {"budget": budget, "seed": 1, "settings": settings, "integrality": whole}
    return minimize(
        function, [-5] * dimension, method=olshade_plugins.scipy_method, bounds=[(-5, 5)], options=options
    ).fun


def through_nevergrad(function, dimension, budget, whole, settings, stored_every=10**9):
    import nevergrad as ng

    from olshade_plugins.nevergrad import ParametrizedOLSHADE

    space = ng.p.Array(shape=(dimension,), lower=-5, upper=5)
    space = space.set_integer_casting() if whole else space
    space.random_state.seed(1)
    optimizer = ParametrizedOLSHADE(settings=settings)(space, budget)
    for count in range(1, budget + 1):
        candidate = optimizer.ask()
        if count % stored_every == 0:
            optimizer, candidate = pickle.loads(pickle.dumps((optimizer, candidate)))
        optimizer.tell(candidate, function(candidate.value))
    return optimizer.pareto_front()[0].losses[0]


def through_pymoo(function, dimension, budget, whole, settings, stored_every=10**9):
    from pymoo.core.problem import Problem

    problem = Problem(
        dimension, np.size(function(np.zeros(dimension))), xl=-5, xu=5, vtype=int if whole else float
    )
    algorithm = olshade_plugins.OLSHADECS(settings=settings)
    algorithm.setup(problem, termination=("n_eval", budget), seed=1)
    while algorithm.has_next():
        individuals = algorithm.ask()
        if algorithm.n_gen % stored_every == 0:
            algorithm, individuals = pickle.loads(pickle.dumps((algorithm, individuals)))
        individuals.set("F", np.array([np.ravel(function(x)) for x in individuals.get("X")]))
        algorithm.tell(individuals)
    return algorithm.opt[0].f


WAYS = {
    "olshade_plugins": through_minimize,
    "scipy": through_scipy,
    "nevergrad": through_nevergrad,
    "pymoo": through_pymoo,
}


@pytest.mark.parametrize("solver", NEEDS)
def test_every_adapter_reaches_a_target_that_needs_a_solver(solver):
    *problem, target = NEEDS[solver]
    assert through_minimize(*problem, only(None)) > target
    for host, way in WAYS.items():
        pytest.importorskip(host)
        assert way(*problem, only(solver)) < target, host


@pytest.mark.parametrize("host", ["nevergrad", "pymoo"])
@pytest.mark.parametrize(
    ("function", "settings"),
    [
        (ellipsoid, None),
        (ellipsoid, only("quasi_newton")),
        (ripples, Settings(noisy=True)),
        (lambda x: [ellipsoid(x), x @ x], None),
    ],
)
def test_every_ticket_comes_back_whole_through_stored_copies(host, function, settings, monkeypatch):
    pytest.importorskip(host)
    given, back, take, tell = [], [], Driver.take, Driver.tell

    def taking(driver, most=None):
        given.extend((batch := take(driver, most)).tickets.tolist())
        return batch

    monkeypatch.setattr(Driver, "take", taking)
    monkeypatch.setattr(
        Driver, "tell", lambda driver, results: back.extend(results.tickets.tolist()) or tell(driver, results)
    )
    WAYS[host](function, 6, 60, False, settings, stored_every=3)
    assert sorted(back, key=lambda ticket: ticket[SERIAL]) == given
    assert set(solver_names(np.array(given)[:, OPERATOR])) - {"first sample", "differential evolution"}
