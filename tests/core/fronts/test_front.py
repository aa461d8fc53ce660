import numpy as np
import pytest

from olshade_plugins.core.fronts.dominance import ideal_and_range
from olshade_plugins.core.fronts.front import Front
from olshade_plugins.core.fronts.gain import gains
from olshade_plugins.core.fronts.order import standings
from olshade_plugins.core.models import rbf


def numbered(count):
    return np.arange(count, dtype=float)[:, None]


@pytest.mark.parametrize("objectives", [2, 4])
@pytest.mark.parametrize("portion", [1, 400])
def test_the_front_is_the_first_of_each_undominated_value_however_rows_arrive(objectives, portion):
    values = np.random.default_rng(1).integers(8, size=(400, objectives)).astype(float)
    values[:, -1] -= values[:, :-1].sum(axis=1)
    front = Front.empty(1, objectives)
    for first in range(0, 400, portion):
        front.add(numbered(400)[first : first + portion], values[first : first + portion])
    expected = [
        row
        for row, own in enumerate(values)
        if not ((values <= own).all(axis=1) & ((values < own).any(axis=1) | (np.arange(400) < row))).any()
    ]
    assert front.points[:, 0].tolist() == expected


def test_failed_and_infeasible_results_stay_off_the_front():
    front = Front.empty(1, 2)
    values = np.array([[0, np.nan], [-np.inf, 0], [0, 0], [0, 0], [5, 5]])
    front.add(numbered(5), values, np.array([0, 0, 1e-9, np.nan, 0]))
    assert front.points.tolist() == [[4]]


@pytest.mark.parametrize("units", [(1, 1), (1e9, 1), (1e-200, 1e300)])
def test_a_full_front_is_thinned_evenly_and_keeps_its_ends(units):
    first = np.random.default_rng(2).random(3000) ** 3
    front = Front.empty(1, 2, capacity=100)
    front.add(first[:, None], np.column_stack([first, 1 - first]) * units)
    kept = np.sort(front.points[:, 0])
    assert 80 <= len(front) <= 100 and (kept[0], kept[-1]) == (first.min(), first.max())
    assert np.diff(kept).max() < 3 / 80


def test_a_point_that_leads_by_a_hair_at_any_price_sets_no_unit():
    corners = np.vstack([np.eye(3) + 1e-3, [0, 0, 50]])
    assert ideal_and_range(corners, corners)[1] == pytest.approx([1, 1, 1], abs=0.01)


def test_results_stand_by_violation_then_by_front_then_by_crowding():
    values = np.array([[0, 0], [6, 6], [5.1, 4.99], [5, 5], [0, 10], [10, 0], [np.inf, np.inf]])
    scores, _ = standings(values, np.array([1, 0, 0, 0, 0, 0, np.inf]), 0.0, 3)
    assert scores.argsort().tolist() == [4, 5, 3, 2, 1, 0, 6]


def test_a_gain_is_the_root_of_the_area_gained_or_the_distance_behind():
    front = np.array([[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]])
    values = np.array([[0.25, 0.75], [0.25, 0.25], [0.75, 0.6]])
    assert gains(values, front) == pytest.approx([0.25, (0.75**2 - 0.25) ** 0.5, -0.1])


def test_the_model_learns_a_bowl_and_its_slopes():
    points, unseen = np.random.default_rng(3).random((2, 40, 3))
    model = rbf.fit(points, ((points - 0.3) ** 2).sum(axis=1, keepdims=True))
    assert rbf.predict(model, unseen)[0][:, 0] == pytest.approx(((unseen - 0.3) ** 2).sum(axis=1), abs=0.01)
    assert rbf.slopes(model, unseen, 1)[0] * model.typical == pytest.approx(2 * (unseen - 0.3), abs=0.05)
