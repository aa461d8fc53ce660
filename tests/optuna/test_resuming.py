"""The storage is the only state: a new sampler goes on as the old one would have."""

import math
import pickle
import shutil
from pathlib import Path

import optuna
import pytest

from olshade_plugins import OLSHADESampler
from olshade_plugins.optuna.record import from_json
from tests.optuna.studies import (
    all_differ,
    is_proposed,
    journal,
    learned,
    mixed,
    mixed_pair,
    new_study,
    points,
    record,
    reopen,
    sphere,
    start_script,
    stored_sampler,
)

FIXTURES = Path(__file__).parent / "fixtures"


def lossy(trial):
    value = sphere(trial)
    if trial.number % 5 == 3:
        raise optuna.TrialPruned
    return math.nan if trial.number % 7 == 0 else value


def shifting(trial):
    x = trial.suggest_float("x", 0, 5 if trial.number < 20 else 3)
    return x - trial.suggest_float("y", 0, x) + trial.suggest_int(f"new{trial.number // 8}", 0, 9)


def small(trial):
    return trial.suggest_int("i", 0, 5) + trial.suggest_categorical("c", [3, 1, 4, 2, 0])


@pytest.mark.parametrize("objective", [sphere, mixed, lossy, shifting, small])
def test_a_study_resumed_again_and_again_has_the_uninterrupted_points(objective):
    whole, broken = new_study(), new_study()
    whole.optimize(objective, 27)
    for trials in [1] * 6 + [2, 3, 4, 5, 7]:
        reopen(broken).optimize(objective, trials)
    assert points(broken) == points(whole)


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_resuming_stays_exact_late_in_a_study(preset):
    whole, broken = (
        optuna.create_study(sampler=OLSHADESampler(500, seed=1, preset=preset)) for _ in range(2)
    )
    whole.optimize(sphere, 609)
    for _ in range(3):
        broken.sampler = OLSHADESampler(500, seed=1, preset=preset)
        broken.optimize(sphere, 203)
    assert points(broken) == points(whole)


def test_resuming_is_exact_while_trials_are_open_and_finish_out_of_order():
    def run(resume):
        study, waiting = new_study(), []
        for step in range(36):
            study = reopen(study) if resume else study
            trial = study.ask()
            waiting.append((trial.number, mixed(trial)))
            if len(waiting) > 4:
                study.tell(*waiting.pop(step * step % 5))
        return points(study)

    assert run(resume=True) == run(resume=False)


def test_resuming_is_exact_among_enqueued_and_added_trials():
    def run(resume):
        study = new_study()
        for step in range(35):
            study = reopen(study) if resume else study
            if step % 6 == 2:
                study.enqueue_trial({"x": step / 10})
                study.add_trial(study.trials[0])
            if step % 11 == 5:
                study.enqueue_trial({"x": 0.5, "y": step / 10, "z": 2.0})
            study.optimize(sphere, 1)
        return points(study)

    assert run(resume=True) == run(resume=False)


def test_a_new_process_resumes_exactly(tmp_path):
    whole, broken = new_study(), new_study(storage=journal(tmp_path / "log"), study_name="broken")
    whole.optimize(mixed, 40)
    broken.optimize(mixed, 23)
    assert start_script("worker.py", f"journal:{tmp_path}/log", "broken", "mixed", 17).wait() == 0
    assert points(broken) == points(whole)


def test_a_copied_study_goes_on_alike_although_its_ids_differ():
    study, target = new_study(), optuna.storages.InMemoryStorage()
    study.optimize(mixed, 25)
    new_study(storage=target).optimize(sphere, 4)
    optuna.copy_study(from_study_name=study.study_name, from_storage=study._storage, to_storage=target)
    copied = new_study(storage=target, study_name=study.study_name, load_if_exists=True)
    study.optimize(mixed, 15)
    copied.optimize(mixed, 15)
    assert points(copied) == points(study)


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_stored_study_with_a_start_and_a_constraint_goes_on(version, tmp_path):
    storage = journal(shutil.copy(FIXTURES / f"study-{version}.journal", tmp_path))
    sampler = OLSHADESampler(seed=1, constraints_func=lambda trial: [trial.params["x"] - 2])
    study = optuna.load_study(study_name="fixture", storage=storage, sampler=sampler)
    study.optimize(mixed, 10)
    assert learned(study) == (35, study.best_value) and all_differ(study)


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_stored_study_with_two_objectives_goes_on(version, tmp_path):
    storage = journal(shutil.copy(FIXTURES / f"study-{version}.journal", tmp_path))
    study = optuna.load_study(study_name="front", storage=storage, sampler=OLSHADESampler(seed=1))
    study.optimize(mixed_pair, 10)
    assert learned(study)[0] == 35 and all_differ(study) and all(map(is_proposed, study.trials[1:]))


def test_the_stored_study_of_the_first_release_goes_on(tmp_path):
    storage = journal(shutil.copy(FIXTURES / "study-1.journal", tmp_path))
    study = new_study(storage=storage, study_name="fixture", load_if_exists=True)
    stored = len(study.trials)
    study.optimize(mixed, 10)
    assert learned(study) == (stored + 10, study.best_value)
    assert all_differ(study) and all(map(is_proposed, study.trials[1:]))


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_stored_records_are_read_as_our_own(version, tmp_path):
    storage = journal(shutil.copy(FIXTURES / f"study-{version}.journal", tmp_path))
    trials = optuna.load_study(study_name="fixture", storage=storage).trials
    assert all(from_json(record(trial), trial.number) for trial in trials)


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_stored_sampler_keeps_its_arguments(version):
    loaded = optuna.create_study(sampler=pickle.loads((FIXTURES / f"sampler-{version}.pickle").read_bytes()))
    built = optuna.create_study(sampler=stored_sampler())
    loaded.optimize(sphere, 30)
    built.optimize(sphere, 30)
    assert points(loaded) == points(built)
