"""Optuna's own test cases for a sampler."""

import optuna
import pytest

from olshade_plugins import OLSHADESampler

cases = pytest.importorskip("optuna.testing.pytest_samplers", reason="Optuna has these cases from 4.8.")


class TestOptunasCases(
    cases.BasicSamplerTestCase, cases.RelativeSamplerTestCase, cases.MultiObjectiveSamplerTestCase
):
    @pytest.fixture
    def sampler(self):
        return OLSHADESampler


@pytest.mark.parametrize("seed", [21, 22, 29])
def test_a_range_that_moves_away_from_every_earlier_trial(seed):
    # The earlier trials then make a wall that lies along a bound. Optuna's case for this has no seed.
    def total(trial, low):
        return trial.suggest_float("x", low, low + 10) + trial.suggest_int("y", low, low + 10)

    study = optuna.create_study(sampler=OLSHADESampler(seed=seed))
    study.optimize(lambda trial: total(trial, 0), n_trials=10)
    study.optimize(lambda trial: total(trial, 20), n_trials=10)
    assert all(40 <= trial.value <= 60 for trial in study.trials[10:])
