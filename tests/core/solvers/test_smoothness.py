import numpy as np
import pytest

from olshade_plugins.core import Results, State, search
from olshade_plugins.core.solvers.smoothness import NUDGE

RNG = np.random.default_rng(0)


def bowl(points):
    return ((points - 0.3) ** 2).sum(axis=1)


@pytest.mark.parametrize(
    ("function", "limit", "exact"),
    [
        (bowl, None, True),
        (lambda x: 1e-30 * np.abs(x - 0.3).max(axis=1), None, True),
        (lambda x: bowl(x) + RNG.normal(0, 0.01, len(x)), None, False),
        (lambda x: bowl(x).round(2), None, False),
        (lambda x: 0.0 * bowl(x), lambda x: bowl(x)[:, None], True),
    ],
    ids=["smooth", "kinked", "noisy", "plateaus", "only a constraint"],
)
def test_one_evaluation_tells_exact_results_from_noise_and_plateaus(function, limit, exact):
    engine, operators = search(state := State.start(3, seed=1)), []
    batch = next(engine)
    while state.told < 25:
        operators += batch.tickets[:, 1].tolist()
        constraints = limit and limit(batch.points)
        batch = engine.send(
            Results(batch.points, function(batch.points), batch.tickets, constraints=constraints)
        )
    assert operators.count(NUDGE) == 1 and state.policy.smooth is exact
