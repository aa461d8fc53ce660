"""OLSHADE-CS beside each host's usual optimizer, at the same budget.

The problems are all the unconstrained functions in pymoo's `get_problem`. Their lower bounds are raised at
random, since most have the minimum in the centre. Nevergrad 1.0.12's default, NGOpt, fails on NumPy 2.4, so
its CMA stands in. pymoo's population is cut from 100 to suit the budget.
"""

import warnings

import nevergrad as ng
import numpy as np
import optuna
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from olshade_plugins import OLSHADECS, OLSHADESampler  # Nevergrad is imported, so this registers our name.

NAMES = "ackley", "griewank", "himmelblau", "rastrigin", "rosenbrock", "schwefel", "sphere", "zakharov"


def shifted(name, rng):
    problem = get_problem(name, n_var=2 if name == "himmelblau" else 5)
    cuts = rng.uniform(0, 0.4, problem.n_var) * (problem.xu - problem.xl)
    problem.xl = problem.xl + cuts
    return problem


def with_optuna(problem, ours):
    def objective(trial):
        bounds = enumerate(zip(problem.xl, problem.xu, strict=True))
        x = [trial.suggest_float(f"x{axis}", low, high) for axis, (low, high) in bounds]
        return problem.evaluate(np.array(x))[0]

    study = optuna.create_study(sampler=(OLSHADESampler if ours else optuna.samplers.TPESampler)(seed=1))
    study.optimize(objective, n_trials=100)
    return study.best_value


def with_nevergrad(problem, ours):
    space = ng.p.Array(lower=problem.xl, upper=problem.xu, shape=(problem.n_var,))
    space.random_state = np.random.RandomState(1)
    optimizer = ng.optimizers.registry["OLSHADE-CS" if ours else "CMA"](space, budget=500)
    return problem.evaluate(optimizer.minimize(lambda x: problem.evaluate(x)[0]).value)[0]


def with_pymoo(problem, ours):
    return minimize(problem, OLSHADECS() if ours else GA(20), ("n_eval", 1000), seed=1).F[0]


optuna.logging.set_verbosity(optuna.logging.WARNING)
warnings.filterwarnings("ignore", module="cma")  # Under Nevergrad it warns in every generation.
for title, run, rival in (
    ("Optuna, 100 trials", with_optuna, "TPE"),
    ("Nevergrad, 500 evaluations", with_nevergrad, "CMA"),
    ("pymoo, 1,000 evaluations", with_pymoo, "GA"),
):
    print(f"{title:<28}{'OLSHADE-CS':>12}{rival:>12}")
    rng, wins = np.random.default_rng(1), 0
    for name in NAMES:
        problem = shifted(name, rng)
        ours, theirs = run(problem, True), run(problem, False)
        wins += ours < theirs
        print(f"  {name:<26}{ours:>12.3g}{theirs:>12.3g}", flush=True)
    print(f"  Ours is lower on {wins} of {len(NAMES)}.\n")
