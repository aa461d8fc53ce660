"""Hyperparameter tuning of scikit-learn models on the data sets that it bundles.

Each evaluation fits once on a small training sample and is scored on held-out rows, which takes a few
milliseconds. The instance picks the split and seeds the model, so an objective is deterministic.
Regressors are scored by squared error on a standardised target, classifiers by the Brier score, or by
the error rate if they give no probabilities.

`SKLEARN` is for reporting. `SKLEARN_TUNING` shares no task with it and is for choosing our defaults.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import sklearn
from sklearn import datasets, preprocessing
from sklearn.base import is_regressor
from sklearn.decomposition import PCA
from sklearn.ensemble import ExtraTreesClassifier, GradientBoostingRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.kernel_approximation import RBFSampler
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import RidgeClassifier, SGDRegressor
from sklearn.model_selection import train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC, SVR
from sklearn.tree import DecisionTreeClassifier

from benchmarks.problem import Problem, Variable
from benchmarks.suites import Suite

HELD_OUT_ROWS = 400
SCALERS = {
    "standard": preprocessing.StandardScaler,
    "minmax": preprocessing.MinMaxScaler,
    "robust": preprocessing.RobustScaler,
}


@dataclass(frozen=True)
class Task:
    """`model(seed, **parameters)` is given every variable but `scaler`, which is applied to the data."""

    data: str
    training_rows: int
    model: Callable[..., Any]
    variables: tuple[Variable, ...]


def _log(name: str, low: float, high: float) -> Variable:
    return Variable(name, low, high, log=True)


def _count(name: str, low: int, high: int, **options: Any) -> Variable:
    return Variable(name, low, high, integer=True, **options)


def _choice(name: str, *choices: Any) -> Variable:
    return Variable(name, choices=choices)


def _seeded(estimator: type, **fixed: Any) -> Callable[..., Any]:
    return lambda seed, **parameters: estimator(random_state=seed, **fixed, **parameters)


def _unseeded(estimator: type, **fixed: Any) -> Callable[..., Any]:
    return lambda seed, **parameters: estimator(**fixed, **parameters)


def _neighbours(seed: int, n_components: int, whiten: bool, **parameters: Any) -> Any:
    reduce = PCA(n_components, whiten=whiten, svd_solver="full")
    return make_pipeline(reduce, KNeighborsClassifier(algorithm="kd_tree", **parameters))


def _random_features(seed: int, alpha: float, fit_intercept: bool, **parameters: Any) -> Any:
    ridge = RidgeClassifier(alpha, fit_intercept=fit_intercept)
    return make_pipeline(RBFSampler(random_state=seed, **parameters), ridge)


SCALER = _choice("scaler", *SCALERS)

REPORTING_TASKS = {
    "svc-digits": Task(
        "digits",
        100,
        _unseeded(SVC, max_iter=2000),
        (
            SCALER,
            _choice("kernel", "rbf", "poly", "sigmoid"),
            _log("C", 1e-2, 1e3),
            _log("gamma", 1e-5, 1.0),
            _count("degree", 2, 5, when=("kernel", ("poly",))),
            Variable("coef0", 0.0, 3.0, when=("kernel", ("poly",))),
        ),
    ),
    "svr-diabetes": Task(
        "diabetes",
        150,
        _unseeded(SVR, max_iter=2000),
        (
            SCALER,
            _choice("kernel", "rbf", "sigmoid"),
            _log("C", 1e-2, 1e3),
            _log("gamma", 1e-4, 10.0),
            _log("epsilon", 1e-3, 2.0),
        ),
    ),
    "neighbours-cancer": Task(
        "breast_cancer",
        120,
        _neighbours,
        (
            SCALER,
            _count("n_components", 1, 20),
            _choice("whiten", False, True),
            _count("n_neighbors", 1, 40, log=True),
            _choice("weights", "uniform", "distance"),
            _choice("metric", "euclidean", "manhattan", "chebyshev"),
        ),
    ),
    "tree-digits": Task(
        "digits",
        400,
        _seeded(DecisionTreeClassifier),
        (
            _choice("criterion", "gini", "entropy"),
            _choice("splitter", "best", "random"),
            _count("max_depth", 2, 16),
            _count("min_samples_split", 2, 64, log=True),
            _count("min_samples_leaf", 1, 32, log=True),
            Variable("max_features", 0.05, 1.0),
            _log("min_impurity_decrease", 1e-4, 1e-1),
        ),
    ),
    "boosting-diabetes": Task(
        "diabetes",
        150,
        _seeded(GradientBoostingRegressor),
        (
            _count("n_estimators", 2, 12),
            _log("learning_rate", 1e-2, 1.0),
            _count("max_depth", 1, 6),
            _count("min_samples_leaf", 1, 50, log=True),
            Variable("subsample", 0.3, 0.99),
            Variable("max_features", 0.1, 1.0),
        ),
    ),
    "mlp-cancer": Task(
        "breast_cancer",
        128,
        _seeded(MLPClassifier, max_iter=4),
        (
            SCALER,
            _choice("activation", "relu", "tanh", "logistic"),
            _count("hidden_layer_sizes", 2, 64, log=True),
            _count("batch_size", 32, 128, log=True),
            _log("learning_rate_init", 1e-4, 1.0),
            _log("alpha", 1e-6, 10.0),
            Variable("beta_1", 0.0, 0.99),
        ),
    ),
}

TUNING_TASKS = {
    "kernel-ridge-diabetes": Task(
        "diabetes",
        150,
        _unseeded(KernelRidge),
        (
            SCALER,
            _choice("kernel", "rbf", "laplacian", "poly"),
            _log("alpha", 1e-4, 1e2),
            _log("gamma", 1e-4, 1.0),
            _count("degree", 1, 4, when=("kernel", ("poly",))),
            Variable("coef0", 0.0, 3.0, when=("kernel", ("poly",))),
        ),
    ),
    "extra-trees-wine": Task(
        "wine",
        60,
        _seeded(ExtraTreesClassifier),
        (
            _choice("criterion", "gini", "entropy"),
            _count("n_estimators", 1, 6),
            _count("max_depth", 1, 10),
            _count("min_samples_leaf", 1, 16, log=True),
            Variable("max_features", 0.1, 1.0),
            _log("min_impurity_decrease", 1e-4, 0.3),
        ),
    ),
    "sgd-diabetes": Task(
        "diabetes",
        200,
        _seeded(SGDRegressor, penalty="elasticnet", tol=None),
        (
            SCALER,
            _choice("loss", "huber", "epsilon_insensitive"),
            _choice("learning_rate", "constant", "invscaling"),
            _count("max_iter", 1, 50, log=True),
            _log("eta0", 1e-4, 1.0),
            _log("alpha", 1e-6, 1.0),
            _log("epsilon", 1e-2, 3.0),
            Variable("l1_ratio", 0.0, 1.0),
        ),
    ),
    "random-features-digits": Task(
        "digits",
        150,
        _random_features,
        (
            SCALER,
            _count("n_components", 8, 160, log=True),
            _log("gamma", 1e-5, 1.0),
            _log("alpha", 1e-5, 1e2),
            _choice("fit_intercept", False, True),
        ),
    ),
}


def tuning_problem(function: str, dimension: int, instance: int) -> Problem:
    task = (REPORTING_TASKS | TUNING_TASKS)[function]

    def loss(point: Sequence[Any]) -> float:
        parameters = _active_parameters(task.variables, point)
        split = _split(task.data, task.training_rows, parameters.pop("scaler", "standard"), instance)
        fast = sklearn.config_context(assume_finite=True, skip_parameter_validation=True)
        with fast, warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            return _held_out_loss(task.model(instance, **parameters), *split)

    return Problem(task.variables, lambda points: [loss(point) for point in points])


def _active_parameters(variables: Sequence[Variable], point: Sequence[Any]) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for variable, value in zip(variables, point, strict=True):
        if variable.when is None or parameters[variable.when[0]] == variable.when[1]:
            parameters[variable.name] = int(value) if variable.integer else value
    return parameters


@cache
def _split(data: str, training_rows: int, scaler: str, seed: int) -> tuple[np.ndarray, ...]:
    features, target = getattr(datasets, f"load_{data}")(return_X_y=True)
    is_continuous = target.dtype.kind == "f"
    train, test, train_target, test_target = train_test_split(
        features,
        preprocessing.scale(target) if is_continuous else target,
        train_size=training_rows,
        test_size=min(HELD_OUT_ROWS, len(target) - training_rows),
        stratify=None if is_continuous else target,
        random_state=seed,
    )
    scale = SCALERS[scaler]().fit(train).transform
    return scale(train), scale(test), train_target, test_target


def _held_out_loss(
    model: Any, train: np.ndarray, test: np.ndarray, train_target: np.ndarray, test_target: np.ndarray
) -> float:
    model.fit(train, train_target)
    if is_regressor(model):
        return float(np.mean((model.predict(test) - test_target) ** 2))
    if not hasattr(model, "predict_proba"):
        return float(np.mean(model.predict(test) != test_target))
    misses = model.predict_proba(test) - (test_target[:, None] == model.classes_)
    return float(np.mean(np.sum(misses**2, axis=1)))


SKLEARN = Suite("sklearn", tuning_problem, tuple(REPORTING_TASKS))
SKLEARN_TUNING = Suite("sklearn", tuning_problem, tuple(TUNING_TASKS))
