"""The single steps of the search over integers, against enumeration."""

import itertools

import numpy as np
import pytest

from olshade_plugins.core import Axes
from olshade_plugins.core.archive import Entry
from olshade_plugins.core.ordering import score
from olshade_plugins.core.solvers.trust_region import integers
from olshade_plugins.core.solvers.trust_region.region import new_region
from tests.core.turns import knowing

WHOLE, MIXED = Axes.of(2, levels=[20, 20]), Axes.of(2, levels=[20, 0])
LOW, MIDDLE, HIGH = score(np.array([1.0, 2.0, 3.0]))


def at(*levels):
    return (np.array(levels) + 0.5) / 20


def search_from(point, found, axes):
    return integers.begin(new_region(point, found, 0.5, axes), axes)


def test_the_next_assignment_is_the_best_untried_one_of_a_coupled_quadratic():
    def cost(levels):
        return (levels[0] - 12.2) ** 2 + 3 * (levels[0] - levels[1] - 3.9) ** 2

    tried = list(itertools.product((9, 10, 11), repeat=2))
    context = knowing([at(*each) for each in tried], list(map(cost, tried)), axes=WHOLE)
    search = search_from(context.incumbent.point, context.incumbent.score, WHOLE)
    assert integers.plan(search, context) and search.due == 1
    assert integers.levels_at(search.queue[0], WHOLE).tolist() == [12, 8]
    assert min(itertools.product(range(20), repeat=2), key=cost) == (12, 8)


def test_after_a_failure_it_surveys_the_untried_neighbours_and_after_many_it_ends():
    context = knowing([at(0, 5), at(0, 6)], [1, 2], axes=WHOLE)
    search = search_from(at(0, 5), LOW, WHOLE)
    search.failures = 1
    assert integers.plan(search, context)
    assert integers.levels_at(search.queue, WHOLE).tolist() == [[0, 4], [1, 5]]
    search.failures = 11
    assert not integers.plan(search, context)


def test_only_a_result_that_beats_all_others_becomes_the_target():
    search = search_from(at(5, 5), MIDDLE, WHOLE)
    integers.note(search, np.array([at(1, 1)]), np.array([HIGH]))
    assert search.target is None
    integers.note(search, np.array([at(2, 2), at(3, 3)]), np.array([HIGH, LOW]))
    assert search.target.tolist() == at(3, 3).tolist() and search.found == LOW


def test_a_gain_moves_home_and_widens_the_reach_and_anything_else_is_a_failure():
    search = search_from(at(5, 5), MIDDLE, WHOLE)
    integers.judge(search, Entry(at(9, 4), HIGH), WHOLE)
    assert (search.failures, search.home.score) == (1, MIDDLE)
    search.found = LOW
    integers.judge(search, Entry(at(9, 4), LOW), WHOLE)
    assert (search.failures, search.home.score, search.reach) == (0, LOW, 8)


@pytest.mark.parametrize(("level", "followed"), [(5, True), (6, False)])
def test_it_follows_another_solver_only_along_the_floats(level, followed):
    search = search_from(at(5, 5), MIDDLE, MIXED)
    integers.follow(search, Entry(at(level, 9), LOW), MIXED)
    assert search.bar == (LOW if followed else MIDDLE)


@pytest.mark.parametrize(
    ("found", "forecast", "told", "worth"),
    [(LOW, 9, 999, True), (MIDDLE, 1.5, 3, True), (MIDDLE, 2.5, 3, False), (MIDDLE, 1.5, 999, False)],
)
def test_the_floats_are_solved_for_while_that_may_beat_home(found, forecast, told, worth):
    search, region = search_from(at(5, 5), MIDDLE, MIXED), new_region(at(6, 5), HIGH, 0.5, MIXED)
    search.found, region.forecast, region.told = found, forecast, told
    assert integers.is_worth_solving(search, region) == worth


def test_a_region_over_the_floats_opens_at_the_targets_result():
    context = knowing([at(5, 5), at(7, 8), at(15, 15)], [1, 2, 3], axes=MIXED)
    search = search_from(at(5, 5), LOW, MIXED)
    search.target = at(7, 8)
    region = integers.float_region(search, 0.5, context)
    assert (region.score, region.rival, len(region.step)) == (MIDDLE, LOW, 1)


@pytest.mark.parametrize(("step", "stuck"), [(0.01, True), (0.05, False)])
def test_a_region_without_floats_is_stuck_when_its_step_rounds_to_a_known_point(step, stuck):
    region = new_region(at(5, 5), LOW, 0.5, WHOLE)
    region.told, region.step = 9, np.array([step, 0])
    assert integers.is_stuck(region, knowing([at(5, 5)], [1], axes=WHOLE)) == stuck
