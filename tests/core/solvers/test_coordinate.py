"""The coordinate search's test of separability, and its moves along one line."""

import numpy as np
import pytest

from olshade_plugins.core import Axes, batch
from olshade_plugins.core.ordering import score
from olshade_plugins.core.solvers.coordinate import lines as along
from olshade_plugins.core.solvers.coordinate.positions import jumps, searched
from olshade_plugins.core.solvers.coordinate.solver import CoordinateSearch
from tests.core.turns import ask, knowing, run

ANCHOR, BEST = np.full((1, 4), 0.5), np.array([0.13, 0.71, 0.37, 0.92])


def ripples(points):
    return (100 * (points - BEST) ** 2 + 10 - 10 * np.cos(20 * np.pi * (points - BEST))).sum(axis=1)


def coupled(strength):
    return lambda points: ripples(points) + strength * (points - 0.5).sum(axis=1) ** 2


def after_the_test(function):
    context, solver = knowing(ANCHOR, function(ANCHOR)), CoordinateSearch()
    run(solver, context, function, 1)
    assert context.told == 1 + 3
    return solver, context


def next_on_a_line(positions, values):
    rows = np.array([positions], float), np.array([values], float)
    return searched(*rows, np.zeros(1), np.ones(1), np.random.default_rng(0)).item()


def test_three_corners_tell_exact_sums_from_rough_ones_and_from_none():
    solvers = [after_the_test(coupled(strength)) for strength in (0, 0.1, 1000)]
    found = [(solver.lines.exact, solver.lines.additive) for solver, _ in solvers]
    assert found == [(True, True), (False, True), (False, False)]
    exact, rough, none = (solver.status(context).skill for solver, context in solvers)
    assert 1 == exact > rough > 0.5 > none


def test_the_next_point_in_a_dip_is_the_vertex_of_its_parabola():
    positions = np.array([0.1, 0.3, 0.8])
    assert next_on_a_line(positions, (positions - 0.42) ** 2) == pytest.approx(0.42, abs=1e-3)


def test_of_two_dips_the_deeper_is_refined():
    positions = np.array([0.0, 0.1, 0.2, 0.5, 0.7, 0.8, 0.9])
    values = np.minimum((positions - 0.12) ** 2 + 0.001, (positions - 0.78) ** 2)
    assert next_on_a_line(positions, values) == pytest.approx(0.78, abs=1e-3)


@pytest.mark.parametrize(("values", "end"), [([1, 2, 3], 0), ([3, 2, 1], 1)])
def test_a_fall_is_followed_to_the_end_of_the_line(values, end):
    assert next_on_a_line([0.3, 0.5, 0.6], values) == end


@pytest.mark.parametrize(
    ("positions", "values", "gap"),
    [([0, 0.2, 0.9, 1], [1, 1, 1, 1], (0.2, 0.9)), ([0, 0.4, 0.7, 1], [9, 9, 0, 0], (0.7, 1))],
    ids=["the widest", "the lowest"],
)
def test_the_gap_that_most_easily_hides_a_new_low_is_split_near_its_middle(positions, values, gap):
    assert next_on_a_line(positions, values) == pytest.approx(np.mean(gap), abs=0.2 * np.ptp(gap))


def test_jumps_go_both_ways_at_many_scales_and_turn_back_from_a_bound():
    box, rng = (np.zeros(500), np.ones(500)), np.random.default_rng(0)
    steps = jumps(np.full(500, 0.5), *box, rng) - 0.5
    assert 0.4 < (steps > 0).mean() < 0.6 and np.abs(steps).max() > 10 * np.abs(steps).min() > 0
    assert (jumps(box[0], *box, rng) > 0).all()


def test_the_best_move_of_every_line_is_tried_at_once_and_a_failed_or_infeasible_one_is_not_best():
    axes = Axes.of(3)
    lines = along.new_lines(np.full(3, 0.5), score(np.array([10.0]))[0], axes)
    lines.tested = True
    moves = [
        (0, 0.1, 9, 0),
        (0, 0.7, 7, 0),
        (0, 0.9, 1, 1),
        (1, 0.2, 8, 0),
        (1, 0.6, np.nan, 0),
        (2, 0.3, 12, 0),
    ]
    axis, place, value, violation = np.transpose(moves)
    points = np.where(axis[:, None] == np.arange(3), place[:, None], 0.5)
    along.learn(lines, points, score(value, violation), batch.blank_tickets(6, along.MOVE), axes)
    assert along.propose(lines, axes, np.random.default_rng(0))[0].tolist() == [[0.7, 0.2, 0.5]]


def test_lines_that_do_not_add_up_move_one_variable_at_a_time_and_soon_follow_the_incumbent():
    solver, context = after_the_test(function := coupled(1000))
    assert (ask(solver, context)[0] != ANCHOR).sum(axis=0).tolist() == [1] * 4
    run(solver, context, function, 40)
    assert function(solver.lines.anchor[None]) < function(ANCHOR)


def test_alone_it_finds_the_lowest_of_ten_thousand_minima_of_a_sum():
    solver, context = after_the_test(ripples)
    assert run(solver, context, ripples, 400).point == pytest.approx(BEST, abs=1e-6)
