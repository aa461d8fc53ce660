import nevergrad as ng
import numpy as np
import pytest

import olshade_plugins.nevergrad  # noqa: F401


@pytest.mark.parametrize("optimum", [0.5, 3000.0])
def test_an_unbounded_bowl_is_solved_without_wandering_far_past_it(optimum):
    space, seen = ng.p.Array(shape=(4,)), []
    space.random_state = np.random.RandomState(1)
    optimizer = ng.optimizers.registry["OLSHADE-CS"](space, budget=300)
    best = optimizer.minimize(lambda x: seen.append(x.copy()) or ((x - optimum) ** 2).sum())
    assert best.value == pytest.approx(optimum, abs=1e-4)
    assert np.abs(seen).max() < 1000 * optimum
