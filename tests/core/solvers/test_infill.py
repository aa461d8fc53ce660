"""Surrogate infill, on a problem whose front is a known line."""

import numpy as np
import pytest

from olshade_plugins.core.solvers.infill.patch import choose_patch
from olshade_plugins.core.solvers.infill.solver import SurrogateInfill, _directions, _unlike
from tests.core.turns import knowing

POINTS = np.random.default_rng(0).random((70, 3))


def excess(points):
    """It is 0 on the front, along which the first variable trades one objective for the other."""
    return ((points[:, 1:] - 0.3) ** 2).sum(axis=1)


def pair(points):
    return np.column_stack([points[:, 0], 1 - points[:, 0]]) + excess(points)[:, None]


def proposals(points, values, constraints=None):
    context = knowing(points, values, constraints, objectives=2)
    return np.vstack(
        [SurrogateInfill().propose(context, np.random.default_rng(seed))[0] for seed in range(8)]
    )


def test_a_patch_predicts_the_scaled_objectives_and_knows_which_way_is_down():
    context, rng = knowing(POINTS, pair(POINTS), objectives=2), np.random.default_rng(0)
    patch, unseen, front = choose_patch(context, rng), rng.uniform(0.2, 0.8, (20, 3)), context.front.values
    scaled = (pair(unseen) - front.min(axis=0)) / np.ptp(front, axis=0)
    assert patch.predict(unseen)[0] == pytest.approx(scaled, abs=0.03)
    directions = _directions(patch, starts := unseen[excess(unseen) > 0.05], rows := np.zeros(200, int), rng)
    # Half of them are meant to descend. Of random ones, few would gain in both objectives.
    assert (pair(starts[rows] + 1e-6 * directions) < pair(starts[rows])).all(axis=1).mean() > 0.4


def test_its_points_lie_far_nearer_the_front_than_the_results_did():
    assert np.median(excess(proposals(POINTS, pair(POINTS)))) < np.quantile(excess(POINTS), 0.02)


def test_it_fills_the_gap_in_a_front():
    front = np.column_stack([np.r_[0:0.4:12j, 0.7:1:9j], np.full((21, 2), 0.3)])
    points = np.vstack([POINTS[excess(POINTS) > 0.2], front])
    places = proposals(points, pair(points))[:, 0]
    assert ((places > 0.42) & (places < 0.68)).mean() > 0.6


def test_it_keeps_to_the_edge_of_a_constraint_that_cuts_off_the_front():
    places = proposals(POINTS, pair(POINTS), 0.5 - POINTS[:, 1:2])[:, 1]
    assert 0.5 <= np.median(places) < 0.53


def test_it_keeps_out_of_a_region_that_fails():
    places = proposals(POINTS, np.where(POINTS[:, :1] > 0.5, np.nan, pair(POINTS)))[:, 0]
    assert (places < 0.55).mean() > 0.9


def test_a_batch_passes_over_the_twin_of_a_point_that_it_has():
    predictions = np.array([[0.2, 0.6], [0.5, 0.3], [0.2001, 0.5999], [0.9, 0.1]])
    assert _unlike(predictions, np.array([0.29, 0.2, 0.3, 0.1]), 3) == [2, 1, 3]
