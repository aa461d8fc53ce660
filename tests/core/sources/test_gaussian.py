import numpy as np

from olshade_plugins.core.cube.axes import Axes
from olshade_plugins.core.ordering import score
from olshade_plugins.core.sources.gaussian.distribution import learn, new_gaussian, sample

AXES, SIZE, SPREAD = Axes.of(10), 40, 1e-4


def decades_grown_on_noise_alone(seed):
    rng, gaussian = np.random.default_rng(seed), new_gaussian(0, SIZE, np.full(10, 0.5), AXES)
    gaussian.spreads[:] = SPREAD
    for _ in range(100):
        learn(gaussian, sample(gaussian, SIZE, AXES, rng), score(rng.random(SIZE)), AXES, 0.0, noisy=True)
    return np.log10(gaussian.spreads / SPREAD).mean()


def test_ranks_that_noise_alone_decides_do_not_shrink_the_spread():
    assert abs(np.mean([decades_grown_on_noise_alone(seed) for seed in range(8)])) < 0.6
