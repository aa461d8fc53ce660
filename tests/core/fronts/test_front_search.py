import pickle

import numpy as np
import pytest

from olshade_plugins import Settings
from olshade_plugins.core import Axes, Results, State, absorb, search
from olshade_plugins.core.state import set_objectives

CENTRES = np.random.default_rng(0).uniform(0.1, 0.9, (10, 4))
APART = np.linalg.norm(CENTRES[0] - CENTRES[1])


def bowls(points, count=2):
    """Squared distances from some centres. The best points of two lie on the line between them."""
    return ((points[:, None] - CENTRES[:count]) ** 2).sum(axis=2)


def detours(points):
    return np.sqrt(bowls(points)).sum(axis=1) / APART - 1


def run(state, evaluations, values=bowls, constraints=lambda points: None, seen=lambda points: points):
    told = []
    while state.told < evaluations:
        batch = next(search(state))
        points = batch.points
        told.append(Results(seen(points), values(points), batch.tickets, constraints=constraints(points)))
        absorb(state, told[-1])
    return told


def spans_the_line(front, detour=0.02):
    along = np.sort(np.sqrt(bowls(front.points)[:, 0])) / APART
    return np.median(detours(front.points)) < detour and np.diff([0, *along, 1]).max() < 0.1


@pytest.mark.parametrize(
    "values",
    [
        bowls,
        lambda points: bowls(points) * [1e9, 1] + [0, 100],
        lambda points: bowls(points) * [1e-200, 1e200],
        lambda points: bowls(points)[:, [0, 1, 0]],
        lambda points: np.column_stack([np.full(len(points), 7.0), bowls(points)]),
        lambda points: np.where((points[:, :1] * 1e4 % 1 < 0.1) & [False, True], np.nan, bowls(points)),
    ],
    ids=["plain", "huge", "extreme", "copied", "constant", "failing"],
)
def test_a_search_spans_the_front_whatever_its_objectives_are_like(values):
    state = State.start(4, seed=1, objectives=values(CENTRES).shape[1])
    run(state, 250, values)
    assert spans_the_line(state.front) and np.isfinite(state.front.values).all()


def test_the_population_alone_spans_the_front():
    state = State.start(4, seed=1, objectives=2, settings=Settings(model=False, coordinate_search=False))
    run(state, 1500)
    assert spans_the_line(state.run.population, detour=0.05)


def test_the_model_finds_a_better_front_in_few_evaluations():
    states = [State.start(4, seed=1, objectives=2, settings=Settings(bayes=on)) for on in (True, False)]
    for state in states:
        run(state, 80)
    assert np.median(detours(states[0].front.points)) < np.median(detours(states[1].front.points)) / 3


def test_ten_objectives_fill_a_bounded_front_that_holds_each_best():
    state = State.start(4, seed=1, objectives=10)
    values = np.concatenate([told.values for told in run(state, 900, lambda points: bowls(points, 10))])
    assert 400 <= len(state.front) <= 500 and values.min(axis=0).max() < 0.05
    assert state.front.values.min(axis=0).tolist() == values.min(axis=0).tolist()


def test_a_front_that_is_cut_off_follows_the_constraint():
    wall = CENTRES[:2, 0].max() + 0.1
    state = State.start(4, seed=1, objectives=2)
    run(state, 300, constraints=lambda points: wall - points[:, :1])
    beyond = state.front.points[:, 0] - wall
    assert len(beyond) > 30 and beyond.min() >= 0 and np.median(beyond) < 0.01


def test_the_front_crosses_the_categories_of_a_conditional_space():
    def values(points):
        kind = np.floor(points[:, 0] * 4)
        waste = (points[:, 1] - 0.7) ** 2 + np.where(kind == 2, (points[:, 2] - 0.2) ** 2, kind % 2)
        trade = np.floor(points[:, 3] * 5) / 10 + 0.5 * (kind == 2)
        return np.column_stack([trade + waste, 1 - trade + waste])

    def seen(points):
        return np.where((np.floor(points[:, :1] * 4) != 2) & (np.arange(4) == 2), np.nan, points)

    axes = Axes.of(4, levels=[4, 0, 0, 5], categorical=[True, False, False, False])
    state = State.start(axes, seed=1, objectives=2)
    run(state, 250, values, seen=seen)
    best = np.column_stack([np.arange(10), 10 - np.arange(10)]) / 10
    assert np.abs(state.front.values - best[:, None]).max(axis=2).min(axis=1).max() < 0.02


def test_results_may_come_late_out_of_order_or_never():
    state, rng, away = State.start(4, budget=500, seed=1, objectives=2), np.random.default_rng(1), []
    while state.told < 500:
        batch = next(search(state))
        away.append(Results(batch.points, bowls(batch.points), batch.tickets))
        if len(away) > 5:
            results = away.pop(rng.integers(len(away)))
            absorb(state, results if rng.random() < 0.9 else None)
    assert spans_the_line(state.front)


def test_absorbing_alone_replays_a_search_and_a_pickle_resumes_it():
    state, replayed = (State.start(4, seed=1, objectives=2) for _ in range(2))
    for results in run(state, 300):
        replayed.asked += len(results.values)
        absorb(replayed, results)
    copies = [replayed, pickle.loads(pickle.dumps(state))]
    expected = np.concatenate([told.points for told in run(state, 450)])
    for copy in copies:
        assert np.array_equal(np.concatenate([told.points for told in run(copy, 450)]), expected)


@pytest.mark.parametrize("value", [np.nan, 1.0, 1e308])
def test_a_search_goes_on_where_all_results_are_alike(value):
    state = State.start(2, seed=1, objectives=2)
    told = run(state, 200, lambda points: np.full((len(points), 2), value))
    points = np.concatenate([results.points for results in told])
    assert len(np.unique(points, axis=0)) == len(points) and len(state.front) == np.isfinite(value)


def test_the_number_of_objectives_may_be_set_while_the_first_candidates_are_out():
    state = State.start(4, seed=1)
    batch = next(search(state))
    set_objectives(state, 2, "auto")
    absorb(state, Results(batch.points, bowls(batch.points), batch.tickets))
    run(state, 250)
    assert spans_the_line(state.front)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": 11}, "limit of 10"),
        ({"objectives": 0}, "at least 1"),
        ({"objectives": 2, "preset": "paper", "budget": 99}, "has one objective"),
        ({"objectives": 2, "settings": Settings(population_size=1001)}, "limit is 1,000"),
    ],
)
def test_what_several_objectives_cannot_do_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        State.start(4, **options)


@pytest.mark.parametrize("shape", [(1,), (1, 3)])
def test_a_changed_number_of_objectives_is_refused_and_changes_nothing(shape):
    state = State.start(4, seed=1, objectives=2)
    run(state, 20)
    before = pickle.dumps(state)
    with pytest.raises(ValueError, match="this search has 2"):
        absorb(state, Results(CENTRES[:1], np.zeros(shape)))
    with pytest.raises(ValueError, match="cannot change"):
        set_objectives(state, 3, "auto")
    assert pickle.dumps(state) == before
