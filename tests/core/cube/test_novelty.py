import numpy as np

from olshade_plugins.core import Axes
from olshade_plugins.core.cube.novelty import Novelty, find_untried, fingerprints


def test_copies_of_one_point_become_every_point_of_a_small_space_and_then_repeats():
    axes, points = Axes.of(3, levels=[2, 3, 4], categorical=[False, True, False]), np.full((26, 3), 0.1)
    renewed = Novelty().renew(points, fingerprints(points, axes), axes, np.random.default_rng(0))
    assert len(np.unique(axes.level_of(renewed[:24]), axis=0)) == 24 and len(renewed) == 26


def test_the_walk_goes_on_from_where_points_land_and_reads_the_others_only_as_far_as_needed():
    taken, others = {(0.5, 0.5)}, iter(np.array([[0.5, 0.5], [7.0, 7.0], [8.0, 8.0]]))

    def claim(rows, points):  # Rounding leaves nine points in the cube.
        landed, known = (2 * points).round() / 2, []
        for row, point in zip(rows, map(tuple, landed), strict=True):
            known += [row] * (point in taken)
            taken.add(point)
        return landed, known

    arguments = claim, Axes.of(2), np.random.default_rng(0), [0.5] * 200, others
    points, known = find_untried(np.full((10, 2), 0.5), list(range(1, 10)), *arguments)
    assert not known and set(map(tuple, points)) == taken and len(taken) == 10
    assert next(others).tolist() == [8, 8]
