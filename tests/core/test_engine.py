import copy
import pickle

import numpy as np
import pytest

from olshade_plugins import Settings
from olshade_plugins.core import Axes, Results, State, absorb, batch, search


def bowl(points):
    return ((points - 0.3) ** 2).sum(axis=1)


def rugged(points):
    return bowl(points) - 0.05 * np.cos(40 * points).prod(axis=1)


def drive(state, evaluations, function=bowl):
    """Tell every batch whole, and give the batches with their results. One more batch is left untold."""
    engine, log = search(state), []
    proposed = next(engine)
    while state.told < evaluations:
        log.append((proposed, Results(proposed.points, function(proposed.points), proposed.tickets)))
        proposed = engine.send(log[-1][1])
    return log


def plain_run(**settings):
    """A search just past its start, whose 40 members have the values 0 to 39."""
    options = {"population_size": 40, "final_population_size": 40, "model": False, "coordinate_search": False}
    state = State.start(3, budget=10_000, seed=0, settings=Settings(**options, **settings))
    engine = search(state)
    start = next(engine)
    return state, engine.send(Results(start.points, np.arange(40.0), start.tickets))


def tell_one(state, proposed, row, value):
    absorb(state, Results(proposed.points[[row]], np.array([value]), proposed.tickets[[row]]))
    return state.run.population.scores.imag.tolist()


def test_the_paper_preset_has_the_published_array_phases_and_sizes():
    log = drive(State.start(5, budget=50_000, seed=1, preset="paper"), 50_000, rugged)
    sizes = np.array([len(proposed.points) for proposed, _ in log])
    spent, phases = sizes.cumsum() - sizes, [proposed.phase for proposed, _ in log]
    assert sizes[0] == 15**2
    assert np.allclose(np.unique(log[0][0].points), np.arange(15) / 14)
    assert phases == sorted(phases, key=["init", "conservative", "greedy"].index)
    first = phases.index("conservative")
    assert spent[first] == 10_000
    assert 30_000 <= spent[phases.index("greedy")] < 30_000 + 150
    assert sizes[first:].tolist() == np.round(150 - 146 * (spent[first:] / 50_000)).tolist()


def test_the_paper_preset_uses_no_model():
    log = drive(State.start(3, budget=2000, seed=1, preset="paper"), 2000)
    used = set(np.concatenate([proposed.tickets[:, batch.OPERATOR] for proposed, _ in log]))
    assert used == {1, 2, 3, 4, batch.ARRAY, batch.NEIGHBOUR}


def test_the_archive_never_exceeds_its_rate():
    settings = Settings(model=False, coordinate_search=False, archive_rate=0.5)
    state = State.start(3, budget=3000, seed=1, settings=settings)
    drive(state, 600)
    assert 0 < len(state.run.population.archive) <= round(0.5 * (len(state.run.population) + 1))


@pytest.mark.parametrize(("greedy_from", "replaced"), [(1.0, False), (0.0, True)])
def test_conservative_selection_rejects_a_trial_that_only_beats_its_parent(greedy_from, replaced):
    state, trials = plain_run(greedy_from=greedy_from, sample_share=1.0)
    assert (38.5 in tell_one(state, trials, 39, 38.5)) == replaced


def test_a_late_trial_competes_with_its_lineages_present_occupant():
    state, early = plain_run(greedy_from=0.0)
    tell_one(state, next(search(state)), 20, 5.5)
    assert 10.5 not in tell_one(state, early, 20, 10.5)
    values = tell_one(state, early, 20, 2.5)
    assert 2.5 in values and 5.5 not in values


def test_a_foreign_point_competes_with_the_worst_member():
    state, _ = plain_run()
    absorb(state, Results(np.full((2, 3), 0.5), np.array([7.5, 99.0])))
    assert state.run.population.scores.imag.tolist() == sorted([*range(39), 7.5])


def test_failures_leave_the_memory_and_the_odds_alone():
    state, trials = plain_run()
    absorb(state, Results(trials.points, np.resize([np.nan, np.inf, -np.inf], 40), trials.tickets))
    assert set(state.run.memory.scale_factors) == {0.5}
    assert state.run.odds.tolist() == [0.25] * 4
    assert state.run.population.scores.imag.tolist() == list(range(40))


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_absorbing_alone_replays_a_search(preset):
    log = drive(State.start(4, budget=900, seed=3, preset=preset), 900, rugged)
    replayed = State.start(4, budget=900, seed=3, preset=preset)
    for _, results in log[:-1]:
        replayed.asked += len(results.values)
        absorb(replayed, results)
    assert np.array_equal(next(search(replayed)).points, log[-1][0].points)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda state: pickle.loads(pickle.dumps(state))])
def test_a_fresh_generator_over_a_copy_goes_on_alike(clone):
    state = State.start(4, seed=3)
    drive(state, 300, rugged)
    twin = clone(state)
    for (left, _), (right, _) in zip(drive(state, 900, rugged), drive(twin, 900, rugged), strict=True):
        assert np.array_equal(left.points, right.points)


def test_results_of_the_wrong_shape_change_nothing():
    state = State.start(3, seed=1)
    before = pickle.dumps(state)
    with pytest.raises(ValueError, match=r"Results.points has the shape \(2, 4\)"):
        absorb(state, Results(np.zeros((2, 4)), np.zeros(2)))
    assert pickle.dumps(state) == before


def test_a_masked_value_or_constraint_is_a_failure():
    state, masked = State.start(1, seed=1), np.ma.masked_equal([0.0, 2.0, 3.0], 0.0)
    absorb(
        state,
        Results(
            np.array([[0.1], [0.2], [0.3]]), masked, constraints=np.ma.masked_equal([[-1], [0], [-1]], 0)
        ),
    )
    assert (state.best_value, state.best_violation) == (3.0, 0.0)


def test_joined_results_keep_every_column_of_their_outcomes():
    point = np.zeros((1, 2))
    first = Results(point, np.array([1.0]), constraints=np.array([[2.0]]))
    second = Results(point, np.array([np.nan]), reports=np.array([[0, 5, 0.5]]), cut_short=np.array([True]))
    third = Results(point, np.array([3.0]), constraints=np.array([[-1.0, 4.0]]))
    joined = batch.join([first, second, third])
    assert joined.constraints.tolist() == [[2, -np.inf], [-np.inf, -np.inf], [-1, 4]]
    assert joined.violations.tolist() == [2, 0, 4]
    assert (joined.reports.tolist(), joined.cut_short.tolist()) == ([[1, 5, 0.5]], [False, True, False])


@pytest.mark.parametrize("budget", [10**15 + 1, 10**400, 10**5000, 1e300], ids=range(4))
def test_a_budget_past_the_limit_is_refused(budget):
    with pytest.raises(ValueError, match="at most 1,000,000,000,000,000"):
        State.start(2, budget=budget)


def test_without_a_budget_a_run_turns_greedy_and_the_next_is_twice_as_large():
    state = State.start(2, seed=1, settings=Settings(model=False, coordinate_search=False))
    log = drive(state, 6000, lambda points: 1.0 + bowl(points))
    assert {proposed.phase for proposed, _ in log} == {"init", "conservative", "greedy"}
    assert [len(proposed.points) for proposed, _ in log if proposed.phase == "init"][:2] == [8, 16]
    assert state.best_point == pytest.approx([0.3, 0.3], abs=1e-5)


def test_the_search_goes_on_past_its_budget():
    state = State.start(5, budget=20, seed=1)
    drive(state, 600)
    assert state.best_value < 1e-10


def test_an_open_axis_leads_far_out_of_the_cube():
    state = State.start(Axes.of(2, low=-np.inf, high=np.inf), seed=1)
    drive(state, 800, lambda points: bowl(points - 500))
    assert state.best_point == pytest.approx([500.3, 500.3], abs=1e-3)


def test_the_history_stays_small_and_keeps_every_phase():
    state = State.start(2, budget=60_000, seed=1, preset="paper")
    drive(state, 60_000, rugged)
    assert 100 < len(state.trace.rows) <= 512
    assert set(state.trace.rows[:, 4]) == {0, 1, 2}
