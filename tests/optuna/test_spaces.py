"""Distributions of every kind, names that come and go, and ranges that change."""

import math
import pickle

import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from olshade_plugins import OLSHADESampler
from olshade_plugins.core import State
from olshade_plugins.core.options import limits
from tests.optuna.studies import all_differ, is_proposed, learned, mixed, new_study, points, sphere


@pytest.fixture
def rebuilds(monkeypatch):
    """A list that grows by one whenever a search is started from nothing."""
    started, start = [], State.start
    monkeypatch.setattr(State, "start", lambda *args, **kwargs: started.append(1) or start(*args, **kwargs))
    return started


def searched(study):
    return study.sampler.infer_relative_search_space(study, study.trials[-1])


@pytest.mark.parametrize(
    "distribution",
    [
        FloatDistribution(-1e300, 1e300),
        FloatDistribution(1.0, 1.0 + 1e-15),
        FloatDistribution(1e-300, 1e300, log=True),
        FloatDistribution(0.1, 0.7, log=True),
        FloatDistribution(0.1, 0.7, step=0.1),
        FloatDistribution(-3.0, 1000.0, step=0.001),
        IntDistribution(-7, 8, step=5),
        IntDistribution(1, 2, log=True),
        IntDistribution(1, 2**60, log=True),
        IntDistribution(-(2**62), 2**62),
        CategoricalDistribution([None, True, 2, 0.5, "a", math.nan]),
    ],
    ids=str,
)
@pytest.mark.parametrize("direction", ["minimize", "maximize"])
def test_optuna_accepts_every_proposal_as_it_is(distribution, direction):
    study = new_study(direction=direction)
    for _ in range(20):
        trial = study.ask({"p": distribution})
        value = trial.params["p"]
        number = distribution.to_internal_repr(value)
        assert distribution._contains(number)
        assert type(value) is type(distribution.to_external_repr(number))
        assert not trial.number or trial.relative_params["p"] is value
        study.tell(trial, number)


def test_single_values_are_left_to_optuna():
    def objective(trial):
        return trial.suggest_int("one", 3, 3) + trial.suggest_categorical("only", [0]) + sphere(trial)

    study = new_study()
    study.optimize(objective, 5)
    assert sorted(searched(study)) == ["x", "y", "z"]


def test_a_study_that_has_had_only_single_values_can_gain_a_range():
    study = new_study()
    study.optimize(lambda trial: trial.suggest_float("x", 2, 2), 3)
    study.optimize(sphere, 150)
    assert study.best_value < 0.01


@pytest.mark.parametrize("open_trials", [1, 5])
def test_a_small_space_is_covered_before_any_point_is_repeated(open_trials):
    study, space = new_study(), {"i": IntDistribution(0, 5), "c": CategoricalDistribution(list("abcde"))}
    for _ in range(30 // open_trials):
        for trial in [study.ask(space) for _ in range(open_trials)]:
            study.tell(trial, trial.params["i"])
    assert all_differ(study)


def test_a_mixed_space_is_optimised():
    study = new_study()
    study.optimize(mixed, 160)
    assert study.best_value < 0.3


def test_conditional_parameters_are_optimised():
    def objective(trial):
        if trial.suggest_categorical("branch", ["flat", "bowl"]) == "flat":
            return 60 + trial.suggest_float("other", 0, 1)
        return sphere(trial)

    study = new_study()
    study.optimize(objective, 100)
    assert study.best_value < 1e-6


def test_a_new_name_is_searched_and_nothing_learned_is_lost():
    study = new_study()
    study.optimize(lambda trial: sphere(trial) + 1, 100)
    before = study.best_value
    study.optimize(lambda trial: sphere(trial) + 1 + trial.suggest_float("new", 0, 1), 2)
    assert "new" in searched(study) and is_proposed(study.trials[-1])
    assert learned(study) == (102, pytest.approx(before, abs=0.01))


@pytest.mark.parametrize("seed", [0, 5, 8])
def test_results_from_before_a_constant_became_a_parameter_do_not_hold_the_search_back(seed):
    study = new_study(seed)
    study.optimize(lambda trial: sphere(trial) + 1, 100)
    study.optimize(lambda trial: sphere(trial) + trial.suggest_float("new", 0, 1), 120)
    assert study.best_value < 1e-6


@pytest.mark.parametrize(("low", "high", "best"), [(-5, 20, 12), (-5, 0, 0), (8, 30, 12)])
def test_an_edited_range_is_searched_from_the_next_trial(low, high, best):
    def objective(low, high):
        return lambda trial: (
            (trial.suggest_float("x", low, high) - 12) ** 2 + trial.suggest_float("y", -1, 1) ** 2
        )

    study = new_study()
    study.optimize(objective(-5, 5), 80)
    study.optimize(objective(low, high), 2)
    assert searched(study)["x"] == FloatDistribution(low, high)
    study.optimize(objective(low, high), 200)
    assert all(low <= params["x"] <= high for params in points(study)[80:])
    found = min(study.trials[80:], key=lambda trial: trial.value).params
    assert found == pytest.approx({"x": best, "y": 0}, abs=0.1)


def test_a_step_may_change_on_every_trial():
    def objective(trial):
        step = 2 + trial.number % 2
        count, share = (
            trial.suggest_int("count", 1, 31, step=step),
            trial.suggest_float("share", 0, 3, step=step / 4),
        )
        assert (count - 1) % step == 0 and share % (step / 4) == 0
        return abs(count - 13) + abs(share - 1.5)

    study = new_study()
    study.optimize(objective, 120)
    assert study.best_value <= 0.5


@pytest.mark.parametrize("log", [False, True])
def test_a_range_that_depends_on_another_parameter_is_optimised_without_endless_rebuilding(rebuilds, log):
    def objective(trial):
        x = trial.suggest_float("x", 1, 10)
        y = trial.suggest_float("y", 0.5, x, log=log)
        assert 0.5 <= y <= x
        return (x - 4) ** 2 + (y - 3) ** 2

    study = new_study()
    study.optimize(objective, 200)
    assert study.best_value < 1e-3
    assert len(rebuilds) < 25


def test_a_proposal_beyond_the_asked_range_is_clipped_to_it():
    study = new_study()
    study.optimize(lambda trial: trial.suggest_float("x", 0, 10), 1)
    trial = study.ask()
    proposed = trial.relative_params["x"]
    assert trial.suggest_float("x", proposed + 1, proposed + 5) == proposed + 1


def test_a_study_that_adds_a_name_on_every_trial_is_rebuilt_ever_more_rarely(rebuilds):
    study = new_study()

    def objective(trial):
        return sphere(trial) + 0 * trial.suggest_float(f"name{trial.number}", 0, 1)

    study.optimize(objective, 60)
    early = len(rebuilds)
    study.optimize(objective, 60)
    assert 0 < len(rebuilds) - early <= 4


def test_changing_a_names_kind_is_optunas_error():
    study = new_study()
    study.optimize(sphere, 3)
    with pytest.raises(ValueError, match="kind"):
        study.optimize(lambda trial: trial.suggest_int("x", 0, 5), 1)
    study.optimize(sphere, 3)


@pytest.mark.parametrize(
    ("distribution", "message"),
    [
        (FloatDistribution(0, math.inf), "finite"),
        (CategoricalDistribution(range(limits.CATEGORIES + 1)), "limit"),
    ],
)
def test_a_parameter_that_cannot_be_searched_is_refused_by_name(distribution, message):
    with pytest.raises(ValueError, match=f"'wide'.*{message}"):
        new_study().ask({"wide": distribution})


@pytest.mark.parametrize(("preset", "count"), [("paper", 2000), ("auto", limits.VARIABLES + 1)])
def test_a_space_past_the_limits_is_refused(preset, count):
    space = {f"x{index}": FloatDistribution(0, 1) for index in range(count)}
    study = optuna.create_study(sampler=OLSHADESampler(1000, preset=preset))
    study.add_trial(
        optuna.trial.create_trial(value=0.0, params=dict.fromkeys(space, 0.5), distributions=space)
    )
    with pytest.raises(ValueError, match="limit"):
        study.ask(space)


def test_a_conditional_study_repeats_no_trial_by_varying_an_unused_parameter():
    def objective(trial):
        x = trial.suggest_float("x", -10, 10)
        if trial.suggest_categorical("shape", ["line", "plane"]) == "line":
            return abs(x - 2)
        return abs(x - 2) + trial.suggest_int("y", 1, 9) + trial.suggest_float("z", 0, 1)

    study = optuna.create_study(sampler=OLSHADESampler(seed=1))
    study.optimize(objective, n_trials=100)
    assert len({frozenset(trial.params.items()) for trial in study.trials}) >= 98


def test_with_a_search_space_the_first_trials_are_the_searchs_own(rebuilds):
    space = {name: FloatDistribution(-5, 5) for name in "xyz"}
    study = optuna.create_study(
        sampler=pickle.loads(pickle.dumps(OLSHADESampler(seed=1, search_space=space)))
    )
    for trial in [study.ask() for _ in range(3)][::-1]:
        study.tell(trial, sphere(trial))
    study.optimize(sphere, 60)
    assert all(map(is_proposed, study.trials)) and all_differ(study)
    assert len(rebuilds) == 1 and study.best_value < 1e-6


@pytest.mark.parametrize(
    ("declared", "asked"),
    [
        (FloatDistribution(-20, -3), FloatDistribution(-5, 5)),
        (FloatDistribution(-1, 1), FloatDistribution(1e-4, 1, log=True)),
        (FloatDistribution(1e-4, 1, log=True), FloatDistribution(0, 1, step=0.25)),
        (FloatDistribution(1, 9), IntDistribution(1, 9)),
        (IntDistribution(1, 9), FloatDistribution(1, 9)),
        (IntDistribution(3, 3), IntDistribution(1, 9, log=True)),
        (IntDistribution(1, 9), CategoricalDistribution(["a", 2])),
        (CategoricalDistribution(["a", "b"]), IntDistribution(1, 9)),
        (CategoricalDistribution([1, 2]), CategoricalDistribution([3, 2, 1])),
    ],
    ids=str,
)
def test_the_objective_has_the_last_word_over_a_search_space(declared, asked):
    space = {"p": declared, "never": IntDistribution(0, 9)}
    study = optuna.create_study(sampler=OLSHADESampler(seed=1, search_space=space))
    for _ in range(2):
        for trial in [study.ask({"p": asked}) for _ in range(2)]:
            number = asked.to_internal_repr(trial.params["p"])
            assert asked._contains(number)
            study.tell(trial, number)
    assert searched(study) == {"p": asked}


def test_the_union_of_two_grids_is_a_grid():
    study = new_study()
    study.optimize(lambda trial: trial.suggest_float("x", 0, 3, step=(0.2, 0.3)[trial.number % 2]), 8)
    assert searched(study) == {"x": FloatDistribution(0, 3, step=0.1)}
