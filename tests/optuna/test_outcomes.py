"""What reaches the core of a trial's outcome: each constraint, its reports, and whether it was pruned."""

import math
import shutil
from pathlib import Path

import numpy as np
import optuna
import pytest

from olshade_plugins import OLSHADESampler
from olshade_plugins.core.batch import ABSENT, join
from olshade_plugins.optuna import replay
from tests.optuna.studies import journal, learned, mixed, new_study, record, sphere


@pytest.fixture
def handed(monkeypatch):
    """A function that replays a study and gives all that the core was handed."""

    def replayed(study):
        parts, absorb = [], replay.absorb
        with monkeypatch.context() as patch:
            patch.setattr(replay, "absorb", lambda state, news: parts.append(news) or absorb(state, news))
            learned(study)
        return join([part for part in parts if part is not None])

    return replayed


@pytest.mark.skipif(not hasattr(optuna.Trial, "set_constraint"), reason="Optuna has it from 5.0.")
def test_a_named_constraint_keeps_its_column(handed):
    study = new_study()
    for named in {"z": 1.0, "m": -2.0}, {}, {"a": 3.0, "z": 4.0}:
        trial = study.ask()
        for name, value in named.items():
            trial.set_constraint(name, value)
        study.tell(trial, sphere(trial))
    results = handed(study)
    assert results.constraints.tolist() == [[-2, 1, ABSENT], [ABSENT] * 3, [ABSENT, 4, 3]]
    assert results.violations.tolist() == [1, 0, 7]


def test_listed_constraints_keep_their_order(handed):
    study = optuna.create_study(sampler=OLSHADESampler(seed=1, constraints_func=lambda _: range(12)))
    study.optimize(sphere, 1)
    assert handed(study).constraints.tolist() == [list(range(12))]


def test_reports_of_pruned_and_complete_trials_are_sorted_and_signed(handed):
    study = new_study(direction="maximize")
    for value, state in (None, "PRUNED"), (None, "FAIL"), (9.0, "COMPLETE"):
        trial = study.ask()
        sphere(trial)
        trial.report(trial.number + 2.0, 5)
        trial.report(1.0, 3)
        study.tell(trial, value, optuna.trial.TrialState[state])
    results = handed(study)
    assert results.reports.tolist() == [[0, 3, -1], [0, 5, -2], [2, 3, -1], [2, 5, -4]]
    assert results.cut_short.tolist() == [True, False, False]
    np.testing.assert_equal(results.values, [math.nan, math.nan, -9])


def test_a_trial_whose_constraints_func_raised_is_not_taken_for_feasible():
    def constraints(trial):
        return [-1.0 / trial.number]

    study = optuna.create_study(sampler=OLSHADESampler(seed=1, constraints_func=constraints))
    with pytest.raises(ZeroDivisionError):
        study.optimize(lambda trial: sphere(trial) - 1000, 1)
    study.optimize(sphere, 2)
    assert learned(study) == (3, study.best_value) and study.best_trial.number > 0


def test_a_study_of_format_1_is_learned_from_in_full_with_its_tickets(handed, tmp_path):
    storage = journal(shutil.copy(Path(__file__).parent / "fixtures" / "study-1.journal", tmp_path))
    study = new_study(storage=storage, study_name="fixture", load_if_exists=True)
    study.optimize(mixed, 5)
    results = handed(study)
    assert [record(trial)["format"] for trial in study.trials] == [1] * 25 + [3] * 5
    assert results.tickets.tolist() == [record(trial)["ticket"] for trial in study.trials]
    assert results.values.tolist() == [trial.value for trial in study.trials]
