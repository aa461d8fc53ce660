"""The kinds of study in Optuna's README, tutorials and FAQ. Neither sampler is told the number of trials."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import optuna
from sklearn.datasets import load_breast_cancer, load_diabetes
from sklearn.svm import SVR
from sklearn.tree import DecisionTreeRegressor

from benchmarks.swap.example import Example, along
from olshade_plugins import OLSHADESampler

_SEEDS = 8
_COMPLETE = (optuna.trial.TrialState.COMPLETE,)


def _study(ours: bool, seed: int, constraints_func: Any = None, **options: Any) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    kind = OLSHADESampler if ours else optuna.samplers.TPESampler
    return optuna.create_study(sampler=kind(seed=seed, constraints_func=constraints_func), **options)


def _optimized(objective: Callable[[Any], float], trials: int, ours: bool, seed: int) -> tuple[float, int]:
    study = _study(ours, seed)
    study.optimize(objective, n_trials=trials)
    return study.best_value, trials


@cache
def _halves(load: Callable[..., Any]) -> tuple[Any, ...]:
    """Give standardized features and the targets, to train on and then to validate on."""
    features, targets = load(return_X_y=True)
    features = (features - features.mean(axis=0)) / features.std(axis=0)
    targets = (targets - targets.mean()) / targets.std()
    return features[::2], targets[::2], features[1::2], targets[1::2]


def _parabola(trial: Any) -> float:
    return (trial.suggest_float("x", -10, 10) - 2) ** 2


def _float_and_choice(trial: Any) -> float:
    return (trial.suggest_float("x", -100, 100) - 37) ** 2 + trial.suggest_categorical("y", [-1, 0, 1])


def _choice_of_model(trial: Any) -> float:
    train, known, check, wanted = _halves(load_diabetes)
    if trial.suggest_categorical("model", ["SVR", "tree"]) == "SVR":
        model = SVR(
            C=trial.suggest_float("C", 1e-4, 1e2, log=True),
            gamma=trial.suggest_float("gamma", 1e-5, 10, log=True),
        )
    else:
        model = DecisionTreeRegressor(max_depth=trial.suggest_int("depth", 2, 32), random_state=0)
    return float(np.mean((model.fit(train, known).predict(check) - wanted) ** 2))


def _layers_in_a_loop(trial: Any) -> float:
    """A network of random hidden layers, whose last layer is a ridge regression."""
    train, known, check, wanted = _halves(load_diabetes)
    activation = np.tanh if trial.suggest_categorical("activation", ["tanh", "abs"]) == "tanh" else np.abs
    gain, hidden = trial.suggest_float("gain", 0.05, 3), np.vstack([train, check])
    for layer in range(trial.suggest_int("layers", 1, 3)):
        units, inputs = trial.suggest_int(f"units{layer}", 4, 128, log=True), hidden.shape[1]
        weights = np.random.default_rng(layer).standard_normal((129, 128))[:, :units]
        hidden = activation(gain * hidden @ weights[:inputs] / np.sqrt(inputs) + 0.5 * weights[-1])
    train, check = np.split(hidden - hidden[: len(known)].mean(axis=0), [len(known)])
    ridge = trial.suggest_float("ridge", 1e-5, 1e3, log=True) * np.eye(train.shape[1])
    return float(np.mean((check @ np.linalg.solve(train.T @ train + ridge, train.T @ known) - wanted) ** 2))


def _pruned_training(trial: Any) -> float:
    """Logistic regression by gradient descent, under the default pruner."""
    train, known, check, wanted = _halves(load_breast_cancer)
    rate = trial.suggest_float("rate", 1e-3, 10, log=True)
    penalty, weights = trial.suggest_float("penalty", 1e-5, 1e-1, log=True), np.zeros(train.shape[1])
    for step in range(100):
        errors = (1 + np.tanh(train @ weights / 2)) / 2 - (known > 0)
        weights -= rate * (train.T @ errors / len(train) + penalty * weights)
        loss = float(np.logaddexp(0, -np.sign(wanted) * (check @ weights)).mean())
        trial.report(loss, step)
        if trial.should_prune():
            raise optuna.TrialPruned
    return loss


def _batches(ours: bool, seed: int) -> tuple[float, int]:
    study = _study(ours, seed)
    for _ in range(3):
        trials = [study.ask() for _ in range(10)]
        points = [[trial.suggest_float(name, -10, 10) for name in "xy"] for trial in trials]
        for trial, (x, y) in zip(trials, points, strict=True):
            study.tell(trial, (x - 3.7) ** 2 + y)
    return study.best_value, len(study.trials)


def _binh_korn(x: Any, y: Any) -> tuple[list[Any], list[Any]]:
    """Give the two objectives and the two constraints."""
    objectives = [4 * x**2 + 4 * y**2, (x - 5) ** 2 + (y - 5) ** 2]
    return objectives, [(x - 5) ** 2 + y**2 - 25, 7.7 - (x - 8) ** 2 - (y + 3) ** 2]


def _constrained_front(ours: bool, seed: int) -> tuple[Any, int]:
    def objective(trial: Any) -> list[float]:
        return _binh_korn(trial.suggest_float("x", 0, 5), trial.suggest_float("y", 0, 3))[0]

    def constraints(trial: Any) -> list[float]:
        return _binh_korn(**trial.params)[1]

    study = _study(ours, seed, constraints, directions=["minimize"] * 2)
    study.optimize(objective, n_trials=100)
    return [each.values for each in study.get_trials(False, _COMPLETE) if max(constraints(each)) <= 0], 100


_BINH_KORN_FRONT = np.column_stack(_binh_korn(along(0, 5), np.minimum(along(0, 5), 3))[0])

EXAMPLES = [
    Example("parabola", "TPE", partial(_optimized, _parabola, 100), _SEEDS, 0.0),
    Example("float and choice", "TPE", partial(_optimized, _float_and_choice, 100), _SEEDS, -1.0),
    Example("choice of model", "TPE", partial(_optimized, _choice_of_model, 100), _SEEDS),
    Example("layers in a loop", "TPE", partial(_optimized, _layers_in_a_loop, 100), _SEEDS),
    Example("pruned training", "TPE", partial(_optimized, _pruned_training, 20), _SEEDS),
    Example("batches of ten", "TPE", _batches, _SEEDS, -10.0),
    Example("constrained front", "TPE", _constrained_front, _SEEDS, 0.0, _BINH_KORN_FRONT),
]
