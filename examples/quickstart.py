"""OLSHADE-CS beside each host's usual optimizer, at the same budget. A figure is the median of three seeds.

Nevergrad 1.0.12's default, NGOpt, fails on NumPy 2.4, so its CMA stands in. pymoo's populations are cut from
100 to suit these budgets.
"""

from functools import partial

import nevergrad as ng
import numpy as np
import optuna
from nevergrad.functions.corefuncs import rosenbrock
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from sklearn.datasets import make_friedman1
from sklearn.model_selection import train_test_split
from sklearn.svm import SVR

from olshade_plugins import OLSHADECS, OLSHADESampler  # Nevergrad is imported, so this registers our name.

SEEDS = 1, 2, 3

train, test, train_target, test_target = train_test_split(
    *make_friedman1(300, random_state=0), random_state=0
)


def regression_error(trial):
    """Tune a support vector machine on Friedman's data, with a weight for each of its ten features."""
    weights = [trial.suggest_float(f"weight{feature}", 0.01, 3, log=True) for feature in range(10)]
    model = SVR(C=trial.suggest_float("C", 0.1, 100, log=True), gamma=1.0).fit(train * weights, train_target)
    return np.mean((model.predict(test * weights) - test_target) ** 2)


def with_optuna(sampler, seed):
    study = optuna.create_study(sampler=sampler(seed=seed))
    study.optimize(regression_error, n_trials=80)
    return study.best_value


def with_nevergrad(name, seed):
    space = ng.p.Array(shape=(6,))
    space.random_state = np.random.RandomState(seed)
    return rosenbrock(ng.optimizers.registry[name](space, budget=500).minimize(rosenbrock).value)


def cheapest_vessel(algorithm, seed):
    result = minimize(get_problem("pressure_vessel"), algorithm(), ("n_eval", 500), seed=seed)
    return np.inf if result.F is None else result.F[0]


def beam_front(algorithm, seed):
    """Give the share of the box up to a cost of 40 and a deflection of 0.02 that the front does not cover."""
    result = minimize(get_problem("welded_beam"), algorithm(), ("n_eval", 1000), seed=seed)
    return 1.0 if result.F is None else 1.0 - HV(ref_point=[1.0, 1.0])(result.F / [40.0, 0.02])


def compare(task, run, ours, theirs, name):
    first, second = (np.median([run(optimizer, seed) for seed in SEEDS]) for optimizer in (ours, theirs))
    print(f"{task:<66}{first:>11.4g}{second:>11.4g}  {name}", flush=True)


optuna.logging.set_verbosity(optuna.logging.WARNING)
print(f"{'Smaller is better':<66}{'OLSHADE-CS':>11}{'The host':>11}")
compare(
    "Optuna: error of a tuned SVR, 80 trials", with_optuna, OLSHADESampler, optuna.samplers.TPESampler, "TPE"
)
compare("Nevergrad: Rosenbrock's function, 500 evaluations", with_nevergrad, "OLSHADE-CS", "CMA", "CMA")
compare(
    "pymoo: cost of a pressure vessel, 4 constraints, 500 evaluations",
    cheapest_vessel,
    OLSHADECS,
    partial(GA, 20),
    "GA",
)
compare(
    "pymoo: 1 - hypervolume of a welded beam's front, 1,000 evaluations",
    beam_front,
    OLSHADECS,
    partial(NSGA2, 30),
    "NSGA-II",
)
