"""The sampler's arguments, its randomness, and what it keeps apart."""

import copy
import doctest
import gc
import pickle
import pickletools
import random
import subprocess
import sys
import weakref

import numpy as np
import optuna
import pytest
from optuna.distributions import FloatDistribution

from olshade_plugins import OLSHADESampler, Settings
from olshade_plugins.core.trace import COLUMNS
from olshade_plugins.optuna import Recommendation
from olshade_plugins.optuna.history import study_history
from tests.optuna.studies import all_differ, mixed, mixed_pair, new_study, points, record, reopen, sphere


def test_the_docstrings_call_works():
    (example,) = doctest.DocTestFinder(recurse=False).find(OLSHADESampler)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"budget": 0}, ValueError, "budget"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": "one"}, TypeError, "seed"),
        ({"preset": "fast"}, ValueError, "preset"),
        ({"preset": "paper"}, ValueError, "Pass budget="),
        ({"settings": {"model": False}}, TypeError, "settings"),
        ({"constraints_func": [0.0]}, TypeError, "constraints_func"),
        ({"search_space": [(0, 1)]}, TypeError, "search_space"),
        ({"search_space": {"x": (0, 1)}}, TypeError, "search_space maps 'x'"),
        ({"search_space": {"x": FloatDistribution(0, np.inf)}}, ValueError, "'x'.*finite"),
    ],
)
def test_a_wrong_argument_is_refused_at_construction(arguments, error, message):
    with pytest.raises(error, match=message):
        OLSHADESampler(**arguments)


def test_without_optuna_the_error_names_the_extra():
    code = "import sys; sys.modules['optuna'] = None; from olshade_plugins import OLSHADESampler"
    errors = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "ImportError: OLSHADESampler needs optuna" in errors and "[optuna] extra" in errors


def test_too_many_objectives_are_refused_before_any_evaluation():
    study = new_study(directions=["minimize", "maximize"] * 6)
    with pytest.raises(ValueError, match="12 objectives"):
        study.ask().suggest_float("x", 0, 1)


def test_a_study_with_several_objectives_resumes_exactly():
    whole, parted = (new_study(directions=["minimize", "maximize"]) for _ in range(2))
    whole.optimize(mixed_pair, 40)
    for count in (7, 15, 18):
        reopen(parted).optimize(mixed_pair, count)
    assert points(reopen(parted)) == points(whole)
    with pytest.raises(ValueError, match="best_trials"):
        whole.sampler.recommend(whole)


def test_without_noise_the_recommendation_is_the_best_trial():
    study = new_study(direction="maximize")
    with pytest.raises(ValueError, match="nothing to recommend"):
        study.sampler.recommend(study)
    study.optimize(lambda trial: -mixed(trial), 30)
    assert study.sampler.recommend(study) == Recommendation(study.best_params, study.best_value, 0.0)


def test_maximizing_the_negative_visits_the_same_points():
    down, up = new_study(), new_study(direction="maximize")
    down.optimize(sphere, 150)
    up.optimize(lambda trial: -sphere(trial), 150)
    assert points(up) == points(down)
    assert up.best_value > -0.01


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_each_trial_shows_its_phase(preset):
    settings = Settings(population_size=12, restarts=False)
    study = optuna.create_study(sampler=OLSHADESampler(150, seed=1, preset=preset, settings=settings))
    study.optimize(sphere, 150)
    phases = [record(trial)["phase"] for trial in study.trials]
    assert list(dict.fromkeys(phases)) == ["init", "conservative", "greedy"]


def test_a_study_may_run_past_its_budget():
    study = new_study(budget=1)
    study.optimize(sphere, 60)
    assert all_differ(study)


def test_studies_without_a_seed_differ():
    first, second = new_study(None, study_name="same"), new_study(None, study_name="same")
    first.optimize(sphere, 3)
    second.optimize(sphere, 3)
    equal = [one == other for one, other in zip(points(first), points(second), strict=True)]
    assert equal == [False, True, False] and points(first)[1] == dict.fromkeys("xyz", 0.0)  # The centre.


def test_workers_without_a_seed_share_the_start_array():
    study = new_study(None, study_name="unseeded")
    study.optimize(sphere, 1)
    twin = optuna.create_study(study_name="unseeded")
    twin.add_trials(study.trials)
    study.optimize(sphere, 5)
    for _ in range(5):
        reopen(twin, None).optimize(sphere, 1)
    assert points(twin) == points(study)


def test_reseeding_changes_nothing():
    plain, reseeded = new_study(), new_study()
    plain.optimize(sphere, 20)
    reseeded.optimize(sphere, 20, callbacks=[lambda study, _: study.sampler.reseed_rng()])
    assert points(reseeded) == points(plain)


def test_the_first_trials_parameters_are_drawn_independently():
    study = new_study()
    study.optimize(sphere, 1)
    assert len(set(study.best_params.values())) == 3


def test_global_random_state_is_left_alone_and_nothing_is_printed(capsys):
    before = random.getstate(), pickle.dumps(np.random.get_bit_generator())
    new_study(None).optimize(mixed, 30)
    assert (random.getstate(), pickle.dumps(np.random.get_bit_generator())) == before
    assert capsys.readouterr() == ("", "")


def test_one_sampler_does_not_mix_two_studies_of_equal_id_and_name():
    alone = new_study()
    alone.optimize(sphere, 40)
    sampler = OLSHADESampler(seed=1)
    first, second = (optuna.create_study(study_name="same", sampler=sampler) for _ in range(2))
    for _ in range(40):
        first.optimize(sphere, 1)
        second.optimize(lambda trial: -sphere(trial), 1)
    assert points(first) == points(alone)


def test_other_studies_in_the_storage_change_nothing():
    alone = new_study()
    alone.optimize(mixed, 30)
    storage, sampler = optuna.storages.InMemoryStorage(), OLSHADESampler(seed=1)
    other, study = (optuna.create_study(storage=storage, sampler=sampler) for _ in range(2))
    for _ in range(30):
        other.optimize(sphere, 2)
        study.optimize(mixed, 1)
    assert points(study) == points(alone)


def test_a_study_deleted_and_made_again_starts_afresh():
    storage, sampler, runs = optuna.storages.RDBStorage("sqlite://"), OLSHADESampler(seed=1), []
    for _ in range(2):
        study = optuna.create_study(storage=storage, study_name="again", sampler=sampler)
        study._storage = storage  # One object for both studies: create_study wraps it anew each time.
        study.optimize(lambda trial: trial.suggest_float("x", 0, 1), 4)
        runs.append(points(study))
        optuna.delete_study(study_name="again", storage=storage)
    assert runs[0] == runs[1]


def test_a_sampler_does_not_keep_a_finished_study_alive():
    study = new_study()
    study.optimize(sphere, 3)
    sampler, storage = study.sampler, weakref.ref(study._storage)
    del study
    gc.collect()
    assert sampler is not None and storage() is None


def test_a_pickle_holds_only_the_arguments_and_names_only_the_public_path():
    study = optuna.create_study(sampler=OLSHADESampler(50, seed=1, settings=Settings(mutations=(1, 2))))
    before = pickle.dumps(study.sampler)
    study.optimize(sphere, 20)
    assert pickle.dumps(study.sampler) == before
    texts = {text for _, text, _ in pickletools.genops(before) if isinstance(text, str) and "." in text}
    assert texts == {"olshade_plugins.optuna"}
    assert copy.deepcopy(study.sampler).__getstate__() == study.sampler.__getstate__()


def test_a_pickle_of_a_newer_format_is_refused():
    sampler = OLSHADESampler()
    with pytest.raises(ValueError, match="Upgrade"):
        sampler.__setstate__(sampler.__getstate__() | {"format": 999})


def test_the_history_ends_at_the_best_value_in_the_studys_direction():
    study = new_study(direction="maximize")
    assert study_history(study).shape == (0, len(COLUMNS))
    study.optimize(lambda trial: 7 - sphere(trial), 50)
    rows = study_history(study)
    assert tuple(rows[-1, :2]) == (50, study.best_value)
    assert (np.diff(rows[:, 1]) >= 0).all()


def test_the_history_needs_to_know_the_samplers_arguments():
    with pytest.raises(ValueError, match="sampler=OLSHADESampler"):
        study_history(optuna.create_study())
