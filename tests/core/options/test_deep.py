import pickle

import numpy as np
import pytest

from olshade_plugins import OLSHADE, Categorical, Integer, Settings, minimize
from olshade_plugins.core import Results, State, batch, search
from olshade_plugins.core.options import deep
from olshade_plugins.core.solvers.cma.solver import SAMPLE
from olshade_plugins.core.state import change_budget

OPENING, NO_BAYES = 600, Settings(bayes=False)


@pytest.fixture
def short_opening(monkeypatch):
    monkeypatch.setattr(deep, "_LEAST_OPENING", OPENING)
    monkeypatch.setattr(deep, "_OPENING_PER_VARIABLE", 1)


def rugged(points):
    return ((points - 0.3) ** 2).sum(axis=1) - 0.05 * np.cos(40 * points).prod(axis=1)


def drive(state, evaluations):
    """Tell every batch whole, and give all the points and the operators that made them."""
    engine, points, operators = search(state), [], []
    proposed = next(engine)
    while state.told < evaluations:
        points.extend(proposed.points)
        operators.extend(proposed.tickets[:, batch.OPERATOR])
        proposed = engine.send(Results(proposed.points, rugged(proposed.points), proposed.tickets))
    return np.array(points), np.array(operators)


@pytest.mark.parametrize(
    ("dimension", "budget", "told", "expected"),
    [
        (10, None, 0, None),
        (10, 499_999, 0, None),
        (10, 500_000, 0, 100_000),
        (10, 500_000, 100_200, 100_000),
        (10, 500_000, 400_000, None),
        (1, 100_000, 0, None),
        (1, 125_000, 0, 25_000),
    ],
)
def test_a_deep_run_needs_room_in_the_budget(dimension, budget, told, expected):
    assert deep.opening(dimension, budget, told) == expected


@pytest.mark.usefixtures("short_opening")
class TestWithAShortOpening:
    def test_the_opening_is_the_search_that_its_length_would_get_as_a_budget(self):
        short, _ = drive(State.start(3, budget=OPENING, seed=1), OPENING)
        long, _ = drive(State.start(3, budget=5 * OPENING, seed=1), OPENING)
        assert np.array_equal(short, long)

    def test_after_the_opening_the_population_searches_alone(self):
        _, operators = drive(State.start(3, budget=5 * OPENING, seed=1), 5 * OPENING)
        assert SAMPLE in operators[:OPENING]
        assert set(operators[OPENING + 50 :]) - {batch.ARRAY} == {1, 2, 3, batch.NEIGHBOUR}

    @pytest.mark.parametrize(
        ("dimension", "settings"), [(3, Settings(deep_run=False)), (3, Settings(restarts=False)), (21, None)]
    )
    def test_there_is_none_if_it_is_switched_off_or_the_space_is_large(self, dimension, settings):
        _, operators = drive(State.start(dimension, budget=5 * OPENING, seed=1, settings=settings), 1000)
        assert batch.NEIGHBOUR not in operators

    def test_the_users_settings_hold_in_it(self):
        state = State.start(3, budget=5 * OPENING, seed=1, settings=Settings(mutations=(4,)))
        _, operators = drive(state, 5 * OPENING)
        assert set(operators[OPENING + 50 :]) - {batch.ARRAY} == {4, batch.NEIGHBOUR}

    def test_it_comes_to_a_restored_search_whose_budget_was_raised(self):
        state = State.start(3, budget=1000, seed=1)
        assert batch.NEIGHBOUR not in drive(state, 1000)[1]
        state = pickle.loads(pickle.dumps(state))
        change_budget(state, 5000)
        assert batch.NEIGHBOUR in drive(state, 1500)[1]

    def test_the_openings_best_is_kept(self):
        values = iter([0.0, *[1.0] * 5 * OPENING])
        assert (
            minimize(lambda x: next(values), [(0, 1)] * 2, budget=5 * OPENING, seed=1, settings=NO_BAYES).fun
            == 0.0
        )

    def test_it_takes_late_results_in_a_mixed_space(self):
        bounds = [(-1, 1), (-1, 1), Integer(0, 9), Categorical(["a", "b", "c"])]
        optimizer, rng = OLSHADE(bounds, budget=6000, seed=1, settings=NO_BAYES), np.random.default_rng(0)
        running, late_values = list(optimizer.ask(16)), []
        for told in range(6000):
            candidate = running.pop(rng.integers(len(running)))
            x, y, count, kind = candidate.x
            value = (x - 0.3) ** 2 + y**2 + abs(count - 7) + (kind != "b")
            optimizer.tell([candidate], [value])
            running.extend(optimizer.ask(1))
            if told > 2 * OPENING:
                late_values.append(value)
                if value < 1e-6:
                    break
        assert min(late_values) < 1e-6
