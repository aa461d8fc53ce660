"""Features together, in every adapter, judged by the test's own log of the calls.

For more mixes than the few that run by default, set OLSHADE_CROSSINGS to their number.
"""

import os
import sys
from collections import Counter
from itertools import count

import numpy as np
import pytest

from tests.crossing import ADAPTERS, FEATURES, HIGH, LACKING, TOTAL, Case, is_allowed

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning:olshade_plugins",
    "ignore:Clipping very high",
    "ignore:The value nan",
    "ignore::FutureWarning",
)

BUDGET, BUDGET_WITH_RACES = 80, 120
STEPS_PER_EVALUATION = 100_000  # Calls of Python functions. The dearest mixes take a tenth of that.
LARGEST_SHARE, LARGEST_SHARE_WITH_RACES = 0.05, 0.25  # Of the budget, for any one point.


def mix(seed, adapter):
    """The first two mixes have all features between them. The third pools its noise. The rest are random."""
    rng = np.random.default_rng(seed)
    features = {feature for feature in FEATURES if rng.random() < (0.3 if feature == "several" else 0.5)}
    if seed < 2:
        features = set(FEATURES) - ({"several", "resume", "discrete"}, {"noise", "residuals", "late"})[seed]
    features -= LACKING[adapter]
    if "several" in features:
        features.discard("residuals")
    if seed == 2:
        features = features - {"races"} | {"noise"}
    if "several" in features or "noise" not in features:
        features.discard("races")
    if adapter == "optuna" and {"known", "moved"} <= features:  # Known constraints need fixed ranges.
        features.remove(("known", "moved")[seed % 2])
    if adapter == "OLSHADE" and {"integers", "discrete"} <= features:  # Our own move would make repeats.
        features.discard("moved")
    return features


def solved(adapter, features, seed):
    """Give a case and its answers. A search that hangs runs into a limit on steps."""
    case = Case(features, seed, BUDGET_WITH_RACES if "races" in features else BUDGET)
    steps, limit, tracer = count(), STEPS_PER_EVALUATION * case.budget, sys.gettrace()

    def step(*_):
        if next(steps) > limit:
            pytest.fail(f"{sorted(features)} took over {limit:,} steps for {len(case.calls)} evaluations.")

    sys.settrace(step)
    try:
        return case, ADAPTERS[adapter](case)
    finally:
        sys.settrace(tracer)


def test_a_search_that_hangs_fails(monkeypatch):
    monkeypatch.setitem(globals(), "STEPS_PER_EVALUATION", 10)
    monkeypatch.setitem(ADAPTERS, "waiting", lambda case: any("never" in case for _ in count()))
    with pytest.raises(pytest.fail.Exception, match="over 800 steps"):
        solved("waiting", set(), 0)


def draws_at(case, x):
    return [call for call in case.calls if np.allclose(call.x, np.hstack(x).astype(float), rtol=0, atol=1e-9)]


def undominated(rows):
    return {
        tuple(row) for row in rows if not any((other <= row).all() and (other < row).any() for other in rows)
    }


@pytest.mark.parametrize("seed", range(int(os.environ.get("OLSHADE_CROSSINGS", 3))))
@pytest.mark.parametrize("adapter", ADAPTERS)
def test_the_answer_agrees_with_the_log_and_no_point_takes_much_of_the_budget(adapter, seed, request):
    if adapter.lower() not in ("minimize", "olshade"):
        pytest.importorskip(adapter)
    if "races" in (features := mix(seed, adapter)):
        request.getfixturevalue("early_races")
    case, answers = solved(adapter, features, seed)

    points = np.array([call.x for call in case.calls])
    assert len(points) == case.budget + len(case.earlier) and points.min() >= 0 and points.max() <= HIGH
    assert "integers" not in case or (points[:, :2] % 1 == 0).all()
    assert "moved" not in case or points[:, :2].sum(axis=1).max() <= TOTAL + 1e-12
    assert "discrete" not in case or (points[:, 2] % 1 == 0).all()
    assert "permutation" not in case or (np.sort(points[:, 3:]) == [0, 1, 2]).all()
    assert "known" not in case or all(map(is_allowed, points))
    # A call that is stopped collects its late results at once, and so differs.
    if "resume" in case and not ("late" in case and adapter in ("minimize", "scipy")):
        unbroken = solved(adapter, case.features - {"resume"}, seed)[0]
        assert np.array_equal(points, [call.x for call in unbroken.calls])
    share = max(Counter(map(tuple, points)).values()) / case.budget
    assert share <= (LARGEST_SHARE_WITH_RACES if "races" in case else LARGEST_SHARE)

    feasible = [call.values for call in case.calls if call.is_feasible]
    if "noise" not in case or ("several" in case and adapter == "optuna"):  # Optuna picks its own front.
        assert {tuple(answer.values) for answer in answers} == undominated(feasible)
        for answer in answers:
            assert tuple(answer.values) in [tuple(call.values) for call in draws_at(case, answer.x)]
        return
    # A draw that is five deviations inside a noisy constraint leaves no doubt that a point is feasible.
    if any(call.is_feasible and max(call.inequalities, default=-1) < -0.5 for call in case.calls):
        assert len(answers) == 1 or ("several" in case and answers)
    assert len(undominated([np.array(answer.values) for answer in answers])) == len(answers)
    for answer in answers:
        draws = [call for call in draws_at(case, answer.x) if np.isfinite(call.values).all()]
        assert any(call.is_feasible for call in draws)
        values, error = [call.values[0] for call in draws], answer.standard_error
        if "races" in case:
            assert min(values) - 1e-9 <= answer.values[0] <= max(values) + 1e-9
            assert np.isnan(error) or 0 < error <= np.ptp(values)
        else:
            means, deviation = case.moments(answer.x)
            assert answer.values == pytest.approx(means, abs=4 * np.fmin(error, deviation))
            assert np.isnan(error) or 0 < error < 1.5 * deviation
