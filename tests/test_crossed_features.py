"""Features together, in every adapter, judged by the test's own log of the calls.

For more mixes than the few that run by default, set OLSHADE_CROSSINGS to their number.
"""

import os
from collections import Counter

import numpy as np
import pytest

from tests.crossing import ADAPTERS, FEATURES, HIGH, TOTAL, Case

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning:olshade_plugins",
    "ignore:Clipping very high",
    "ignore:The value nan",
    "ignore::FutureWarning",
)

BUDGET, BUDGET_UNDER_NOISE = 80, 160
LARGEST_SHARE, LARGEST_SHARE_UNDER_NOISE = 0.05, 0.25  # Of the budget, for any one point.


def mix(seed):
    """The first mix has all but several objectives, and the second all but noise. The rest are random."""
    if seed < 2:
        return set(FEATURES) - {("several", "noise")[seed]}
    rng = np.random.default_rng(seed)
    return {feature for feature in FEATURES if rng.random() < (0.3 if feature == "several" else 0.5)}


def draws_at(case, x):
    return [call for call in case.calls if np.allclose(call.x, x, rtol=0, atol=1e-9)]


def undominated(rows):
    return {
        tuple(row) for row in rows if not any((other <= row).all() and (other < row).any() for other in rows)
    }


@pytest.mark.parametrize("seed", range(int(os.environ.get("OLSHADE_CROSSINGS", 3))))
@pytest.mark.parametrize("adapter", ADAPTERS)
def test_the_answer_agrees_with_the_log_and_no_point_takes_much_of_the_budget(adapter, seed):
    if adapter.lower() not in ("minimize", "olshade"):
        pytest.importorskip(adapter)
    lacking = {"scipy": {"several"}, "minimize": {"moved"}}.get(adapter, set())
    case = Case(mix(seed) - lacking, seed, BUDGET_UNDER_NOISE if "noise" in mix(seed) else BUDGET)
    answers = ADAPTERS[adapter](case)

    points = np.array([call.x for call in case.calls])
    assert len(points) == case.budget and points.min() >= 0 and points.max() <= HIGH
    assert "integers" not in case or (points[:, :2] % 1 == 0).all()
    assert "moved" not in case or points[:, :2].sum(axis=1).max() <= TOTAL + 1e-12
    share = max(Counter(map(tuple, points)).values()) / case.budget
    assert share <= (LARGEST_SHARE_UNDER_NOISE if "noise" in case else LARGEST_SHARE)

    feasible = [call.values for call in case.calls if call.is_feasible]
    if "noise" not in case or "several" in case:
        assert {tuple(answer.values) for answer in answers} == undominated(feasible)
        for answer in answers:
            assert tuple(answer.values) in [tuple(call.values) for call in draws_at(case, answer.x)]
        return
    # A draw that is five deviations inside a noisy constraint leaves no doubt that a point is feasible.
    if any(call.is_feasible and max(call.inequalities, default=-1) < -0.5 for call in case.calls):
        assert len(answers) == 1
    for answer in answers:
        draws = [call for call in draws_at(case, answer.x) if np.isfinite(call.values).all()]
        values = [call.values[0] for call in draws]
        assert min(values) - 1e-9 <= answer.values[0] <= max(values) + 1e-9
        assert any(call.is_feasible for call in draws)
        assert np.isnan(answer.standard_error) or 0 < answer.standard_error <= np.ptp(values)
