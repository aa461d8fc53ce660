"""The record on each trial: what it holds, and what happens when it is not as it was written."""

import json
import math

import optuna
import pytest

from olshade_plugins.core import batch
from olshade_plugins.optuna import replay
from tests.optuna.studies import learned, mixed, new_study, points, record, sphere

DAMAGED_FIELDS = [
    *[("format", value) for value in (None, "1", 0, True, 1.5)],
    *[("number", value) for value in (None, -1, 10**400, "3")],
    *[("phase", value) for value in (None, "warm", [])],
    *[("ticket", value) for value in (None, "12345678", [], [0.0] * 99)],
    *[("positions", value) for value in (None, [0.5], {"count": 2.0}, {"count": "a"}, {"count": math.nan})],
    ("batch", 5),
    ("batch", {}),
    ("batch", {"size": 0, "after": -1, "gaps": []}),
    ("batch", {"size": 2, "after": 10**6, "gaps": []}),
    ("batch", {"size": 2, "after": -1, "gaps": [[0]]}),
    ("batch", {"size": 2, "after": -1, "gaps": [[0, "9"]]}),
]
DAMAGED_TICKETS = [
    (batch.SERIAL, 999),
    *[(batch.OPERATOR, value) for value in (-1, batch.OPERATORS, 1.5)],
    *[(batch.EPOCH, value) for value in (-1, 2**40, 0.5)],
    *[(batch.TICKET_SIZE - 2, value) for value in (math.nan, None, [1], 10**400)],
    (batch.TICKET_SIZE - 1, math.inf),
]


@pytest.fixture(scope="module")
def source():
    study = new_study()
    study.optimize(mixed, 25)
    return study


def continued(source, change, trials=3):
    """Copy the study with every record changed, and run it on."""
    study = new_study()
    for trial in source.trials:
        trial.system_attrs["olshade"] = change(record(trial))
        study.add_trial(trial)
    study.optimize(mixed, trials)
    return study


def continued_with_one_warning(source, change):
    with pytest.warns(UserWarning, match="'olshade' of trial 0 is damaged") as caught:
        study = continued(source, change)
    assert len(caught) == 1
    return study


@pytest.fixture(scope="module")
def as_outside_results(source):
    return points(continued(source, lambda _: None))


def test_a_trial_gets_one_small_plain_record(source):
    for trial in source.trials:
        assert list(trial.system_attrs) == ["olshade"]
        text = json.dumps(record(trial), allow_nan=False)
        assert len(text) < 500 and repr(json.loads(text)) == repr(record(trial))
        assert record(trial)["number"] == trial.number


def test_sound_records_make_a_difference(source):
    assert points(continued(source, lambda data: data, 20)) != points(continued(source, lambda _: None, 20))


@pytest.mark.parametrize("replacement", ["text", 3, [1], {}, {"format": 1}])
def test_a_foreign_attribute_makes_an_outside_result(source, as_outside_results, replacement):
    assert points(continued_with_one_warning(source, lambda _: replacement)) == as_outside_results


@pytest.mark.parametrize(("field", "value"), DAMAGED_FIELDS, ids=lambda value: str(value)[:20])
def test_a_damaged_field_makes_an_outside_result(source, as_outside_results, field, value):
    assert (
        points(continued_with_one_warning(source, lambda data: data | {field: value})) == as_outside_results
    )


@pytest.mark.parametrize(("column", "value"), DAMAGED_TICKETS, ids=lambda value: str(value)[:20])
def test_a_damaged_ticket_makes_an_outside_result(source, as_outside_results, column, value):
    def change(data):
        data["ticket"][column] = value
        return data

    assert points(continued_with_one_warning(source, change)) == as_outside_results


@pytest.mark.parametrize(("stated", "believed"), [(0.31, 0.31), (0.29, 0.35), (0.9, 0.35), (None, 0.35)])
def test_a_position_is_believed_only_within_the_values_bin(monkeypatch, stated, believed):
    absorbed, absorb = [], replay.absorb
    monkeypatch.setattr(replay, "absorb", lambda state, news: absorbed.append(news) or absorb(state, news))
    study, space = new_study(), {"digit": optuna.distributions.IntDistribution(0, 9)}
    data = {"format": 1, "number": 0, "phase": "init", "ticket": [0.0] * batch.TICKET_SIZE}
    attributes = {"olshade": data | {"positions": {} if stated is None else {"digit": stated}}}
    study.add_trial(
        optuna.trial.create_trial(
            value=1.0, params={"digit": 3}, distributions=space, system_attrs=attributes
        )
    )
    study.ask(space)
    assert absorbed[0].points.item() == pytest.approx(believed)


def test_a_batch_that_claims_to_be_endless_does_not_stop_the_learning(source):
    endless = {"size": 10**30, "after": -1, "gaps": []}
    study = continued(source, lambda data: data | {"batch": endless})
    study.optimize(mixed, 40)
    assert sum("batch" in record(trial) for trial in study.trials[25:]) > 1
    assert learned(study) == (68, study.best_value)


def test_a_newer_format_is_refused_each_time():
    study = new_study()
    study.add_trial(optuna.trial.create_trial(value=1.0, system_attrs={"olshade": {"format": 999}}))
    for _ in range(2):
        with pytest.raises(ValueError, match=r"trial 0 has format 999.*Upgrade"):
            study.optimize(sphere, 1)


@pytest.mark.filterwarnings("error")
def test_a_missing_record_and_another_trials_copy_are_no_cause_for_a_warning(source):
    study = new_study()
    study.add_trial(optuna.trial.create_trial(value=99.0))
    study.add_trials(source.trials)
    study.optimize(mixed, 2)
    assert learned(study) == (28, study.best_value)
