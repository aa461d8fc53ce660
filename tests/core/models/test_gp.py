import numpy as np

from olshade_plugins.core import Axes
from olshade_plugins.core.models import gp


def test_a_process_finds_the_one_axis_that_matters_and_predicts_each_column():
    axes, model = Axes.of(4), gp.GaussianProcess()
    points, unseen = np.random.default_rng(0).random((2, 40, 4))

    def columns(x):
        return np.column_stack([np.sin(6 * x[:, 2]), 1000 * np.cos(5 * x[:, 2])])

    gp.fit(model, points, columns(points), axes, steps=30)
    means, deviations = gp.Posterior(model, axes).at(unseen)
    assert model.logs[:4].argmax() == 2
    assert (np.abs(means - columns(unseen)).mean(axis=0) < [0.05, 50]).all()
    assert (np.abs(means - columns(unseen)) < 4 * deviations).all()
