"""scikit-learn's search estimators, each given an estimator whose score is the objective's."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np
from scipy import stats
from sklearn.base import BaseEstimator
from sklearn.model_selection import RandomizedSearchCV

import olshade_plugins as olshade
from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer, Unavailable
from benchmarks.problem import Variable

LOG_LEVELS = 30  # SciPy has no log-uniform integers, so users list some.


class Trial(BaseEstimator):
    """The objective holds the data and the one split, and counts the trainings."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self._parameters: dict[str, Any] = {}

    def __sklearn_clone__(self) -> "Trial":
        return Trial(self.objective).set_params(**self._parameters)

    def set_params(self, **parameters: Any) -> "Trial":
        self._parameters = self._parameters | parameters
        return self

    def fit(self, X: Any, y: Any = None) -> "Trial":
        return self

    def score(self, X: Any, y: Any = None) -> float:
        return -self.objective([self._parameters.get(one.name) for one in self.objective.problem.variables])


def distributions(variables: Sequence[Variable]) -> list[dict[str, Any]]:
    """A dict for each combination of the choices on which other variables depend."""
    switches = {
        one.name: one.choices for one in variables if any(v.when and v.when[0] == one.name for v in variables)
    }
    cases = [dict(zip(switches, choices, strict=True)) for choices in product(*switches.values())]
    return [
        {
            one.name: [case[one.name]] if one.name in case else _distribution(one)
            for one in variables
            if not one.when or case[one.when[0]] in one.when[1]
        }
        for case in cases
    ]


def _distribution(one: Variable) -> Any:
    if one.choices:
        return list(one.choices)
    if one.integer and one.log:
        return np.unique(np.geomspace(one.low, one.high, LOG_LEVELS).round().astype(int))
    if one.integer:
        return stats.randint(one.low, one.high + 1)
    return stats.loguniform(one.low, one.high) if one.log else stats.uniform(one.low, one.high - one.low)


def _fit(search: Callable[..., Any], objective: Objective, space: Any, **options: Any) -> None:
    one_split = [(np.array([0]), np.array([1]))]
    search(Trial(objective), space, cv=one_split, refit=False, error_score="raise", **options).fit([[0], [1]])


def with_distributions(search: Callable[..., Any], objective: Objective, seed: int) -> None:
    _fit(
        search,
        objective,
        distributions(objective.problem.variables),
        n_iter=objective.budget,
        random_state=seed,
    )


def our_search(objective: Objective, seed: int) -> None:
    with_distributions(olshade.OLSHADESearchCV, objective, seed)


def optuna_search(objective: Objective, seed: int) -> None:
    """It takes no list of dicts, so it is given every variable at once."""
    import optuna
    from optuna_integration import OptunaSearchCV

    def distribution(one: Variable) -> Any:
        if one.choices:
            return optuna.distributions.CategoricalDistribution(one.choices)
        kind = optuna.distributions.IntDistribution if one.integer else optuna.distributions.FloatDistribution
        return kind(one.low, one.high, log=one.log)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    space = {one.name: distribution(one) for one in objective.problem.variables}
    _fit(OptunaSearchCV, objective, space, n_trials=objective.budget, random_state=seed)


def needs_integration() -> None:
    if not find_spec("optuna_integration"):
        raise Unavailable("it needs optuna-integration.")


OURS = Optimizer("OLSHADESearchCV", our_search, ours=True)
RANDOMIZED = Optimizer("RandomizedSearchCV", partial(with_distributions, RandomizedSearchCV))
OPTUNA = Optimizer("OptunaSearchCV", optuna_search, check=needs_integration)
