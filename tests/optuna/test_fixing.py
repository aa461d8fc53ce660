"""Values that the user fixes or enqueues, with and without known constraints."""

import math

import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution
from optuna.samplers import PartialFixedSampler

from olshade_plugins import Linear, OLSHADESampler
from olshade_plugins.optuna.trials import NAMES_CONSTRAINTS
from tests.optuna.studies import all_differ, learned, new_study, points, sphere

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")

WAYS = ["sampler", "nested", "enqueued", "range", "constant"]
BLEND = dict.fromkeys(["sand", "clay", "lime"], FloatDistribution(0, 1))
WHOLE = Linear([1, 1, 1], 1, 1)


def coupled(trial, x=None):
    """It is -16 at (2, 2, -2). With x at -2, it is 0 at (-2, -2, 2)."""
    x = trial.suggest_float("x", -5, 5) if x is None else x
    y, z = (trial.suggest_float(name, -5, 5) for name in "yz")
    return (x - 2) ** 2 - 16 + (y - x) ** 2 + (z + x) ** 2


def run_fixed(study, way, trials):
    if way in ("sampler", "nested"):
        study.sampler = PartialFixedSampler({"x": -2}, study.sampler)
    if way == "nested":
        study.sampler = PartialFixedSampler({"other": 1}, study.sampler)
    for _ in range(trials * (way == "enqueued")):
        study.enqueue_trial({"x": -2})

    def objective(trial):
        x = trial.suggest_float("x", -2, -2) if way == "range" else -2 if way == "constant" else None
        return coupled(trial, x)

    study.optimize(objective, trials)


@pytest.mark.parametrize("way", WAYS)
def test_the_others_are_optimised_for_a_value_that_is_fixed_in_mid_study(way):
    study = new_study()
    study.optimize(coupled, 25)
    run_fixed(study, way, 45)
    assert min(trial.value for trial in study.trials[25:]) == pytest.approx(0, abs=0.1)


@pytest.mark.filterwarnings("error:The system attribute")
@pytest.mark.parametrize("way", ["sampler", "enqueued", "range", "constant"])
def test_a_study_with_a_fixed_value_resumes_alike_and_gets_its_trials_back_when_that_ends(way):
    whole, broken = new_study(), new_study()
    for study, parts in (whole, [14]), (broken, [1, 2, 3, 4, 4]):
        study.optimize(coupled, 10)
        for trials in parts:
            study.sampler = OLSHADESampler(seed=1)
            run_fixed(study, way, trials)
    assert points(broken) == points(whole)
    whole.sampler = OLSHADESampler(seed=1)
    whole.optimize(coupled, 6)
    assert learned(whole) == (30, whole.best_value)


@pytest.mark.parametrize("way", ["sampler", "range", "constant"])
def test_the_paper_never_begins_again(way):
    study = optuna.create_study(sampler=OLSHADESampler(20, seed=1, preset="paper"))
    study.optimize(coupled, 10)
    run_fixed(study, way, 10)
    assert learned(study)[0] == 20


def test_results_that_already_had_the_fixed_choice_still_count():
    study = new_study()

    def objective(trial):
        return sphere(trial) + trial.suggest_categorical("offset", [0, 9])

    for offset in [9, 0] * 5:
        study.enqueue_trial({"offset": offset})
    study.optimize(objective, 10)
    study.sampler = PartialFixedSampler({"offset": 9}, study.sampler)
    study.optimize(objective, 6)
    assert learned(study)[0] == 5 + 6


def test_a_value_that_changes_with_each_trial_leaves_the_search_whole():
    study, ours = new_study(), OLSHADESampler(seed=1)
    for number in range(10):
        study.sampler = PartialFixedSampler({"x": number / 10}, ours)
        study.optimize(sphere, 1)
    assert learned(study) == (10, study.best_value)


@pytest.mark.parametrize("used", [[0, 1] + [1] * 10 + [0] * 5, [1] * 10 + [0] * 5 + [1] + [0] * 5])
def test_a_conditional_name_is_not_taken_for_a_dropped_one(used):
    study = new_study()
    study.optimize(lambda trial: coupled(trial, None if used[trial.number] else 0), len(used))
    assert "x" in study.sampler.infer_relative_search_space(study, study.trials[-1])


@pytest.mark.parametrize("pruner", [optuna.pruners.NopPruner, optuna.pruners.HyperbandPruner])
def test_proposals_that_differ_only_in_a_fixed_parameter_repeat_no_trial(pruner):
    sampler = PartialFixedSampler({"a": 2}, OLSHADESampler(seed=1))
    study = optuna.create_study(sampler=sampler, pruner=pruner())
    study.optimize(lambda trial: sum((trial.suggest_int(name, 0, 4) - 3) ** 2 for name in "abc"), 25)
    assert all_differ(study)


def blend_study(known=WHOLE, space=BLEND, **arguments):
    sampler = OLSHADESampler(seed=1, search_space=space, known_constraints=known, **arguments)
    return optuna.create_study(sampler=sampler)


def blend(trial):
    return sum(trial.suggest_float(name, 0, 1) ** 2 for name in BLEND)


def total(trial):
    return math.fsum(trial.params[name] for name in BLEND)


@pytest.mark.filterwarnings("error:Trial")
@pytest.mark.parametrize("known", [WHOLE, lambda params: abs(sum(params.values()) - 1) - 0.01])
def test_a_partly_enqueued_trial_is_completed_within_known_constraints(known):
    study, given = blend_study(known), [{"sand": 0.0}, {"lime": 0.9}, {"clay": 0.25, "lime": 0.5}]
    for params in given:
        study.enqueue_trial(params)
    study.optimize(blend, 3)
    for trial, params in zip(study.trials, given, strict=True):
        assert trial.params.items() >= params.items()
        assert total(trial) == pytest.approx(1, abs=1e-12 if known is WHOLE else 0.01)


def test_a_retry_that_has_only_some_values_is_completed_too():
    study, waiting = blend_study(), optuna.trial.TrialState.WAITING
    made = optuna.trial.create_trial(
        state=waiting, params={"sand": 0.95}, distributions={"sand": BLEND["sand"]}
    )
    study.add_trial(made)
    study.optimize(blend, 1)
    assert study.trials[0].params["sand"] == 0.95 and total(study.trials[0]) == pytest.approx(1)


@pytest.mark.parametrize("constraints_func", [None, lambda _: [-1.0]])
@pytest.mark.parametrize("given", [dict.fromkeys(BLEND, 0.0), {"sand": 0.51, "clay": 0.51}])
def test_an_enqueued_trial_that_breaks_them_is_reported_and_is_not_the_best(given, constraints_func):
    study = blend_study(constraints_func=constraints_func)
    study.enqueue_trial(given)
    with pytest.warns(UserWarning, match="Trial 0 breaks known_constraints") as warned:
        study.optimize(lambda trial: blend(trial) - 9 * (trial.number == 0), 3)
    assert sum(study.sampler.recommend(study).params.values()) == pytest.approx(1)
    if NAMES_CONSTRAINTS:
        assert study.best_trial.number > 0 and len(warned) == 1


def test_an_added_trial_that_breaks_them_is_reported_once():
    study = blend_study()
    for share in 1 / 3, 0.0, 0.1:
        params = dict.fromkeys(BLEND, share)
        study.add_trial(optuna.trial.create_trial(value=share, params=params, distributions=BLEND))
    with pytest.warns(UserWarning, match="Trial 1 breaks known_constraints") as warned:
        study.optimize(blend, 2)
    assert len(warned) == 1


def test_a_parameter_under_known_constraints_may_be_fixed_in_mid_study():
    study = blend_study()
    study.optimize(blend, 10)
    study.sampler = PartialFixedSampler({"sand": 0.8}, study.sampler)
    study.optimize(blend, 30)
    assert [total(trial) for trial in study.trials] == pytest.approx([1] * 40)
    assert min(trial.value for trial in study.trials[10:]) == pytest.approx(0.66, abs=1e-3)


def test_fixed_values_that_leave_no_allowed_point_are_refused_unless_they_are_enqueued():
    study, given = blend_study(), {"sand": 0.8, "clay": 0.8}
    for _ in range(6):
        study.enqueue_trial(given)
    with pytest.warns(UserWarning, match="breaks known_constraints"):
        study.optimize(blend, 6)
    study.sampler = PartialFixedSampler(given, study.sampler)
    with pytest.raises(ValueError, match=r"known_constraints with PartialFixedSampler's \['clay', 'sand'\]"):
        study.optimize(blend, 1)


@pytest.mark.filterwarnings("ignore:Choices")
def test_a_known_constraint_sees_a_fixed_choice_as_it_was_declared_and_has_its_own_parameters():
    space = BLEND | {"shape": CategoricalDistribution([(1,), (1, 2)])}

    def known(params):
        return params.pop("sand") - {(1,): 0.9, (1, 2): 0.1}[params.pop("shape")]

    ours = OLSHADESampler(search_space=space, known_constraints=[known, known], seed=1)
    sampler = PartialFixedSampler({"shape": (1, 2)}, ours)
    study = optuna.create_study(sampler=sampler, storage="sqlite:///:memory:")
    study.optimize(lambda trial: len(trial.suggest_categorical("shape", [(1,), (1, 2)])) - blend(trial), 7)
    assert max(params["sand"] for params in points(study)) <= 0.1
