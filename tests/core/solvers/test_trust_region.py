"""The trust region's step, against the algebra of quadratics."""

import numpy as np
import pytest

from olshade_plugins.core import Axes, batch
from olshade_plugins.core.ordering import FAILED, score, value_of
from olshade_plugins.core.portfolio.solver import Start
from olshade_plugins.core.solvers.trust_region import region as regions
from olshade_plugins.core.solvers.trust_region.sample import nearest
from olshade_plugins.core.solvers.trust_region.solver import TrustRegion
from tests.core.turns import ask, begin, knowing, run, tell

HESSIAN = np.array([[6.0, 2.0], [2.0, 3.0]])
CENTRE = np.array([0.5, 0.5])
CLOUD = CENTRE + 0.05 * np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])


def quadratic(minimum):
    return lambda points: 1 + 0.5 * ((points - minimum) @ HESSIAN * (points - minimum)).sum(axis=-1)


def at_centre(function, radius, constraints=lambda points: None, centre=CENTRE):
    """Give a solver whose round region lies in a cloud of results, and its context."""
    cloud = CLOUD - CENTRE + centre
    context = knowing(cloud, function(cloud), constraints(cloud))
    first = context.archive.entry(0)
    start = Start(first.point, first.score, first.constraints, np.full(2, radius / 2**0.5), leads=True)
    return begin(TrustRegion(), context, start), context


def step_of(solver, context):
    points, tickets = ask(solver, context)
    assert (tickets[:, batch.OPERATOR] == regions.STEP).tolist() == [True] + [False] * (len(points) - 1)
    return points[:1], tickets[:1]


def test_a_minimum_within_reach_is_the_step_and_its_gain_is_predicted():
    function = quadratic(minimum := np.array([0.56, 0.42]))
    solver, context = at_centre(function, 0.2)
    assert step_of(solver, context)[0][0] == pytest.approx(minimum, abs=2e-3)
    assert regions.predict(solver.region, solver.region.step) == pytest.approx(1 - function(CENTRE), rel=0.05)


@pytest.mark.parametrize(
    "function",
    [quadratic([0.9, 0.2]), lambda points: (points - [0.48, 0.45]) ** 2 @ [2, -1]],
    ids=["far", "saddle"],
)
def test_any_other_step_is_the_lowest_point_on_the_regions_edge(function):
    angles = np.linspace(0, 2 * np.pi, 3600)
    edge = CENTRE + 0.1 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert step_of(*at_centre(function, 0.1))[0][0] == pytest.approx(edge[function(edge).argmin()], abs=2e-3)


def test_a_step_that_meets_a_bound_goes_to_the_minimum_along_it():
    # With x0 held 0.1 short of the free minimum, x1 gains 0.1 * 2 / 3.
    solver, context = at_centre(quadratic([1.1, 0.4]), 0.3, centre=np.array([0.9, 0.5]))
    assert step_of(solver, context)[0][0] == pytest.approx([1, 0.4 + 0.2 / 3], abs=5e-3)


def test_a_step_that_meets_a_constraint_solves_lagranges_equations():
    minimum, normal, level = np.array([0.65, 0.6]), np.array([1.0, 2.0]), 1.55
    system = np.block([[HESSIAN, normal[:, None]], [normal, 0]])
    expected = np.linalg.solve(system, [*HESSIAN @ minimum, level])[:2]
    solver, context = at_centre(quadratic(minimum), 0.3, lambda points: points @ normal[:, None] - level)
    assert step_of(solver, context)[0][0] == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize("kept", [True, False], ids=["kept", "broken"])
def test_a_kept_promise_moves_and_widens_the_region_and_a_broken_one_narrows_it(kept):
    solver, context = at_centre(function := quadratic([0.9, 0.2]), 0.1)
    (point, ticket), region = step_of(solver, context), solver.region
    accuracy = region.accuracy
    tell(solver, context, point, function(point) if kept else [function(CENTRE) + 1], tickets=ticket)
    assert np.sign([region.radius - 0.1, region.accuracy - accuracy]).tolist() == [1 if kept else -1] * 2
    assert region.centre.tolist() == (point[0] if kept else CENTRE).tolist()


def test_the_centre_moves_to_the_best_of_a_batch():
    solver, context = at_centre(quadratic([0.9, 0.2]), 0.1)
    points, tickets = ask(solver, context)
    tell(solver, context, points, -np.arange(len(points)), tickets=tickets)
    assert solver.region.centre.tolist() == points[-1].tolist()
    assert solver.status(context).best == context.incumbent.score


def test_it_follows_another_solvers_gain_only_if_it_held_the_incumbent():
    context = knowing(CLOUD, quadratic(CENTRE)(CLOUD))
    leading = begin(TrustRegion(), context)
    exploring = begin(TrustRegion(), context, Start(np.array([0.1, 0.1]), score(np.array([9.0]))[0]))
    tell(leading, context, [[0.8, 0.9]], [0.5])
    tell(exploring, context, [[0.7, 0.7]], [0.0])
    assert (leading.region.centre.tolist(), exploring.region.centre.tolist()) == ([0.8, 0.9], [0.1, 0.1])


def test_the_models_are_fitted_to_the_nearest_results_of_the_centres_category():
    points = np.random.default_rng(0).random((60, 3))
    axes = Axes.of(3, levels=[0, 0, 2], categorical=[False, False, True])
    context = knowing(points, values := points.sum(axis=1), axes=axes)
    sample, best = nearest(begin(TrustRegion(), context).region, context), points[values.argmin()]
    alike = np.flatnonzero((points[:, 2] < 0.5) == (best[2] < 0.5))
    rows = sorted(alike, key=lambda row: np.hypot(*(points[row] - best)[:2]))[: len(sample.steps)]
    assert 6 <= len(rows) < len(alike) and sample.changes == pytest.approx(values[rows] - values.min())


def test_each_violation_costs_its_own_penalty_and_one_without_a_penalty_is_a_failure():
    region = regions.new_region(CENTRE, score(np.ones(1))[0], 0.5, Axes.of(2))
    region.penalties = np.array([10.0, 100.0])
    constraints = np.array([[-1, -1, -1], [0.5, -1, 0], [0.5, 0.25, 0], [0, 0, 0.1]])
    assert regions.merits(region, score(np.arange(4.0)), constraints).tolist() == [0, 6, 32, np.inf]


def test_the_region_takes_the_shape_of_a_valley_and_the_run_ends_on_its_floor():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0] * [1, 10, 100]

    def valley(points):
        return 1 + (((points - 0.3) @ turn) ** 2).sum(axis=1)

    context = knowing(np.full((1, 3), 0.6), valley(np.full((1, 3), 0.6)))
    best = run(solver := begin(TrustRegion(), context), context, valley, 400)
    assert best.point == pytest.approx(0.3, abs=1e-6)
    assert solver.status(context).converged and context.told < 200
    assert np.linalg.cond(turn.T @ solver.region.metric) < 10  # It began at 100.


def test_its_forecast_lies_below_what_it_goes_on_to_reach_but_not_by_much_at_the_end():
    solver, context = at_centre(function := quadratic([0.56, 0.42]), 0.2)
    forecasts = []
    while not solver.status(context).converged:
        run(solver, context, function, 1)
        forecasts.append(solver.status(context).forecast)
    assert max(forecasts) <= value_of(context.incumbent.score) and forecasts[-1] == pytest.approx(1)


def test_a_region_in_which_everything_fails_retreats_towards_the_incumbent():
    context = knowing([[0.2, 0.2]], [1.0])
    solver = begin(TrustRegion(), context, Start(np.array([0.9, 0.9])))
    run(solver, context, lambda points: np.full(len(points), np.nan), 1)
    solver.prepare(context)
    x, y = solver.region.centre
    assert solver.region.score == FAILED and 0.2 < x == y < 0.9
