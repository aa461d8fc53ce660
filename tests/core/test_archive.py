import numpy as np

from olshade_plugins.core import Results, State
from olshade_plugins.core.absorbing import absorb
from olshade_plugins.core.ordering import value_of


def test_a_full_archive_keeps_the_best_and_the_latest_results_whole():
    rng, state = np.random.default_rng(0), State.start(3, seed=1)
    points = rng.random((5000, 3))
    values = points.sum(axis=1)
    for rows in np.split(np.arange(5000), 50):
        absorb(state, Results(points[rows], values[rows]))
    archive = state.archive
    assert len(archive) < 1500
    assert {*values.argsort()[:100], *range(4500, 5000)} <= set(archive.numbers)
    assert np.array_equal(archive.points, points[archive.numbers])
    assert np.array_equal(value_of(archive.scores), values[archive.numbers])
