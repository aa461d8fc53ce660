"""Results that are no plain float, through every adapter, as a value and as a constraint.

Each adapter makes two evaluations. The first gives the odd result, and the second an ordinary one. It then
says which it holds to be the best.
"""

import numpy as np
import pytest

import olshade_plugins
from olshade_plugins import OLSHADE, minimize

BOX = [(0.0, 1.0)] * 2
ORDINARY = 5.0, -1.0

# Each result, whether it beats 5 as a value, and whether it is met as a constraint.
ODD = {
    "masked": (np.ma.masked, False, False),
    "masked array": (np.ma.array([-1.0], mask=True), False, False),
    "nan": (np.nan, False, False),
    "inf": (np.inf, False, False),
    "-inf": (-np.inf, False, True),
    "0-d": (np.array(-1.0), True, True),
    "float16": (np.float16(-1), True, True),
    "float32": (np.float32(1), True, False),
    "longdouble": (np.longdouble(-1), True, True),
    "int8": (np.int8(-1), True, True),
    "uint64": (np.uint64(1), True, False),
    "list": ([-1.0], True, True),
    "1e300": (1e300, False, False),
}


def functions(results):
    """Give an objective and a constraint that return `results` in turn, and the points that they saw."""
    seen = []
    return lambda x: seen.append(x) or results[len(seen) - 1][0], lambda x: results[len(seen) - 1][1], seen


def through_minimize(results, **options):
    value, constraint, seen = functions(results)
    best = minimize(value, BOX, 2, seed=1, x0=[0.3, 0.3], constraints=constraint, **options)
    return np.array_equal(best.x, seen[0].ravel())


def through_vectorized(results):
    return through_minimize(results, vectorized=True)


def through_olshade(results):
    optimizer = OLSHADE(BOX, seed=1)
    candidates = optimizer.ask(2)
    for candidate, (value, constraint) in zip(candidates, results, strict=True):
        optimizer.tell([candidate], [value], [constraint])
    return np.array_equal(optimizer.best.x, candidates[0].x)


def through_scipy(results):
    optimize = pytest.importorskip("scipy.optimize")
    value, constraint, seen = functions(results)
    limited = optimize.NonlinearConstraint(constraint, -np.inf, 0)
    arguments = {"bounds": BOX, "constraints": limited, "options": {"budget": 2, "seed": 1}}
    best = optimize.minimize(value, [0.3, 0.3], method=olshade_plugins.scipy_method, **arguments)
    return np.array_equal(best.x, seen[0])


def through_optuna(results):
    optuna = pytest.importorskip("optuna")
    from olshade_plugins.optuna.history import study_history

    sampler = olshade_plugins.OLSHADESampler(
        seed=1, constraints_func=lambda trial: [results[trial.number][1]]
    )
    study = optuna.create_study(sampler=sampler)
    study.optimize(lambda trial: (trial.suggest_float("x", 0, 1), results[trial.number][0])[1], 2)
    return study_history(study)[-1, 1] != ORDINARY[0]  # `best_trial` is Optuna's own judgement.


def through_nevergrad(results):
    ng = pytest.importorskip("nevergrad")
    from olshade_plugins.nevergrad import ParametrizedOLSHADE

    space = ng.p.Array(shape=(2,), lower=0, upper=1)
    space.random_state = np.random.RandomState(1)
    optimizer = ParametrizedOLSHADE()(space, 2)
    candidates = [optimizer.ask(), optimizer.ask()]
    for candidate, (value, constraint) in zip(candidates, results, strict=True):
        optimizer.tell(candidate, value, [constraint])
    return np.allclose(optimizer.recommend().value, candidates[0].value)


def through_pymoo(results):
    problem = pytest.importorskip("pymoo.core.problem").Problem(2, n_ieq_constr=1, xl=0, xu=1)
    algorithm = olshade_plugins.OLSHADECS(n_offsprings=2).setup(problem, termination=("n_eval", 2), seed=1)
    individuals = algorithm.ask()
    for individual, (value, constraint) in zip(individuals, results, strict=True):
        individual.F, individual.G = np.atleast_1d(value), np.atleast_1d(constraint)
    algorithm.tell(individuals)
    return algorithm.opt[0] is individuals[0]


ADAPTERS = [
    *(through_minimize, through_vectorized, through_olshade, through_scipy),
    *(through_optuna, through_nevergrad, through_pymoo),
]


@pytest.mark.filterwarnings("ignore")  # The hosts warn of some of these.
@pytest.mark.parametrize("role", ["value", "constraint"])
@pytest.mark.parametrize("name", ODD)
@pytest.mark.parametrize("adapter", ADAPTERS)
def test_an_odd_result_wins_only_if_its_number_would(adapter, name, role):
    odd, wins, is_met = ODD[name]
    first, expected = ((odd, -1.0), wins) if role == "value" else ((0.0, odd), is_met)
    assert adapter([first, ORDINARY]) == expected
