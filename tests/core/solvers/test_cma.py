import numpy as np

from olshade_plugins.core.cube.axes import Axes
from olshade_plugins.core.ordering import score
from olshade_plugins.core.solvers.cma.distribution import learn, new_distribution, sample

AXES, SIZE, STEP_SIZE = Axes.of(10), 40, 1e-4


def decades_grown_on_noise_alone(seed):
    rng, distribution = np.random.default_rng(seed), new_distribution(SIZE, np.full(10, 0.5), AXES)
    distribution.step_sizes[:] = STEP_SIZE
    for _ in range(100):
        learn(
            distribution,
            sample(distribution, SIZE, AXES, rng),
            score(rng.random(SIZE)),
            AXES,
            0.0,
            noisy=True,
        )
    return np.log10(distribution.step_sizes / STEP_SIZE).mean()


def test_ranks_that_noise_alone_decides_do_not_shrink_the_step_size():
    assert abs(np.mean([decades_grown_on_noise_alone(seed) for seed in range(8)])) < 0.6
