"""A race's bookkeeping and verdict, against the textbook's statistics."""

import numpy as np
import pytest
from scipy import stats

from olshade_plugins import Settings
from olshade_plugins.core import batch
from olshade_plugins.core.ordering import score, value_of, violation_of
from olshade_plugins.core.portfolio.solver import Start
from olshade_plugins.core.solvers.resampling import race as races
from olshade_plugins.core.solvers.resampling.race import CHOOSING, ESTIMATING
from olshade_plugins.core.solvers.resampling.solver import FIRST_RACE, Resampling, surely_feasible
from tests.core.turns import ask, begin, knowing, tell

POINTS = np.array([[0.2], [0.5], [0.8]])


def new_race(favour=(0, 0, 0)):
    return races.next_race(None, POINTS, np.array([0.0, *favour]))


def draw(race, entrant, values, constraints=None, operator=CHOOSING, at=None, number=2):
    count = len(values)
    columns = np.empty((count, 0)) if constraints is None else np.array(constraints, float)[:, None]
    scores = score(np.array(values, float), np.maximum(columns, 0).sum(axis=1))
    tickets = batch.blank_tickets(count, operator, number)
    tickets[:, races.ENTRANT] = entrant
    seen = np.tile(race.points[entrant] if at is None else at, (count, 1))
    races.record(race, 2, seen, scores, columns, tickets)


def winner_of(*entrants, favour=(0, 0, 0)):
    race = new_race(favour)
    for entrant, draws in enumerate(entrants):
        draw(race, entrant, *draws)
    races.decide(race)
    return race.winner


def test_the_estimate_is_the_mean_and_standard_error_of_draws_that_had_no_part_in_the_choice():
    draw(race := new_race(), 1, [-50, -60])
    draw(race, 1, [3, 1, np.nan, 4, 1.5], operator=ESTIMATING)
    found, kept = races.estimate(race, 1, estimating=True), [3, 1, 4, 1.5]
    assert (value_of(found.score), found.standard_error) == pytest.approx((np.mean(kept), stats.sem(kept)))
    assert found.draws == 4


@pytest.mark.parametrize(("constraints", "violation"), [([1, -3, -1], 0), ([3, -1, 1], 1)])
def test_a_constraint_is_averaged_before_it_is_compared_with_zero(constraints, violation):
    draw(race := new_race(), 0, [1, 2, 3], constraints)
    assert violation_of(races.estimate(race, 0, estimating=False).score) == pytest.approx(violation)


def test_a_constraints_noise_is_the_pooled_deviation_within_the_entrants():
    draw(race := new_race(), 0, [0] * 3, first := [1, 2, 6])
    draw(race, 1, [0] * 2, second := [-10, -11])
    pooled = (2 * np.var(first, ddof=1) + np.var(second, ddof=1)) / 3
    assert races.constraint_noise(race) == pytest.approx([pooled**0.5])


def test_the_lowest_mean_wins_and_not_the_lowest_draw():
    assert winner_of([[-5, 9, 8]], [[3, 2, 4]], [[7, 6, 8]]) == 1


@pytest.mark.parametrize(("favour", "winner"), [(1.3, 1), (1.5, 2)])
def test_an_entrant_may_trail_by_its_favour(favour, winner):
    # Each mean has a standard error of 1, so a gap of 2 is 1.41 standard errors of a difference.
    assert winner_of([[8, 10]], [[0, 2]], [[2, 4]], favour=(0, 0, favour)) == winner


def test_an_entrant_that_is_barely_feasible_on_average_loses_to_one_that_surely_is():
    assert winner_of([[0, 0], [2, 4]], [[1, 1], [-1.1, 0.9]], [[2, 2], [-9, -7]]) == 2


def test_draws_are_owed_to_all_and_then_to_the_winner_and_a_failure_counts_half():
    draw(race := new_race(), 0, [1, 2, 3])
    draw(race, 1, [np.nan, np.nan])
    assert races.owed(race, 3).tolist() == [1, 1, 2, 2, 2]
    races.decide(race)
    draw(race, 0, [2], operator=ESTIMATING)
    assert (races.owed(race, 3).tolist(), race.incumbent) == ([0, 0], -1)
    draw(race, 0, [2], operator=ESTIMATING)
    assert race.incumbent == 0


def test_the_incumbent_takes_its_draws_into_the_next_race_and_enters_once():
    race = new_race()
    for entrant, values in enumerate([[5, 6], [1, 2], [7, 8]]):
        draw(race, entrant, values)
    races.decide(race)
    draw(race, 1, [3, 4], operator=ESTIMATING)
    race = races.next_race(race, np.array([[0.5], [0.1]]), np.zeros(3))
    assert race.points.tolist() == [[0.5], [0.1]] and races.owed(race, 2).tolist() == [1, 1]
    assert value_of(races.estimate(race, race.incumbent, estimating=True).score) == 3.5


def test_an_entrant_goes_where_a_host_first_moves_it_and_draws_elsewhere_do_not_count():
    draw(race := new_race(), 0, [1], at=[0.25])
    draw(race, 0, [100], at=[0.3])
    assert race.points[0] == 0.25 and value_of(races.estimate(race, 0, estimating=False).score) == 1


def test_a_late_draw_of_an_earlier_race_counts_by_its_place_and_not_by_its_ticket():
    draw(race := new_race(), 0, [1], at=POINTS[2], number=1)
    draw(race, 0, [2], at=[0.9], number=1)
    assert race.entrants.tolist() == [2]


def test_one_result_is_surely_feasible_only_far_inside_each_noisy_constraint():
    constraints = np.array([[-10.0, 0.0], [-1.0, -5.0], [-10.0, 0.1]])
    assert surely_feasible(constraints, np.array([1.0])).tolist() == [True, False, False]


def bowl(points):
    return 100 * (points[:, 0] - 0.3) ** 2


def raced(noise, start=None):
    """Hold one race after a long study, in which one poor point has been very lucky."""
    rng, points = np.random.default_rng(0), np.linspace(0, 1, FIRST_RACE)[:, None]
    values = bowl(points) + rng.normal(0, noise, FIRST_RACE)
    values[-1] = -10
    context, solver = knowing(points[:-1], values[:-1], settings=Settings(noisy=True)), Resampling()
    assert not (solver.status(context).applies or solver.status(context).converged)
    tell(solver, context, points[-1:], values[-1:])
    assert solver.status(context).converged
    begin(solver, context, start)
    while solver.status(context).applies:
        points, tickets = ask(solver, context)
        tell(solver, context, points, bowl(points) + rng.normal(0, noise, len(points)), tickets=tickets)
    return solver, context


def test_another_solvers_estimate_enters_with_the_minimum_of_a_surface_and_the_best_of_them_wins():
    solver, context = raced(1.0, Start(np.array([0.5])))
    race = solver.race
    assert 0.5 in race.points and race.points[race.incumbent] == pytest.approx(0.3, abs=0.01)
    assert context.told == FIRST_RACE + (len(race.points) + 1) * solver.draws
    assert not (solver.status(context).converged or solver.status(context).noise_free)


def test_draws_that_never_differ_show_that_there_is_no_noise():
    solver, context = raced(0.0)
    assert solver.status(context).noise_free
