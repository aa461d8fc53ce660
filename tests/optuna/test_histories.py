"""Odd or large histories that Optuna accepts, and the work that they cause."""

import json
import math
import sqlite3
from contextlib import closing

import numpy as np
import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from olshade_plugins import OLSHADESampler, Settings
from olshade_plugins.core.options import limits
from olshade_plugins.optuna import record as records
from olshade_plugins.optuna import search, storage
from olshade_plugins.optuna.transform import Transform
from tests.optuna.studies import all_differ, journal, learned, new_study, points, record, reopen, sphere


def count_calls(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(1) or function(*arguments))
    return calls


@pytest.mark.parametrize(
    ("old", "value", "new"),
    [
        (CategoricalDistribution([1, 2]), 1, CategoricalDistribution([1, 2, 3])),
        (CategoricalDistribution([-9, 2]), -9, CategoricalDistribution([3, 2])),
        (CategoricalDistribution(["a", None]), "a", FloatDistribution(1, 2)),
        (FloatDistribution(0, 1), 0.5, CategoricalDistribution([3, 2])),
        (IntDistribution(0, 9), 3, FloatDistribution(0, 9)),
        (FloatDistribution(-9, 1), -1.0, FloatDistribution(0.1, 1, log=True)),
        (FloatDistribution(0, math.inf), 0.5, FloatDistribution(0, 1)),
    ],
)
def test_a_study_goes_on_from_an_added_trial_of_another_distribution(old, value, new):
    study = new_study()
    study.add_trial(optuna.trial.create_trial(params={"h": value}, distributions={"h": old}, value=50.0))
    for _ in range(8):
        trial = study.ask({"h": new})
        study.tell(trial, trial.params["h"])
    assert learned(study) == (9, study.best_value)
    assert study.sampler.infer_relative_search_space(study, study.trials[-1]) == {"h": new}


@pytest.mark.filterwarnings("ignore:Choices")
@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize("others", [sphere, lambda _: 0], ids=["with floats", "alone"])
@pytest.mark.parametrize(
    "choices",
    [[(1,), (1, 1), (1, 1, 1)], [None, ((1, 2), "a"), {0: 1}, {0: (2,), 1: 3}, float("nan")]],
    ids=["tuples", "mixed"],
)
def test_choices_are_searched_alike_where_the_storage_changes_them(tmp_path, choices, others, declared):
    def objective(trial):
        chosen = trial.suggest_categorical("h", choices)
        return [chosen is each for each in choices].index(True) + others(trial)

    space = {"h": optuna.distributions.CategoricalDistribution(choices)} if declared else None
    values = []
    for kept in None, journal(tmp_path / "log"):
        study = optuna.create_study(sampler=OLSHADESampler(seed=1, search_space=space), storage=kept)
        study.optimize(objective, 8)
        values.append([trial.value for trial in study.trials])
    assert values[0] == values[1]


@pytest.mark.parametrize(("deleted", "resumed"), [("0, 3", False), ("7", False), ("0, 1, 2, 3", True)])
def test_a_study_goes_on_after_trials_were_deleted(tmp_path, deleted, resumed):
    def objective(trial):
        return trial.suggest_float("x", 0, 1)

    url = f"sqlite:///{tmp_path}/db"
    study = new_study(storage=url, study_name="s")
    study.optimize(objective, 8)
    with closing(sqlite3.connect(tmp_path / "db")) as database, database:
        for table in "trial_params", "trial_values", "trial_system_attributes", "trials":
            database.execute(f"delete from {table} where trial_id - 1 in ({deleted})")
    if resumed:
        study = new_study(storage=url, study_name="s", load_if_exists=True)
    values = []
    study.optimize(objective, 6, callbacks=[lambda _, trial: values.append(trial.value)])
    assert len(set(values) - {None}) == 6
    assert learned(study)[0] == len(study.trials)


def test_the_first_trial_is_not_read_again_for_each_parameter(monkeypatch):
    study = new_study()
    trial = study.ask()
    reads = count_calls(monkeypatch, study._storage, "get_trial")
    for index in range(50):
        trial.suggest_float(f"x{index}", 0, 1)
    assert len(reads) < 5


def test_an_open_trial_is_encoded_once(monkeypatch):
    # Bayesian optimization reads the last few open trials for each of its batches.
    study = optuna.create_study(sampler=OLSHADESampler(seed=1, settings=Settings(bayes=False)))
    study.optimize(sphere, 20)
    encoded = count_calls(monkeypatch, Transform, "_numbers")
    for _ in range(150):
        sphere(study.ask())
    assert len(encoded) < 200


def test_open_trials_that_are_looked_at_in_turns_are_all_learned_from(monkeypatch):
    monkeypatch.setattr(storage, "_MOST_POLLS", 4)
    study = new_study()
    waiting = [(trial := study.ask(), sphere(trial)) for _ in range(30)]
    for trial, value in waiting[10:]:
        study.tell(trial, value)
    read = count_calls(monkeypatch, storage, "observe")
    study.optimize(sphere, 10)
    assert len(read) == 20 + 9 and all_differ(study)


def test_studies_taken_in_turn_are_each_read_once(monkeypatch):
    made = count_calls(monkeypatch, search, "StudySearch")
    storage, sampler = optuna.storages.InMemoryStorage(), OLSHADESampler(seed=1)
    for study in [optuna.create_study(storage=storage, sampler=sampler) for _ in range(20)] * 2:
        study.optimize(sphere, 1)
    assert len(made) == 20


def test_deleted_studies_are_forgotten():
    storage, sampler = optuna.storages.InMemoryStorage(), OLSHADESampler(seed=1)
    for _ in range(10):
        optuna.create_study(storage=storage, sampler=sampler, study_name="s").optimize(sphere, 1)
        optuna.delete_study(study_name="s", storage=storage)
    assert len(sampler._searches._kept[storage]) <= 2


@pytest.mark.parametrize(("count", "prefix"), [(limits.VARIABLES, ""), (3, "é" * 4000)], ids=["many", "long"])
def test_positions_fit_a_mysql_text(count, prefix):
    codec = records.PositionCodec([f"{prefix}{index}" for index in range(count)])
    within = np.random.default_rng(1).random(count).round(6)
    stored = codec.write(within)
    assert len(json.dumps(stored)) < 62_000
    assert codec.read(stored) == within.tolist()
    assert np.isnan(records.PositionCodec(["other"] * count).read(stored)).all()


def test_packed_positions_give_the_same_points_also_after_resuming(monkeypatch):
    def objective(trial):
        return sphere(trial) + trial.suggest_int("i", 0, 9) + trial.suggest_categorical("c", [2, 0, 1])

    named, packed = new_study(), new_study()
    named.optimize(objective, 30)
    monkeypatch.setattr(records, "_MOST_BYTES_BY_NAME", 0)
    for _ in range(3):
        reopen(packed).optimize(objective, 10)
    assert points(packed) == points(named) and isinstance(record(packed.trials[-1])["positions"], str)


def test_a_private_name_that_optuna_lacks_is_named():
    study = new_study()
    study.optimize(sphere, 1)
    trial = study.trials[0]
    del study._study_id
    with pytest.raises(RuntimeError, match=r"Study\._study_id, which Optuna .* lacks"):
        study.sampler.infer_relative_search_space(study, trial)
