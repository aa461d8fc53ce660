"""Objectives and small conveniences that the Optuna tests share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend

from olshade_plugins import OLSHADESampler, Settings
from olshade_plugins.core import batch
from olshade_plugins.optuna.history import study_history


def new_study(seed=1, budget=None, **arguments):
    return optuna.create_study(sampler=OLSHADESampler(budget, seed=seed), **arguments)


def reopen(study, seed=1, budget=None):
    """The same study, seen by a sampler that knows nothing yet."""
    sampler = OLSHADESampler(budget, seed=seed)
    return optuna.load_study(study_name=study.study_name, storage=study._storage, sampler=sampler)


def journal(path):
    return JournalStorage(JournalFileBackend(str(path)))


def connect(address):
    """Open "journal:PATH", "grpc:PORT" or a database's URL."""
    kind, _, place = address.partition(":")
    if kind == "grpc":
        return optuna.storages.GrpcStorageProxy(host="127.0.0.1", port=int(place))
    return journal(place) if kind == "journal" else address


def start_script(name, *arguments, **environment):
    """Run a script of this folder in a new process."""
    script = Path(__file__).with_name(name)
    environment = os.environ | {"PYTHONPATH": str(script.parents[2])} | environment
    return subprocess.Popen([sys.executable, script, *map(str, arguments)], env=environment)


def stored_sampler():
    """The sampler that is pickled among the fixtures."""
    return OLSHADESampler(60, seed=7, settings=Settings(population_size=9, mutations=(1, 3)))


def sphere(trial):
    """0 at (1, 1, 1). Random search is near 1 after 200 trials, and rarely below 0.1."""
    return sum((trial.suggest_float(name, -5, 5) - 1) ** 2 for name in "xyz")


def floats(trial, count):
    return np.array([trial.suggest_float(f"x{index:02}", -5, 5) for index in range(count)])


def valley(x):
    """Smooth and narrow, which calls for quasi-Newton steps if there are many variables."""
    return float((np.cumsum(x - 1.3) ** 2).sum())


def mixed(trial):
    """Every kind of distribution, and a conditional parameter. Its least value is 0."""
    value = (trial.suggest_float("x", -5, 5) - 1) ** 2 + abs(
        trial.suggest_float("rate", 1e-4, 1, log=True) - 0.01
    )
    value += abs(trial.suggest_int("count", 0, 30, step=3) - 12) / 3
    value += abs(trial.suggest_int("width", 1, 64, log=True) - 8) / 8
    value += abs(trial.suggest_float("share", 0, 1, step=0.25) - 0.5)
    if trial.suggest_categorical("kind", ["plain", "deep", None]) == "deep":
        return value + (trial.suggest_float("depth", 0, 4) - 3) ** 2
    return value + 2


def mixed_pair(trial):
    return mixed(trial), trial.params["x"]


def points(study):
    return [trial.params for trial in study.get_trials(deepcopy=False)]


def all_differ(study):
    finished = [trial for trial in study.get_trials(deepcopy=False) if trial.state.is_finished()]
    return len({frozenset(trial.params.items()) for trial in finished}) == len(finished)


def record(trial):
    return trial.system_attrs["olshade"]


def is_proposed(trial):
    """Whether the engine made the trial, and not a random draw."""
    return record(trial)["ticket"][batch.OPERATOR] != batch.FOREIGN


def learned(study):
    """How many trials a replay absorbs, and the best value among them."""
    return tuple(study_history(study)[-1, :2])
