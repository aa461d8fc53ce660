import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from olshade_plugins.core import Results, State, batch, search
from olshade_plugins.core.portfolio import table
from olshade_plugins.core.portfolio.solver import Solver, Status

CODE = 100


@dataclass(eq=False)
class Uniform(Solver):
    name = "uniform"
    operators = (CODE,)

    own: int = 0
    others: int = 0

    def status(self, context):
        return Status(trust=0.5)

    def learn(self, context, news, own):
        self.own += int(own.sum())
        self.others += int((~own).sum())

    def propose(self, context, rng):
        return rng.random((3, context.axes.dimension)), batch.blank_tickets(3, CODE)


@pytest.fixture
def add_uniform(monkeypatch):
    return lambda: monkeypatch.setattr(table, "SOLVERS", (Uniform, *table.SOLVERS))


def drive(state, evaluations):
    engine, points, operators = search(state), [], []
    proposed = next(engine)
    while state.told < evaluations:
        points.extend(proposed.points)
        operators.extend(proposed.tickets[:, batch.OPERATOR])
        values = ((proposed.points - 0.3) ** 2).sum(axis=1)
        proposed = engine.send(Results(proposed.points, values, proposed.tickets))
    return np.array(points), operators


def test_a_solver_added_to_the_table_gets_turns_learns_and_survives_a_pickle(add_uniform):
    add_uniform()
    state = State.start(3, seed=1)
    _, operators = drive(state, 200)
    twin = pickle.loads(pickle.dumps(state))
    assert twin.solvers["uniform"].own == operators.count(CODE) > 20
    assert twin.solvers["uniform"].others == len(operators) - operators.count(CODE) > 20
    assert np.array_equal(drive(state, 300)[0], drive(twin, 300)[0])


def test_a_search_that_was_stored_before_a_solver_was_added_takes_it_in(add_uniform):
    state = State.start(3, seed=1)
    drive(state, 50)
    stored = pickle.dumps(state)
    add_uniform()
    assert CODE in drive(pickle.loads(stored), 150)[1]


def test_no_two_solvers_share_a_name_or_an_operator():
    codes = [code for kind in table.SOLVERS for code in kind.operators]
    assert len(set(codes)) == len(codes) and max(codes) < CODE
    assert len({kind.name for kind in table.SOLVERS}) == len(table.SOLVERS)
