"""Ranges that depend on other parameters, and those that only seem to."""

import math
from collections import Counter

import numpy as np
import optuna
import pytest
from optuna.distributions import FloatDistribution, IntDistribution

from olshade_plugins import OLSHADESampler, Settings
from olshade_plugins.optuna.distributions import Parameter
from tests.optuna.studies import all_differ, learned, new_study, points, reopen


def shared_total(trial, total=100):
    first = trial.suggest_int("first", 0, total)
    return 3 * total - 2 * first - 3 * trial.suggest_int("second", 0, total - first)


def total_spent_on_the_first(trial):
    """At the optimum the later ranges have one value, so Optuna does not ask the sampler for them."""
    a = trial.suggest_int("a", 0, 30)
    b = trial.suggest_int("b", 0, 30 - a)
    return 90 - 3 * a - 2 * b - trial.suggest_int("c", 0, 30 - a - b)


def ordered(trial):
    low = trial.suggest_float("low", 0, 10)
    return (low - 6) ** 2 + (trial.suggest_float("high", low, 10) - 4) ** 2 - 2


def logarithmic(trial):
    first = trial.suggest_float("first", 1e-4, 1, log=True)
    last = trial.suggest_float("last", 1e-6, first, log=True)
    return math.log10(first / 1e-3) ** 2 + math.log10(last / 1e-1) ** 2 - 2


def stepped(trial):
    start = trial.suggest_int("start", 0, 40) / 4
    return abs(start - 3.25) + abs(trial.suggest_float("stop", start, start + 10, step=0.5) - 7.75)


def by_choice(trial):
    low, high, floor = {"a": (0, 1, 1), "b": (50, 90, 0)}[trial.suggest_categorical("kind", ["a", "b"])]
    return floor + ((trial.suggest_float("x", low, high) - 0.3 * low - 0.7 * high) / (high - low)) ** 2


OBJECTIVES = [shared_total, total_spent_on_the_first, ordered, logarithmic, stepped, by_choice]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_optimum_is_found_without_repeating_trials(objective):
    study = new_study()
    study.optimize(objective, 100)
    assert study.best_value < 1e-6
    assert len({frozenset(params.items()) for params in points(study)}) >= 95
    assert learned(study) == (100, study.best_value)
    assert study.sampler.recommend(study).value == study.best_value


@pytest.mark.parametrize("objective", [total_spent_on_the_first, ordered])
def test_resuming_is_exact(objective):
    whole, broken = new_study(), new_study()
    whole.optimize(objective, 45)
    for _ in range(9):
        reopen(broken).optimize(objective, 5)
    assert points(broken) == points(whole)


def test_open_trials_are_not_repeated():
    study = new_study()
    study.optimize(shared_total, 12)
    known = len({frozenset(params.items()) for params in points(study)})
    for _ in range(8):
        for trial, value in [(trial := study.ask(), shared_total(trial)) for _ in range(6)]:
            study.tell(trial, value)
    assert len({frozenset(params.items()) for params in points(study)}) == known + 48


def test_under_noise_an_optimum_on_a_dependent_edge_is_recommended():
    rng, sampler = np.random.default_rng(1), OLSHADESampler(150, seed=1, settings=Settings(noisy=True))
    study = optuna.create_study(sampler=sampler)
    study.optimize(lambda trial: ordered(trial) + rng.normal(0, 0.1), 150)
    answer = sampler.recommend(study)
    assert answer.params == pytest.approx({"low": 5, "high": 5}, abs=0.5) and answer.standard_error < 0.1
    assert max(Counter(frozenset(params.items()) for params in points(study)).values()) < 50


def test_a_total_that_is_raised_is_used():
    study = new_study()
    study.optimize(lambda trial: shared_total(trial, 20) - 60, 40)
    study.optimize(lambda trial: shared_total(trial, 30) - 90, 60)
    assert study.best_params == {"first": 0, "second": 30}


@pytest.mark.parametrize("others", [0, 1])
@pytest.mark.parametrize("high", [lambda n: 2 + n / 10, lambda n: 5 + n % 3], ids=["grows", "alternates"])
def test_a_range_that_goes_by_the_trials_number_is_searched_by_value(high, others):
    def objective(trial):
        rest = sum(trial.suggest_float(f"y{index}", -1, 2) ** 2 for index in range(others))
        return rest + (trial.suggest_float("x", 0, high(trial.number)) - 4) ** 2

    study = new_study()
    study.optimize(objective, 20)
    if others:  # Only equal values with unequal ranges show that these do not decide the range.
        study.enqueue_trial({"y0": study.trials[-1].params["y0"]})
    study.optimize(objective, 60)
    assert study.best_value < 1e-6


def test_a_proposal_that_is_clipped_onto_an_earlier_trial_is_drawn_anew():
    study = new_study()
    study.optimize(lambda trial: -trial.suggest_float("x", 0, 9 if trial.number % 4 == 0 else 5), 40)
    assert all_differ(study)


@pytest.mark.parametrize(
    "distribution",
    [
        IntDistribution(-4, 17, step=3),
        IntDistribution(1, 64, log=True),
        IntDistribution(32, 64, log=True),
        FloatDistribution(0.1, 2.0, step=0.1),
    ],
    ids=str,
)
@pytest.mark.parametrize("spare", [0, 1, 17])
def test_enough_levels_reach_every_value_and_each_lies_within_its_values_shares(distribution, spare):
    parameter = Parameter("p", distribution)
    shares = np.linspace(0, 1, parameter.levels() + spare).tolist()
    values = [parameter.value_at(share) for share in shares]
    assert len(set(values)) == round((distribution.high - distribution.low) / distribution.step) + 1
    for share, value in zip(shares, values, strict=True):
        least, greatest = parameter.shares_of(value)
        assert least <= share <= greatest
