"""Every solver works through Optuna: its tickets survive each storage, and it searches as in `minimize`."""

import json
import math
import sys
from functools import cache

import numpy as np
import optuna
import pytest

from olshade_plugins import OLSHADESampler, Settings, minimize
from olshade_plugins.core import batch
from olshade_plugins.core.portfolio import table
from olshade_plugins.optuna.trials import observe
from tests.optuna.studies import floats, journal, mixed, mixed_pair, new_study, record, sphere, valley

pytestmark = pytest.mark.filterwarnings("error:.*is damaged")

PROBLEMS = {
    "bowl": (lambda x: ((x - 1.3) ** 2).sum(), 3, 60),
    "valley": (valley, 16, 400),
    "ripples": (lambda x: ((x - 1.3) ** 2 + 3 - 3 * np.cos(2 * np.pi * (x - 1.3))).sum(), 4, 300),
    "ridge": (lambda x: np.abs(np.cumsum(x - 1.3)).max(), 4, 300),
}
SEEDS = 1, 2, 3


@cache
def solved(name, seed):
    function, dimension, budget = PROBLEMS[name]
    study = new_study(seed, budget)
    study.optimize(lambda trial: function(floats(trial, dimension)), budget)
    return study


@pytest.fixture(scope="module")
def trials():
    """Trials of studies that call on the solvers for floats, starts, labels, noise and fronts."""
    started, front = new_study(), new_study(directions=["minimize", "maximize"])
    started.enqueue_trial({"x": 1.1, "kind": "deep"})
    started.optimize(mixed, 80)
    front.optimize(mixed_pair, 80)
    noisy = optuna.create_study(sampler=OLSHADESampler(80, seed=1, settings=Settings(noisy=True)))
    noisy.optimize(lambda trial: sphere(trial) + math.sin(trial.number**2), 80)
    studies = [started, front, noisy, *(solved(name, 1) for name in PROBLEMS)]
    return [trial for study in studies for trial in study.get_trials(deepcopy=False)]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_sampler_searches_as_well_as_minimize(name):
    function, dimension, budget = PROBLEMS[name]
    hosted = np.median([solved(name, seed).best_value for seed in SEEDS])
    direct = np.median([minimize(function, [(-5, 5)] * dimension, budget, seed=seed).fun for seed in SEEDS])
    assert hosted <= 100 * max(direct, 1e-8)


def test_every_record_that_is_written_is_strict_json_and_is_read_back(trials):
    for trial in trials:
        json.dumps(trial.system_attrs, allow_nan=False)
        assert observe(trial, (1.0,), {}).record.ticket == record(trial)["ticket"]


@pytest.mark.parametrize("kind", ["memory", "journal", "sqlite"])
def test_tickets_of_every_solver_survive_a_storage_whatever_their_payload(trials, kind, tmp_path):
    real = np.array([record(trial)["ticket"] for trial in trials])
    tickets = []
    for operator in {code for solver in table.SOLVERS for code in solver.operators}:
        if len(own := real[real[:, batch.OPERATOR] == operator]):
            tickets.append(own[np.abs(own[:, batch.PAYLOAD : -1]).sum(axis=1).argmax()].tolist())
        tickets.append([0.0, operator, 2.0**30, -sys.float_info.max, 7.25, 5e-324, 1e300, 1 / 3])
    for number, ticket in enumerate(tickets):
        ticket[batch.SERIAL] = float(number)

    memory = optuna.storages.InMemoryStorage()

    def connect():
        return {"memory": memory, "sqlite": f"sqlite:///{tmp_path}/db"}.get(kind) or journal(tmp_path / "log")

    study = optuna.create_study(storage=connect(), study_name="tickets")
    for number, ticket in enumerate(tickets):
        attributes = {"olshade": record(trials[0]) | {"number": number, "ticket": ticket}}
        attributes["olshade"].pop("batch", None)
        study.add_trial(optuna.trial.create_trial(value=1.0, system_attrs=attributes))
    stored = optuna.load_study(storage=connect(), study_name="tickets").trials
    assert [observe(trial, (1.0,), {}).ticket for trial in stored] == tickets


@pytest.mark.parametrize("payload", [-1e300, -0.5, 7.0, 1e300])
def test_a_study_goes_on_from_any_finite_payload(payload):
    function, dimension, _ = PROBLEMS["ridge"]
    study = new_study(1, 300)
    for trial in solved("ridge", 1).trials[:150]:
        record(trial)["ticket"][batch.PAYLOAD :] = [payload] * (batch.TICKET_SIZE - batch.PAYLOAD)
        study.add_trial(trial)
    study.optimize(lambda trial: function(floats(trial, dimension)), 30)
    assert all(math.isfinite(trial.value) for trial in study.trials)
