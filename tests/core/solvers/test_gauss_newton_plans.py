"""What a Gauss-Newton run does next, on residuals whose answer is known."""

import numpy as np
import pytest
import scipy.optimize

from olshade_plugins.core import State, batch
from olshade_plugins.core.archive import Entry
from olshade_plugins.core.ordering import score
from olshade_plugins.core.portfolio.fits import Fit
from olshade_plugins.core.portfolio.solver import Start, Status
from olshade_plugins.core.portfolio.tally import beats, is_at
from olshade_plugins.core.solvers.gauss_newton.hops import HOP, Hops, draw_hops
from olshade_plugins.core.solvers.gauss_newton.planning import plan_next
from olshade_plugins.core.solvers.gauss_newton.run import Run
from tests.core.turns import knowing, record

MATRIX = np.random.default_rng(0).normal(size=(6, 2)) * [1, 10]
CENTRE, SIDES = np.full(2, 0.5), [[0, 0], [0.1, 0], [0, 0.1]]


def planned(minimum, offsets=SIDES, constraint=None, **options):
    """Give a run that has these results of a linear fit, and its plan."""
    points, run = CENTRE + offsets, Run(CENTRE, np.full(2, 0.1), np.full(2, 0.1), **options)
    residuals = np.column_stack([(points - minimum) @ MATRIX.T, np.ones(len(points))])
    limits = np.empty((len(points), 0)) if constraint is None else constraint(points)[:, None]
    run.add(points, score((residuals**2).sum(axis=1), limits.clip(0).sum(axis=1)), list(residuals), limits)
    return run, plan_next(run, State.start(2, seed=1))


def test_it_probes_exactly_the_directions_whose_slopes_are_unknown():
    assert planned([0.4, 0.4], SIDES[:1])[1].probes.tolist() == [[1, 0], [0, 1]]
    plan = planned([0.4, 0.4], SIDES[:2])[1]
    assert plan.move is None and np.abs(plan.probes) == pytest.approx(np.array([[0, 1]]), abs=1e-6)


def test_with_known_slopes_it_steps_to_the_minimum_and_narrows_the_steeper_axis():
    run, plan = planned(minimum := [0.46, 0.47])
    assert run.centre + plan.move * plan.lengths == pytest.approx(minimum, abs=1e-4)
    assert -np.inf < plan.forecast < 1
    assert run.scale[1] < 0.1 < run.scale[0] and run.scale.prod() == pytest.approx(0.01)


def test_a_step_to_the_regions_edge_sets_no_limit_to_what_the_run_may_reach():
    plan = planned([0.1, 0.1])[1]
    assert np.linalg.norm(plan.move) == pytest.approx(1, abs=0.02) and plan.forecast == -np.inf


def test_a_step_keeps_to_a_constraint():
    def limit(points):
        return 0.97 - points.sum(axis=-1)

    run, plan = planned(minimum := np.array([0.45, 0.47]), constraint=limit)
    expected = scipy.optimize.minimize(
        lambda x: ((MATRIX @ (x - minimum)) ** 2).sum(), CENTRE, constraints={"type": "eq", "fun": limit}
    )
    assert run.centre + plan.move * plan.lengths == pytest.approx(expected.x, abs=2e-3)
    assert run.penalties > 0


def test_at_a_minimum_only_a_thorough_run_goes_on_and_at_a_finer_scale():
    assert planned(CENTRE)[1] is None
    run, plan = planned(CENTRE, thorough=True)
    assert run.radius < 0.1 and len(plan.probes)


@pytest.mark.parametrize(
    ("ratio", "length", "radius"),
    [(1, 1, 4), (0.8, 1, 2), (1, 0.01, 0.3), (0.4, 1, 1), (0.4, 0.1, 0.5), (0, 1, 0.5), (0, 0.01, 0.1)],
)
def test_the_radius_follows_the_ratio_of_gain_to_prediction(ratio, length, radius):
    run = Run(np.zeros(1), np.full(1, 0.01), np.full(1, 0.01))
    run.judge(10 - 4 * ratio, np.array([10.0, 4.0, 1.0, length]), State.start(1).axes)
    assert run.radius == pytest.approx(radius) and run.doubted == (not ratio)


def test_the_best_hop_is_the_one_whose_change_could_explain_the_most_however_poor_its_value():
    context, hops = knowing([[0.5] * 8], [1.0]), Hops()
    context.residuals, points = np.array([1.0, 0.0]), draw_hops(context, np.random.default_rng(0))
    assert set((points != 0.5).sum(axis=1)) <= {1, 2, 3}
    news = record(context, points[:2], [2.0, 100.0], tickets=batch.blank_tickets(2, HOP))
    news.residuals = [np.array([0.9, 1.1]), np.array([-10.0, 0.0])]
    hops.note(context, news)
    assert hops.best.tolist() == points[1].tolist()


@pytest.mark.parametrize(
    ("place", "best", "forecast", "ends"),
    [(0.9, 2, 0.5, False), (0.9, 2, 1.5, True), (0.5, 2, 0.5, True), (0.5, 1, 0.5, False)],
    ids=["hopeful", "hopeless", "arrived at the incumbent", "holding it"],
)
def test_a_run_ends_once_it_can_find_nothing_new(place, best, forecast, ends):
    status = Status(best=score(np.full(1, float(best)))[0], forecast=forecast, offer=Start(np.full(1, place)))
    assert Fit().ends(knowing([[0.5]], [1.0]), status) == ends


def test_two_minima_differ_by_a_share_of_the_value_and_two_places_on_any_axis():
    low, close, high = score(np.array([1.0, 1.0001, 2.0]))
    assert beats(low, high, 1e-3) and not beats(low, close, 1e-3) and not beats(high, low, 1e-3)
    assert is_at(CENTRE + 1e-9, Entry(CENTRE)) and not is_at(np.array([0.5, 0.6]), Entry(CENTRE))
