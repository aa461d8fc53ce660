"""A new solver is one class and one line of the table, and a solver's state is free to change."""

import pickle
from dataclasses import dataclass, field

import numpy as np
import pytest

from olshade_plugins import OLSHADE, Settings
from olshade_plugins.core import Results, State, batch, search
from olshade_plugins.core.ordering import FAILED
from olshade_plugins.core.portfolio import table
from olshade_plugins.core.portfolio.solver import Role, Solver, Status
from olshade_plugins.core.types import Floats, Score

CODE = 100


@dataclass(eq=False)
class Scatter(Solver):
    """Each run tries twelve points round its start."""

    name = "scatter"
    operators = (CODE,)
    role = Role.LOCAL

    centre: Floats = field(default_factory=lambda: np.empty(0))
    found: Score = FAILED
    left: int = 0
    own: int = 0
    starts: int = 0

    def status(self, context):
        return Status(skill=0.8, best=self.found, converged=self.left <= 0)

    def start(self, context, start):
        self.centre, self.found, self.left, self.starts = start.point, start.score, 12, self.starts + 1

    def learn(self, context, news, own):
        self.own, self.left = self.own + int(own.sum()), self.left - int(own.sum())
        self.found = min(self.found, news.scores[own].min(initial=FAILED))

    def propose(self, context, rng):
        points = self.centre + 0.05 * rng.standard_normal((3, context.axes.dimension))
        return context.axes.clip(points), batch.blank_tickets(3, CODE)


@dataclass(eq=False)
class WideScatter(Scatter):
    role = Role.GLOBAL


@pytest.fixture
def add(monkeypatch):
    released = table.SOLVERS
    return lambda kind: monkeypatch.setattr(table, "SOLVERS", (kind, *released))


def drive(state, evaluations):
    engine, points, operators = search(state), [], []
    proposed = next(engine)
    while state.told < evaluations:
        points.extend(proposed.points)
        operators.extend(proposed.tickets[:, batch.OPERATOR])
        values = ((proposed.points[:, None] - np.array([0.3, 0.6])[: state.objectives, None]) ** 2).sum(
            axis=2
        )
        proposed = engine.send(
            Results(proposed.points, values if state.objectives > 1 else values[:, 0], proposed.tickets)
        )
    return np.array(points), operators


@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize("kind", [Scatter, WideScatter])
def test_a_solver_added_to_the_table_gets_turns_and_starts_and_survives_a_pickle(add, kind, objectives):
    add(kind)
    state = State.start(3, budget=5000, seed=1, objectives=objectives, settings=Settings(trust_region=False))
    proposals = drive(state, 700)[1].count(CODE)
    assert proposals > 12 and state.solvers["scatter"].epoch > 1
    assert objectives > 1 or state.solvers["scatter"].own == proposals
    assert np.array_equal(drive(pickle.loads(pickle.dumps(state)), 750)[0], drive(state, 750)[0])


def test_a_search_that_was_stored_before_a_solver_was_added_takes_it_in(add):
    drive(state := State.start(3, seed=1), 50)
    stored = pickle.dumps(state)
    add(Scatter)
    assert CODE in drive(pickle.loads(stored), 150)[1]


@dataclass(eq=False)
class Renamed(Solver):
    """`Scatter`, as a later release might have it."""

    name, operators, role = Scatter.name, Scatter.operators, Role.LOCAL

    anchor: Floats | None = None

    def status(self, context):
        return Status(skill=0.5, best=FAILED, converged=self.anchor is None)

    def start(self, context, start):
        self.anchor = start.point

    def propose(self, context, rng):
        return context.axes.clip(self.anchor + 0.01 * rng.standard_normal((1, 3))), batch.blank_tickets(
            1, CODE
        )


@dataclass(eq=False)
class Reinterpreted(Scatter):
    version = 2


@pytest.mark.parametrize("later", [Renamed, Reinterpreted, None])
def test_a_run_opens_whole_after_a_solver_has_changed_its_fields_or_gone(add, monkeypatch, later):
    def run(optimizer, awaited, rounds):
        for _ in range(rounds):
            optimizer.tell(awaited, [((each.x - 0.3) ** 2).sum() for each in awaited])
            awaited = optimizer.ask(2)
        return awaited

    add(Scatter)
    before = OLSHADE([(0, 1)] * 3, seed=1)
    stored = pickle.dumps((before, run(before, before.ask(2), 20)))
    add(later) if later else monkeypatch.undo()
    after, awaited = pickle.loads(stored)

    old, new = before._driver.state, after._driver.state
    assert old.solvers["scatter"].own > 0 == getattr(new.solvers.get("scatter"), "own", 0)
    assert np.array_equal(after.best.evaluations["value"], before.best.evaluations["value"])
    assert np.array_equal(after.best.x, before.best.x) and (new.asked, new.told) == (old.asked, old.told)
    assert np.array_equal(new.run.population.points, old.run.population.points)
    run(after, awaited, 40)
    assert after.best.nfev == 120 and after.best.fun < before.best.fun
    assert not later or "scatter" in after.best.evaluations["solver"][50:]


def test_no_two_solvers_share_a_name_or_an_operator():
    codes = [code for kind in table.SOLVERS for code in kind.operators] + list(table.RETIRED)
    assert len(set(codes)) == len(codes) and max(codes) < CODE < batch.OPERATORS
    assert len({kind.name for kind in table.SOLVERS}) == len(table.SOLVERS)
