"""When a trust region ends, what it forecasts, and how its radius answers a step."""

import numpy as np
import pytest

from olshade_plugins.core import Axes, State
from olshade_plugins.core.archive import Entry
from olshade_plugins.core.ordering import FAILED, score
from olshade_plugins.core.solvers.trust_region import constrained, fitting
from olshade_plugins.core.solvers.trust_region import region as regions
from olshade_plugins.core.solvers.trust_region.convergence import is_promising
from olshade_plugins.core.solvers.trust_region.sample import Sample, _sample, nearest
from olshade_plugins.core.solvers.trust_region.solver import TrustRegion
from tests.core.turns import begin, knowing


def scored(value, violation=0.0):
    return score(np.array([value], float), np.array([violation]))[0]


def judged(spread, *, constraint=None, promised=None, found=None, rival=FAILED, best=None, values=None):
    """Judge a region whose centre has the value 1, and whose neighbours lie up to `spread` above that."""
    context, violation = State.start(2, seed=1), max(constraint or 0.0, 0.0)
    region = regions.new_region(np.full(2, 0.5), scored(1, violation), 0.5, context.axes)
    values = 1 + spread * np.linspace(0, 1, 5) if values is None else np.array(values)
    constraints = np.empty((5, 0)) if constraint is None else np.full((5, 1), constraint)
    region.centre_constraints, region.penalties = constraints[0], np.ones(constraints.shape[1])
    region.predicted_change, region.rival, region.span = promised, rival, 1.0
    region.found = region.score if found is None else found
    context.constrained = constraint is not None
    context.incumbent = Entry(region.centre, region.found if best is None else best)
    scores = score(values, np.full(5, violation))
    sample = Sample(np.zeros((5, 2)), scores, constraints, values - 1, np.ones(5, bool))
    return is_promising(region, sample, context), region.forecast


@pytest.mark.parametrize(
    ("spread", "situation", "goes_on"),
    [
        (1e-9, {}, True),
        (1e-15, {}, False),
        (1e-7, {"constraint": -1}, True),
        (1e-9, {"constraint": -1}, False),
        (1e-6, {"constraint": -1, "rival": scored(1)}, False),
        (1e-4, {"constraint": -1, "rival": scored(1)}, True),
        (1e-6, {"constraint": -1, "rival": scored(2)}, True),
        (0, {"constraint": -1, "values": [1, 1, 1, 1.1, 1.1]}, False),
        (0, {"constraint": 1, "promised": -0.1}, True),
        (0, {"constraint": 1, "promised": -1e-5}, False),
        (0, {"constraint": 1e-12, "promised": -1e-12}, True),
        (0, {"constraint": 1e-12, "promised": -1e-12, "found": scored(2)}, True),
        (0, {"constraint": 1e-12, "promised": -1e-12, "found": scored(1)}, False),
        (0, {"constraint": 1e-12, "promised": -1e-12, "best": scored(0)}, False),
    ],
    ids=[
        "digits are left",
        "none are",
        "eight digits under constraints",
        "and no more",
        "it only matches an earlier region",
        "it may yet beat that",
        "it has beaten that",
        "the values are rounded",
        "feasibility is within reach",
        "feasibility is out of reach",
        "a hair from feasibility",
        "the same with a poor feasible result",
        "the same with as good a feasible result",
        "the same behind another solver",
    ],
)
def test_a_region_goes_on_only_while_it_can_gain(spread, situation, goes_on):
    assert judged(spread, **situation)[0] == goes_on


@pytest.mark.parametrize(("spread", "promised", "hope"), [(0.01, None, 0.3), (0.01, -0.1, 3), (6, -0.1, 6)])
def test_the_forecast_follows_the_larger_of_the_promise_and_the_variation(spread, promised, hope):
    assert judged(spread, promised=promised)[1] == pytest.approx(1 - hope)


@pytest.mark.parametrize(
    ("helped", "successful", "reach", "factor"),
    [(1, 1, 1, 1.9), (1, 1, 0.01, 0.55), (1, 0, 1, 1.5), (1, 0, 0.01, 0.84), (0, 0, 1, 0.84)],
)
def test_the_radius_follows_the_step_but_not_all_the_way_down(helped, successful, reach, factor):
    assert regions._verdict(helped, successful, reach) == pytest.approx(factor)


def test_a_late_verdict_counts_less_and_a_late_loss_least():
    def logarithm(factor, lag):
        region = regions.new_region(np.zeros(1), scored(1), 0.5, Axes.of(1))
        region.radius, region.lag = 1.0, lag
        regions._resize(region, factor)
        return np.log2(region.radius)

    assert [logarithm(2, 0), logarithm(0.5, 0)] == [1, -1]
    assert 0 < -logarithm(0.5, 50) < logarithm(2, 50) < 1


def test_the_metric_narrows_along_the_greatest_curvature_and_keeps_its_volume():
    region = regions.new_region(np.zeros(3), scored(1), 0.5, Axes.of(3))
    stretch = fitting._bend_metric(region, np.eye(3), np.array([1e-9, 1.0, 1e9]))
    assert stretch == pytest.approx([25**0.1, 1, 25**-0.1])  # It believes a factor of 25 at most.
    assert region.metric @ region.inverse_metric == pytest.approx(np.eye(3))


def test_only_an_axis_that_does_not_matter_is_released_and_then_spans_the_box():
    region = regions.new_region(np.full(2, 0.5), scored(1), 0.5, axes := Axes.of(2))
    region.gradient, region.radius = np.array([1.0, 1e-6]), 0.01
    fitting._release_idle_axes(region, 0.01, axes)
    assert region.idle.tolist() == [1]
    assert region.radius * region.metric.diagonal() == pytest.approx([0.01, 2])


def test_a_huge_value_is_left_out_of_the_fit_and_a_failure_is_kept_as_unknown():
    sample = _sample(np.zeros((6, 1)), score(np.array([1, 2, 3, 4, 1e12, np.nan])), np.empty((6, 0)))
    assert sample.changes.tolist() == [0, 1, 2, 3, 0] and sample.known.tolist() == [True] * 4 + [False]


def test_a_new_region_far_from_the_incumbent_is_fitted_only_to_later_results():
    points = np.random.default_rng(0).random((20, 2))
    context = knowing(points, np.arange(20.0))
    region = begin(TrustRegion(), context).region
    region.since = 15
    assert sorted(nearest(region, context).changes) == [0, 15, 16, 17, 18, 19]
    region.since = 19
    assert nearest(region, context) is None


def test_only_the_bounds_within_reach_limit_a_step():
    context = State.start(2, seed=1)
    region = regions.new_region(np.array([0.98, 0.5]), scored(1), 0.5, context.axes)
    region.radius = 0.01
    limits = constrained._limits(region, context)
    assert limits.normals.tolist() == [[1, 0]] and limits.levels == pytest.approx([0.02])
