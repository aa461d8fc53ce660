"""Families of models to tune: how each is made from a trial's parameters, and the ranges to search."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.decomposition import PCA
from sklearn.ensemble import ExtraTreesClassifier, GradientBoostingRegressor
from sklearn.feature_selection import SelectKBest, f_classif, f_regression
from sklearn.kernel_approximation import RBFSampler
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import ElasticNet, RidgeClassifier, SGDClassifier, SGDRegressor
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC, SVR
from sklearn.tree import DecisionTreeClassifier

from benchmarks.problem import Variable
from benchmarks.suites.datasets import SCALERS


@dataclass(frozen=True)
class Family:
    """`make(seed, **parameters)` gets every active variable but `scaler`, which is applied to the data."""

    make: Callable[..., Any]
    variables: tuple[Variable, ...]
    is_random: bool = True


class LightGBM:
    """LightGBM's own interface, which costs a fraction of its scikit-learn wrapper on data this small."""

    def __init__(self, seed: int, rounds: int = 0, **parameters: Any) -> None:
        self._rounds = rounds
        self._parameters = parameters | {"seed": seed, "bagging_freq": 1, "max_bin": 31}

    def fit(self, features: np.ndarray, target: np.ndarray) -> "LightGBM":
        for _ in zip(range(self._rounds), self.rounds(features, target), strict=False):
            pass
        return self

    def rounds(self, features: np.ndarray, target: np.ndarray) -> Iterator[None]:
        import lightgbm

        self._is_binary = target.dtype.kind != "f"
        parameters = self._parameters | {
            "objective": "binary" if self._is_binary else "regression",
            "num_threads": 1,
            "verbosity": -1,
            "force_col_wise": True,
            "feature_pre_filter": False,
        }
        self._booster = lightgbm.Booster(parameters, lightgbm.Dataset(features, target, params=parameters))
        while True:
            self._booster.update()
            yield

    def predict(self, features: np.ndarray) -> np.ndarray:
        predicted = self._booster.predict(features, num_threads=1)
        return predicted > 0.5 if self._is_binary else predicted


def _log(name: str, low: float, high: float, **options: Any) -> Variable:
    return Variable(name, low, high, log=True, **options)


def _count(name: str, low: int, high: int, **options: Any) -> Variable:
    return Variable(name, low, high, integer=True, **options)


def _choice(name: str, *choices: Any, **options: Any) -> Variable:
    return Variable(name, choices=choices, **options)


def _seeded(estimator: type, *variables: Variable, **fixed: Any) -> Family:
    return Family(lambda seed, **parameters: estimator(random_state=seed, **fixed, **parameters), variables)


def _unseeded(make: Callable[..., Any], *variables: Variable, **fixed: Any) -> Family:
    return Family(lambda seed, **parameters: make(**fixed, **parameters), variables, is_random=False)


def _neighbours(n_components: int, whiten: bool, **parameters: Any) -> Any:
    reduce = PCA(n_components, whiten=whiten, svd_solver="full")
    return make_pipeline(reduce, KNeighborsClassifier(algorithm="kd_tree", **parameters))


def _random_features(seed: int, alpha: float, fit_intercept: bool, **parameters: Any) -> Any:
    ridge = RidgeClassifier(alpha, fit_intercept=fit_intercept)
    return make_pipeline(RBFSampler(random_state=seed, **parameters), ridge)


def _pipeline(regression: bool, reduce: str, model: str, kept: int = 0, **parameters: Any) -> Any:
    reducers = {
        "none": "passthrough",
        "pca": PCA(kept, svd_solver="full"),
        "select": SelectKBest(f_regression if regression else f_classif, k=kept),
    }
    models = {
        "linear": ElasticNet if regression else RidgeClassifier,
        "svm": SVR if regression else SVC,
        "neighbours": KNeighborsRegressor if regression else KNeighborsClassifier,
    }
    limit = {"max_iter": 2000} if model == "svm" else {}
    return make_pipeline(reducers[reduce], models[model](**parameters, **limit))


def _weighted(estimator: type, C: float, **weights: float) -> Any:
    """The features that have no weight are left out."""
    scales = np.array(list(weights.values()))
    weigh = FunctionTransformer(lambda rows: rows[:, : len(scales)] * scales)
    return make_pipeline(weigh, estimator(C=C, gamma=1.0, max_iter=2000))


def pipeline(features: int, regression: bool = False) -> Family:
    """A scaler, a reduction or none, and one of three models, each with parameters of its own."""
    return _unseeded(
        _pipeline,
        SCALER,
        _choice("reduce", "none", "pca", "select"),
        _count("kept", 1, features, when=("reduce", ("pca", "select"))),
        _choice("model", "linear", "svm", "neighbours"),
        _log("alpha", 1e-4, 1e2, when=("model", ("linear",))),
        _log("C", 1e-2, 1e3, when=("model", ("svm",))),
        _log("gamma", 1e-4, 10.0, when=("model", ("svm",))),
        _count("n_neighbors", 1, 40, log=True, when=("model", ("neighbours",))),
        _choice("weights", "uniform", "distance", when=("model", ("neighbours",))),
        regression=regression,
    )


def weighted(features: int, regression: bool = False) -> Family:
    """A support vector machine with a weight for each feature: floats alone."""
    weights = (_log(f"weight{feature}", 0.01, 3.0) for feature in range(features))
    return _unseeded(_weighted, _log("C", 0.1, 100.0), *weights, estimator=SVR if regression else SVC)


SCALER = _choice("scaler", *SCALERS)
_POLYNOMIAL = ("kernel", ("poly",))
_LEAVES = (
    _count("num_leaves", 2, 32, log=True),
    _count("min_data_in_leaf", 2, 60, log=True),
    Variable("feature_fraction", 0.1, 1.0),
    Variable("bagging_fraction", 0.3, 0.99),
)
_BOOSTING = (_log("learning_rate", 1e-2, 2.0), _log("lambda_l1", 1e-4, 10.0), _log("lambda_l2", 1e-4, 100.0))
_NETWORK = (
    SCALER,
    _choice("activation", "relu", "tanh", "logistic"),
    _count("hidden_layer_sizes", 2, 64, log=True),
    _count("batch_size", 32, 128, log=True),
    _log("learning_rate_init", 1e-4, 1.0),
    _log("alpha", 1e-6, 10.0),
)
_DESCENT = (
    _choice("learning_rate", "constant", "invscaling"),
    _log("eta0", 1e-4, 1.0),
    _log("alpha", 1e-6, 1.0),
    Variable("l1_ratio", 0.0, 1.0),
)

LIGHTGBM = Family(LightGBM, (_count("rounds", 3, 30, log=True), *_LEAVES, *_BOOSTING))
LIGHTGBM_BY_ROUND = Family(LightGBM, (*_LEAVES, *_BOOSTING))
FOREST = Family(
    lambda seed, **parameters: LightGBM(seed, 12, boosting="rf", **parameters),
    (*_LEAVES, _choice("extra_trees", False, True), _log("min_gain_to_split", 1e-3, 10.0)),
)
ADAM_CLASSIFIER = _seeded(MLPClassifier, *_NETWORK, Variable("beta_1", 0.0, 0.99), max_iter=4)
ADAM_REGRESSOR = _seeded(MLPRegressor, *_NETWORK, Variable("beta_1", 0.0, 0.99), max_iter=4)
# Plain descent diverges at a large rate, so its scores have wild outliers.
MOMENTUM_REGRESSOR = _seeded(
    MLPRegressor, *_NETWORK, Variable("momentum", 0.0, 0.99), solver="sgd", max_iter=4
)
SVM_CLASSIFIER = _unseeded(
    SVC,
    SCALER,
    _choice("kernel", "rbf", "poly", "sigmoid"),
    _log("C", 1e-2, 1e3),
    _log("gamma", 1e-5, 1.0),
    _count("degree", 2, 5, when=_POLYNOMIAL),
    Variable("coef0", 0.0, 3.0, when=_POLYNOMIAL),
    max_iter=2000,
)
SVM_REGRESSOR = _unseeded(
    SVR,
    SCALER,
    _choice("kernel", "rbf", "sigmoid"),
    _log("C", 1e-2, 1e3),
    _log("gamma", 1e-4, 10.0),
    _log("epsilon", 1e-3, 2.0),
    max_iter=2000,
)
NEIGHBOURS = _unseeded(
    _neighbours,
    SCALER,
    _count("n_components", 1, 20),
    _choice("whiten", False, True),
    _count("n_neighbors", 1, 40, log=True),
    _choice("weights", "uniform", "distance"),
    _choice("metric", "euclidean", "manhattan", "chebyshev"),
)
TREE = _seeded(
    DecisionTreeClassifier,
    _choice("criterion", "gini", "entropy"),
    _choice("splitter", "best", "random"),
    _count("max_depth", 2, 16),
    _count("min_samples_split", 2, 64, log=True),
    _count("min_samples_leaf", 1, 32, log=True),
    Variable("max_features", 0.05, 1.0),
    _log("min_impurity_decrease", 1e-4, 1e-1),
)
GRADIENT_BOOSTING = _seeded(
    GradientBoostingRegressor,
    _count("n_estimators", 2, 12),
    _log("learning_rate", 1e-2, 1.0),
    _count("max_depth", 1, 6),
    _count("min_samples_leaf", 1, 50, log=True),
    Variable("subsample", 0.3, 0.99),
    Variable("max_features", 0.1, 1.0),
)
KERNEL_RIDGE = _unseeded(
    KernelRidge,
    SCALER,
    _choice("kernel", "rbf", "laplacian", "poly"),
    _log("alpha", 1e-4, 1e2),
    _log("gamma", 1e-4, 1.0),
    _count("degree", 1, 4, when=_POLYNOMIAL),
    Variable("coef0", 0.0, 3.0, when=_POLYNOMIAL),
)
EXTRA_TREES = _seeded(
    ExtraTreesClassifier,
    _choice("criterion", "gini", "entropy"),
    _count("n_estimators", 1, 6),
    _count("max_depth", 1, 10),
    _count("min_samples_leaf", 1, 16, log=True),
    Variable("max_features", 0.1, 1.0),
    _log("min_impurity_decrease", 1e-4, 0.3),
)
SGD_REGRESSOR = _seeded(
    SGDRegressor,
    SCALER,
    _choice("loss", "huber", "epsilon_insensitive"),
    *_DESCENT,
    _count("max_iter", 1, 50, log=True),
    _log("epsilon", 1e-2, 3.0),
    penalty="elasticnet",
    tol=None,
)
SGD_CLASSIFIER = _seeded(
    SGDClassifier,
    SCALER,
    _choice("loss", "hinge", "log_loss", "modified_huber"),
    *_DESCENT,
    _count("max_iter", 1, 20, log=True),
    penalty="elasticnet",
    tol=None,
)
RANDOM_FEATURES = Family(
    _random_features,
    (
        SCALER,
        _count("n_components", 8, 160, log=True),
        _log("gamma", 1e-5, 1.0),
        _log("alpha", 1e-5, 1e2),
        _choice("fit_intercept", False, True),
    ),
)
