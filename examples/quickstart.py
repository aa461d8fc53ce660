"""One problem through each host, beside random search with the same budget."""

import nevergrad as ng
import numpy as np
import optuna
from nevergrad.functions.corefuncs import rosenbrock
from pymoo.algorithms.soo.nonconvex.random_search import RandomSearch
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from sklearn.datasets import load_diabetes
from sklearn.model_selection import cross_val_score
from sklearn.svm import SVR

from olshade_plugins import OLSHADECS, OLSHADESampler  # Nevergrad is imported, so this registers our name.

features, target = load_diabetes(return_X_y=True)


def cross_validated_error(trial: optuna.Trial) -> float:
    model = SVR(
        kernel=trial.suggest_categorical("kernel", ["rbf", "sigmoid"]),
        C=trial.suggest_float("C", 1e-2, 1e4, log=True),
        gamma=trial.suggest_float("gamma", 1e-3, 1e3, log=True),
        epsilon=trial.suggest_float("epsilon", 0.0, 60.0),
    )
    return -cross_val_score(model, features, target, cv=3, scoring="neg_mean_squared_error").mean()


def with_optuna(sampler: optuna.samplers.BaseSampler) -> float:
    study = optuna.create_study(sampler=sampler)
    study.optimize(cross_validated_error, n_trials=60)
    return study.best_value


def with_nevergrad(name: str) -> float:
    space = ng.p.Array(shape=(6,), lower=-5, upper=5)
    space.random_state = np.random.RandomState(1)
    return ng.optimizers.registry[name](space, budget=1000).minimize(rosenbrock).loss


def with_pymoo(algorithm: object) -> float:
    return minimize(get_problem("ackley", n_var=10), algorithm, ("n_eval", 3000), seed=1).F[0]


def report(problem: str, ours: float, random: float) -> None:
    print(f"{problem:<48}{ours:>12.5g}{random:>15.5g}")


optuna.logging.set_verbosity(optuna.logging.WARNING)
print(f"{'Smaller is better':<48}{'OLSHADE-CS':>12}{'Random search':>15}")
report(
    "Optuna: SVR on the diabetes data, 60 trials",
    with_optuna(OLSHADESampler(seed=1)),
    with_optuna(optuna.samplers.RandomSampler(seed=1)),
)
report(
    "Nevergrad: Rosenbrock, 1,000 evaluations", with_nevergrad("OLSHADE-CS"), with_nevergrad("RandomSearch")
)
report("pymoo: Ackley, 3,000 evaluations", with_pymoo(OLSHADECS()), with_pymoo(RandomSearch()))
