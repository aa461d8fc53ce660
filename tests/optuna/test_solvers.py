"""Every solver works through Optuna: its tickets survive each storage, and its points are unchanged."""

import json
import math
import sys
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import optuna
import pytest

from olshade_plugins import OLSHADESampler, Settings
from olshade_plugins.core import Results, State, batch, search
from olshade_plugins.core.portfolio import table
from olshade_plugins.core.portfolio.solver import Role, Solver, Status
from olshade_plugins.core.solvers.resampling import solver as resampling
from olshade_plugins.optuna.trials import observe
from tests.optuna.studies import (
    floats,
    journal,
    learned,
    mixed,
    mixed_pair,
    new_study,
    points,
    record,
    sphere,
    valley,
)

pytestmark = pytest.mark.filterwarnings("error:.*is damaged")

PROBLEMS = {
    "bowl": (lambda x: ((x - 1.3) ** 2).sum(), 3, 60),
    "valley": (valley, 16, 400),
    "ripples": (lambda x: ((x - 1.3) ** 2 + 3 - 3 * np.cos(2 * np.pi * (x - 1.3))).sum(), 4, 300),
    "ridge": (lambda x: np.abs(np.cumsum(x - 1.3)).max(), 4, 300),
}


@cache
def solved(name):
    function, dimension, budget = PROBLEMS[name]
    study = new_study(1, budget)
    study.optimize(lambda trial: function(floats(trial, dimension)), budget)
    return study


@pytest.fixture(scope="module")
def trials():
    """Trials of studies that call on the solvers for floats, starts, labels, noise and fronts."""
    started, front = new_study(), new_study(directions=["minimize", "maximize"])
    started.enqueue_trial({"x": 1.001, "y": 0.998, "z": 1.002})
    started.optimize(sphere, 60)
    front.optimize(mixed_pair, 200)
    noisy = optuna.create_study(sampler=OLSHADESampler(40, seed=1, settings=Settings(noisy=True)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(resampling, "FIRST_RACE", 20)
        noisy.optimize(lambda trial: sphere(trial) + math.sin(trial.number**2), 40)
    bits, tuning = new_study(1, 60), new_study()
    bits.optimize(lambda trial: sum(trial.suggest_int(f"bit{at}", 0, 1) for at in range(30)), 60)
    tuning.optimize(mixed, 40)
    studies = [started, front, noisy, bits, tuning, *(solved(name) for name in PROBLEMS)]
    return [trial for study in studies for trial in study.get_trials(deepcopy=False)[1:]]


@pytest.mark.parametrize(("preset", "dimension"), [("auto", 3), ("auto", 12), ("paper", 3)])
def test_a_sequential_study_has_the_points_of_the_engine_itself(preset, dimension):
    engine, direct = search(State.start(dimension, budget=60, seed=1, preset=preset)), []
    proposed = next(engine)
    while len(direct := direct + proposed.points.tolist()) < 60:
        values = np.array([valley(x) for x in proposed.points])
        proposed = engine.send(Results(proposed.points, values, proposed.tickets))
    space = {f"x{index:02}": optuna.distributions.FloatDistribution(0, 1) for index in range(dimension)}
    study = optuna.create_study(sampler=OLSHADESampler(60, seed=1, preset=preset, search_space=space))
    study.optimize(lambda trial: valley(np.array([trial.suggest_float(name, 0, 1) for name in space])), 60)
    assert [list(params.values()) for params in points(study)] == direct[:60]


def test_these_studies_call_on_every_solver_that_optuna_can_serve(trials):
    seen = set(table.solver_names([record(trial)["ticket"][batch.OPERATOR] for trial in trials]))
    # Optuna has no permutations, and a trial has no residuals.
    unserved = {kind.name for kind in table.SOLVERS if kind.reads_residuals} | {"permutation search"}
    assert {kind.name for kind in table.SOLVERS} - seen == unserved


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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("relabelled", [False, True])
@pytest.mark.parametrize("payload", [-1e300, -0.5, 7.0, 1e300])
def test_a_study_goes_on_from_any_finite_payload_of_any_operator(payload, relabelled):
    function, dimension, _ = PROBLEMS["ridge"]
    study = new_study(1, 300)
    for trial in solved("ridge").trials[:60]:
        ticket = record(trial)["ticket"]
        ticket[batch.PAYLOAD :] = [payload] * (batch.TICKET_SIZE - batch.PAYLOAD)
        if relabelled:
            ticket[batch.OPERATOR] = trial.number % batch.OPERATORS
        study.add_trial(trial)
    study.optimize(lambda trial: function(floats(trial, dimension)), 10)
    assert all(math.isfinite(trial.value) for trial in study.trials)
    assert learned(study) == (70, study.best_value)


@dataclass(eq=False)
class Echo(Solver):
    """A toy. It steps from the last point that it got back, which it reads from the ticket alone."""

    name = "echo"
    operators = (batch.OPERATORS - 1,)
    role = Role.LOCAL

    last: list[float] = field(default_factory=lambda: [0.5])

    def status(self, context):
        return Status(skill=0.5)

    def learn(self, context, news, own):
        if own.any():
            self.last = news.tickets[own, batch.PAYLOAD : batch.FINGERPRINT][-1, :3].tolist()

    def propose(self, context, rng):
        proposed = (self.last + 0.1 * rng.random((3, 3))) % 1.0
        tickets = batch.blank_tickets(3, self.operators[0])
        tickets[:, batch.PAYLOAD : batch.PAYLOAD + 3] = proposed
        return proposed, tickets


def test_a_solver_added_to_the_table_gets_turns_and_its_payload_back_from_a_storage(monkeypatch, tmp_path):
    monkeypatch.setattr(table, "SOLVERS", (Echo, *table.SOLVERS))
    whole = new_study()
    whole.optimize(sphere, 60)
    for _ in range(4):
        stored = new_study(storage=journal(tmp_path / "log"), study_name="toy", load_if_exists=True)
        stored.optimize(sphere, 15)
    assert points(stored) == points(whole)
    own = [trial for trial in stored.trials if record(trial)["ticket"][batch.OPERATOR] in Echo.operators]
    steps = np.diff([list(trial.params.values()) for trial in own[2::3]], axis=0) % 10
    assert len(own) > 20 and (steps < 1).all()
