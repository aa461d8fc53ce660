"""Trials that fail, are pruned, come from elsewhere, never end, or break constraints."""

import math

import optuna
import pytest
from optuna.trial import TrialState

from olshade_plugins import OLSHADESampler
from olshade_plugins.optuna.record import from_json
from tests.optuna.studies import all_differ, is_proposed, learned, new_study, points, record, reopen, sphere

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
needs_set_constraint = pytest.mark.skipif(
    not hasattr(optuna.Trial, "set_constraint"), reason="Optuna has set_constraint from 5.0."
)


def losing(ending):
    """The sphere, with every third trial ending in another way."""

    def objective(trial):
        value = sphere(trial)
        return ending(trial) if trial.number % 3 == 1 else value

    return objective


def crash(trial):
    raise RuntimeError


@pytest.mark.parametrize("ending", [lambda _: math.inf, lambda _: -math.inf, crash])
def test_infinite_and_crashed_trials_all_count_as_failures(ending):
    failing, study = new_study(), new_study()
    failing.optimize(losing(lambda _: math.nan), 50)
    study.optimize(losing(ending), 50, catch=RuntimeError)
    assert points(study) == points(failing)


def test_a_search_that_loses_a_third_of_its_trials_learns_from_the_rest():
    study = new_study()
    study.optimize(losing(lambda _: math.nan), 30)
    assert learned(study) == (30, study.best_value) and all_differ(study)


def test_trials_that_fail_with_some_or_no_parameters_are_passed_over():
    def objective(trial):
        if trial.number % 4 == 0:
            return math.nan
        trial.suggest_float("x", -5, 5)
        return math.nan if trial.number % 4 == 1 else sphere(trial)

    study = new_study()
    study.optimize(objective, 40)
    assert learned(study) == (40, study.best_value)
    assert all(is_proposed(trial) for trial in study.trials[3:] if trial.params)


def test_a_study_in_which_everything_fails_keeps_trying_new_points():
    study = new_study()
    study.optimize(lambda trial: sphere(trial) * math.nan, 80)
    assert all_differ(study)


@pytest.mark.parametrize(
    "pruner", [optuna.pruners.MedianPruner(), optuna.pruners.HyperbandPruner(1, 4, reduction_factor=2)]
)
def test_the_search_converges_under_a_pruner_and_learns_from_every_bracket(pruner):
    def objective(trial):
        value = sphere(trial)
        for step in range(4):
            trial.report(value * (4 - step), step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return value

    study = new_study(pruner=pruner, study_name="pruned")
    study.optimize(objective, 80)
    assert study.get_trials(deepcopy=False, states=[TrialState.PRUNED])
    assert study.best_value < 0.05
    assert learned(study) == (80, study.best_value)


def test_hyperbands_wrapper_study_changes_no_point():
    plain, wrapped = new_study(), new_study(pruner=optuna.pruners.HyperbandPruner(1, 9))

    def objective(trial):
        trial.report(0.0, 0)
        trial.should_prune()  # This sets up the brackets.
        return sphere(trial)

    plain.optimize(sphere, 40)
    wrapped.optimize(objective, 40)
    assert points(wrapped) == points(plain)


def test_trials_that_never_finish_hold_nothing_up():
    study = new_study()
    for step in range(72):
        trial = study.ask()
        value = sphere(trial)
        if step % 6:
            study.tell(trial, value)
    assert learned(study) == (60, study.best_value) and record(study.trials[-1])["phase"] != "init"


def test_the_start_array_is_used_although_no_trial_has_finished():
    study = new_study()
    for _ in range(6):
        sphere(study.ask())
    assert all(map(is_proposed, study.trials[1:]))


def test_open_trials_may_ask_for_their_values_in_any_order():
    study = new_study()
    for _ in range(5):
        trials = [study.ask() for _ in range(10)]
        for trial in trials[::-2] + trials[::2]:
            study.tell(trial, sphere(trial))
    assert all_differ(study) and learned(study) == (50, study.best_value)


def test_results_told_through_another_sampler_are_learned():
    plain, study = new_study(), new_study()
    plain.optimize(sphere, 40)
    teller = optuna.load_study(study_name=study.study_name, storage=study._storage)
    for _ in range(40):
        trial = study.ask()
        teller.tell(trial.number, sphere(trial))
    assert points(study) == points(plain)


def test_enqueued_values_win_and_are_learned_from():
    study = new_study()
    study.optimize(sphere, 5)
    study.enqueue_trial({"x": 1.0, "y": 1.0, "z": 1.0})
    study.enqueue_trial({"x": 2.5})
    study.optimize(sphere, 5)
    assert "olshade" not in study.trials[5].system_attrs
    assert study.trials[6].params["x"] == 2.5
    assert learned(study) == (10, 0.0)


def test_an_enqueued_value_out_of_range_does_not_pass_for_the_bound():
    def objective(trial):
        value = sphere(trial)
        return -100.0 if trial.params["x"] > 5 else value

    study = new_study()
    study.enqueue_trial({"x": 50.0, "y": -4.0, "z": -4.0})
    with pytest.warns(UserWarning, match="out of range"):
        study.optimize(objective, 10)
    assert learned(study) == (10, min(trial.value for trial in study.trials[1:]))


def test_trials_added_from_another_study_are_outside_results():
    source = new_study(seed=5)
    source.optimize(sphere, 30)
    runs = []
    for with_records in True, False:
        study = new_study()
        study.optimize(sphere, 3)
        for trial in source.trials:
            trial.system_attrs = trial.system_attrs if with_records else {}
            study.add_trial(trial)
        study.optimize(sphere, 10)
        runs.append(points(study))
        assert learned(study) == (43, study.best_value)
    assert runs[0] == runs[1]


def test_a_study_taken_over_from_another_sampler_is_built_on():
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(1))
    study.optimize(sphere, 100)
    before, study = study.best_value, reopen(study)
    study.optimize(sphere, 80)
    assert record(study.trials[100])["phase"] != "init"
    assert study.best_value < before / 20


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore:Heartbeat of storage")
def test_a_trial_retried_after_a_lost_heartbeat_is_recognised_as_a_copy(tmp_path):
    retry = optuna.storages.RetryFailedTrialCallback()
    storage = optuna.storages.RDBStorage(
        f"sqlite:///{tmp_path}/db", heartbeat_interval=60, failed_trial_callback=retry
    )
    study = new_study(storage=storage)
    study.optimize(sphere, 1)
    dead = study.ask()
    sphere(dead)
    storage.record_heartbeat(dead._trial_id)
    with storage.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE trial_heartbeats SET heartbeat = '2000-01-01 00:00:00.000000'")
    study.optimize(sphere, 3)
    _, failed, again, *later = study.trials
    assert failed.state == TrialState.FAIL and again.params == failed.params
    assert record(again) == record(failed) and from_json(record(again), again.number) is None
    assert all(trial.params != failed.params for trial in later)
    assert learned(study) == (5, study.best_value)


def beyond_two(trial):
    """With x at least 2, the sphere's least value is 1."""
    return [2.0 - trial.params["x"], -1.0]


def test_constraints_func_steers_the_search_to_the_best_feasible_point():
    study = optuna.create_study(sampler=OLSHADESampler(100, seed=1, constraints_func=beyond_two))
    study.optimize(sphere, 100)
    assert study.best_trial.system_attrs["constraints"] == beyond_two(study.best_trial)
    assert 1.0 <= study.best_value < 1.1
    assert learned(study) == (100, study.best_value)


@needs_set_constraint
def test_both_forms_of_constraint_give_the_same_search():
    def objective(trial):
        value = sphere(trial)
        trial.set_constraint("reach", beyond_two(trial)[0])
        return value

    old, new = optuna.create_study(sampler=OLSHADESampler(seed=1, constraints_func=beyond_two)), new_study()
    old.optimize(sphere, 60)
    new.optimize(objective, 60)
    assert points(new) == points(old)


def test_constraints_func_is_called_for_complete_and_pruned_trials_only():
    study = optuna.create_study(sampler=OLSHADESampler(constraints_func=lambda trial: (1,)))
    study.tell(study.ask(), 0.0)
    study.tell(study.ask(), state=TrialState.PRUNED)
    study.tell(study.ask(), state=TrialState.FAIL)
    assert [trial.system_attrs.get("constraints") for trial in study.trials] == [[1.0], [1.0], None]


def test_constraints_func_cannot_change_the_stored_parameters():
    study = optuna.create_study(sampler=OLSHADESampler(constraints_func=lambda trial: trial.params.pop("x")))
    study.optimize(sphere, 1)
    assert sorted(study.trials[0].params) == ["x", "y", "z"]


@pytest.mark.parametrize(
    ("constraints", "feasible"),
    [([], True), (None, False), ([0.0], True), ([-9, 1e-9], False), (["a"], False), (7, False)],
)
def test_a_trial_is_feasible_unless_its_constraints_say_otherwise(constraints, feasible):
    study = optuna.create_study(sampler=OLSHADESampler(seed=1, constraints_func=lambda _: [0.0]))
    study.optimize(sphere, 3)
    added = study.trials[0]
    added.value, added.system_attrs = -1.0, {"constraints": constraints}
    study.add_trial(added)
    assert (learned(study)[1] == -1.0) == feasible
