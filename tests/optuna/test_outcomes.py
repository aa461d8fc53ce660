"""What reaches the core of a trial's outcome: each constraint, its reports, and whether it was pruned."""

import gzip
import json
import math
import shutil
from pathlib import Path

import numpy as np
import optuna
import pytest

from olshade_plugins import OLSHADESampler, Settings
from olshade_plugins.core.batch import ABSENT, SCALE_FACTOR, join
from olshade_plugins.core.plain import FORMAT
from olshade_plugins.optuna import replay, search
from tests.optuna.studies import floats, journal, learned, mixed, new_study, record, sphere, valley

FIXTURES = Path(__file__).parent / "fixtures"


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


@pytest.mark.parametrize("pruner", [optuna.pruners.NopPruner, optuna.pruners.MedianPruner])
def test_trials_that_a_scheduler_of_ray_stopped_count_as_pruned(handed, pruner):
    told = [
        ({1: 9, 2: 6, 3: 4}, 3, False),
        ({}, 12, True),
        ({1: 8}, 7, True),
        ({1: 9, 2: 7}, 7, False),  # It ended by itself.
        ({1: 8}, 5, False),  # It was ahead at its last step.
        ({0: 8}, 7, False),  # Ray has no step 0.
        ({1: 9, 2: 8, 3: 8}, 7, False),  # None went further.
    ]
    study = new_study(pruner=pruner(), direction="maximize")
    for reports, loss, _ in told:
        sphere(trial := study.ask())
        for step, report in reports.items():
            trial.report(-report, step)
        study.tell(trial, -loss)
    results = handed(study)
    if pruner is optuna.pruners.NopPruner:
        assert results.cut_short.tolist() == [stopped for *_, stopped in told]
        assert results.reports[3:6].tolist() == [[1, 1, 12], [2, 1, 8], [2, 2, 7]]
    else:
        assert results.values.tolist() == [loss for _, loss, _ in told]


def test_a_trial_whose_constraints_func_raised_is_not_taken_for_feasible():
    def constraints(trial):
        return [-1.0 / trial.number]

    study = optuna.create_study(sampler=OLSHADESampler(seed=1, constraints_func=constraints))
    with pytest.raises(ZeroDivisionError):
        study.optimize(lambda trial: sphere(trial) - 1000, 1)
    study.optimize(sphere, 2)
    assert learned(study) == (3, study.best_value) and study.best_trial.number > 0


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_stored_study_is_learned_from_in_full_with_its_tickets(handed, tmp_path, version):
    storage = journal(shutil.copy(FIXTURES / f"study-{version}.journal", tmp_path))
    study = new_study(storage=storage, study_name="fixture", load_if_exists=True)
    study.optimize(mixed, 5)
    results = handed(study)
    assert [record(trial)["format"] for trial in study.trials] == [version] * 25 + [FORMAT] * 5
    assert results.tickets.tolist()[1:] == [record(trial)["ticket"] for trial in study.trials[1:]]
    assert results.values.tolist() == [trial.value for trial in study.trials]


def test_long_quasi_newton_steps_that_format_2_wrote_but_did_not_read_are_learned_from(handed, tmp_path):
    (tmp_path / "log").write_bytes(gzip.decompress((FIXTURES / "study-2-long-steps.journal.gz").read_bytes()))
    study = new_study(1, 1000, storage=journal(tmp_path / "log"), study_name="valley", load_if_exists=True)
    tickets = [record(trial)["ticket"] for trial in study.trials]
    assert sum(ticket[SCALE_FACTOR] > 1 for ticket in tickets) > 10
    results = handed(study)
    assert results.tickets.tolist() == tickets
    assert results.values.tolist() == [trial.value for trial in study.trials]
    study.optimize(lambda trial: valley(floats(trial, 15)), 3)
    assert learned(study) == (len(tickets) + 3, study.best_value)


def test_a_noisy_study_of_format_2_keeps_its_answer(tmp_path, request):
    (tmp_path / "log").write_bytes(gzip.decompress((FIXTURES / "study-2-noisy.journal.gz").read_bytes()))
    sampler = OLSHADESampler(80, seed=1, settings=Settings(noisy=True))
    study = optuna.load_study(study_name="noisy", storage=journal(tmp_path / "log"), sampler=sampler)
    pooled = sampler.recommend(study)
    request.getfixturevalue("early_races")
    answer = sampler.recommend(study)
    true = sum((x - 1) ** 2 for x in pooled.params.values())
    assert true < 0.01 and abs(pooled.value - true) < 2 * pooled.standard_error < 2 * answer.standard_error
    # This is what 61d5d78, which made the study, recommended. Its luckiest trial has -0.6.
    assert answer.params == pytest.approx({"x": 0.99384097, "y": 1.01964633, "z": 0.98920017})
    assert (answer.value, answer.standard_error) == pytest.approx((0.29919027, 0.16940687))


@pytest.mark.parametrize(("seed", "races"), [(1, False), (2, False), (3, True)])
def test_under_noise_draws_from_before_a_parameter_existed_are_no_part_of_the_estimate(seed, races, request):
    if races:
        request.getfixturevalue("early_races")
    rng, sampler = np.random.default_rng(seed), OLSHADESampler(100, seed=seed, settings=Settings(noisy=True))
    study = optuna.create_study(sampler=sampler)
    study.optimize(lambda trial: (floats(trial, 2) ** 2).sum() + rng.normal(0, 0.1), 60)
    study.optimize(lambda trial: (floats(trial, 3) ** 2).sum() + 5 + rng.normal(0, 0.1), 40)
    answer = sampler.recommend(study)
    assert len(answer.params) == 3
    assert answer.value == pytest.approx(5 + sum(x**2 for x in answer.params.values()), abs=0.3)


@pytest.mark.parametrize("odd", [math.nan, math.inf, -math.inf, np.ma.masked_invalid([math.nan])], ids=str)
def test_constraints_are_stored_as_strict_json_and_read_as_infinities_were(handed, odd):
    def constraints(trial):
        return [odd if trial.number % 3 == 1 else -1.0, trial.params["x"]]

    study = optuna.create_study(sampler=OLSHADESampler(seed=1, constraints_func=constraints))
    study.optimize(sphere, 12)
    json.dumps([trial.system_attrs for trial in study.trials], allow_nan=False)
    infinity, earlier = -math.inf if str(odd) == "-inf" else math.inf, new_study()
    for trial in study.trials:
        if trial.number % 3 == 1:
            trial.system_attrs["constraints"][0] = infinity
        earlier.add_trial(trial)
    now, then = handed(study), handed(earlier)
    assert now.constraints.tolist() == then.constraints.tolist() and now.constraints[1, 0] == infinity
    assert now.violations.tolist() == then.violations.tolist()


@pytest.mark.parametrize("optuna_4", [False, True])
def test_trials_from_before_the_constraints_rank_by_the_hosts_rule(monkeypatch, optuna_4):
    monkeypatch.setattr(search, "MISSING_CONSTRAINTS_ARE_INFEASIBLE", optuna_4)
    study = new_study()
    study.optimize(lambda trial: sphere(trial) - 1000, 4)
    study.sampler = OLSHADESampler(seed=1, constraints_func=lambda _: [-1.0])
    study.optimize(sphere, 4)
    assert study.sampler.recommend(study).value == min(trial.value for trial in study.trials[4 * optuna_4 :])


def test_the_recommendation_is_the_installed_optunas_best_trial_when_some_lack_constraints():
    study, space = new_study(), {"x": optuna.distributions.FloatDistribution(0, 9)}
    for x, attributes in (2.0, {}), (1.0, {"constraints": [1.0]}), (3.0, {"constraints": [-1.0]}):
        made = optuna.trial.create_trial(
            value=x, params={"x": x}, distributions=space, system_attrs=attributes
        )
        study.add_trial(made)
    assert study.sampler.recommend(study).params == study.best_params


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("direction", ["minimize", "maximize"])
@pytest.mark.parametrize("returns_mean", [False, True])
@pytest.mark.parametrize("outcome", [lambda size, cost: size * cost, lambda size, cost: size + cost])
def test_under_the_wilcoxon_pruner_trials_rank_alike_whichever_instances_they_ran(
    handed, outcome, returns_mean, direction
):
    rng, sign = np.random.default_rng(1), 1 if direction == "minimize" else -1
    sizes, costs = rng.lognormal(0, 1.5, 20), [11, 10, *rng.permutation(np.geomspace(12, 1000, 10))]
    study = new_study(pruner=optuna.pruners.WilcoxonPruner(), direction=direction)
    for cost in costs:
        trial, instances = study.ask(), rng.permutation(20)[: 20 if cost < 12 else 4]
        sphere(trial)
        for instance in instances:
            trial.report(sign * outcome(sizes[instance], cost), int(instance))
        mean = outcome(sizes[instances], cost).mean()
        if cost < 12 or (returns_mean and mean > outcome(sizes, 10).mean()):
            study.tell(trial, sign * mean)
        else:
            study.tell(trial, state=optuna.trial.TrialState.PRUNED)
    results = handed(study)
    assert results.cut_short.tolist() == [False] * 2 + [True] * 10
    assert results.reports[:, 2].argsort().tolist() == np.argsort(costs).tolist()
    assert results.reports[:, 2] == pytest.approx([outcome(sizes, cost).mean() for cost in costs], rel=0.3)
