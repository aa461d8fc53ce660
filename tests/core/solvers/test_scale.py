import numpy as np
import pytest

from olshade_plugins.core import Results, State, absorb, batch, search
from olshade_plugins.core.solvers.scale import PROBE, ScaleProbing
from tests.core.turns import ask, record, tell

CENTRE = np.array([0.3, 1e-5, 0.6])
WIDTHS = np.array([1e-6, 1e-6, 1e-4])


def well(points):
    """A narrow dip in a plateau."""
    offsets = (points - CENTRE) / WIDTHS
    return -np.exp(-(offsets**2).sum(axis=1) - offsets[:, 0] * offsets[:, 2])


def run_from(start, function, evaluations, scale=None):
    state = State.start(3, budget=evaluations, seed=1)
    state.guess_scale = scale
    absorb(state, Results(start[None], function(start[None]), batch.blank_tickets(1, batch.START)))
    engine, operators = search(state), []
    proposed = next(engine)
    while state.told < evaluations:
        operators.extend(proposed.tickets[:, batch.OPERATOR])
        proposed = engine.send(Results(proposed.points, function(proposed.points), proposed.tickets))
    return state, operators


def test_a_starts_scale_is_found_on_each_axis_and_the_start_refined():
    state, _ = run_from(CENTRE + 0.3 * WIDTHS, well, 200)
    assert (np.abs(np.log10(state.policy.guess.scale / WIDTHS)) < 2).all()
    assert state.best_value == pytest.approx(-1, abs=1e-8)


def test_a_stated_scale_is_used_without_probing():
    state, operators = run_from(CENTRE + 0.3 * WIDTHS, well, 100, 0.3 * WIDTHS)
    assert PROBE not in operators and state.best_value == pytest.approx(-1, abs=1e-8)


def test_a_start_that_the_first_points_beat_costs_no_probe():
    state, operators = run_from(np.ones(3), lambda points: ((points - 0.3) ** 2).sum(axis=1), 60)
    assert PROBE not in operators and state.policy.guess is None and state.best_value < 1e-6


@pytest.mark.parametrize("start", [CENTRE, np.zeros(3)], ids=["inside", "in a corner"])
def test_probing_ends_at_a_start_that_is_already_the_minimum(start):
    state, operators = run_from(start, lambda points: ((points - start) ** 2).sum(axis=1), 120)
    assert 0 < operators.count(PROBE) <= 20 * 3 and state.policy.guess is not None


def probed(function, start):
    """Give the scale that probing alone finds, and its number of probes."""
    solver, context = ScaleProbing(), State.start(len(start), seed=1)
    news = record(context, [start], function(np.array([start])), tickets=batch.blank_tickets(1, batch.START))
    solver.learn(context, news, np.zeros(1, bool))
    while solver.status(context).applies:
        points, tickets = ask(solver, context)
        assert (points != start).sum(axis=1).tolist() == [1] * len(points)
        tell(solver, context, points, function(points), tickets=tickets)
    return solver.status(context).offer.scale, context.told - 1


@pytest.mark.parametrize("start", [[0.5, 0.5], [0.0, 1.0]], ids=["inside", "in a corner"])
def test_alone_it_finds_scales_a_little_below_the_way_to_a_bowls_bottom(start):
    way = np.array([1e-2, -1e-5])
    scale, probes = probed(lambda points: (((points - start) / way - 1) ** 2).sum(axis=1), start)
    assert (scale <= 1.001 * np.abs(way)).all() and (scale > np.abs(way) / 4).all() and probes <= 20


def test_an_axis_that_is_straight_is_held_near_the_scale_of_the_others():
    scale, _ = probed(lambda points: (points[:, 0] - 0.501) ** 2 + points[:, 1], [0.5, 0.5])
    assert scale[1] == pytest.approx(3 * scale[0]) and scale[0] < 2e-3
