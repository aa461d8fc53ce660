"""What is recommended, and what reaches the core of a candidate's constraints."""

import math
from pathlib import Path

import nevergrad as ng
import pytest

from olshade_plugins.core.batch import ABSENT, join
from olshade_plugins.driving.driver import Driver
from olshade_plugins.nevergrad import OLSHADEOptimizer, host
from tests.nevergrad.running import bowl, box, drive, make

pytestmark = pytest.mark.filterwarnings("ignore::nevergrad.common.errors.LossTooLargeWarning")


def beyond_two(x):
    return x[0] - 2.0


def below_zero(value):
    return bool(value["x"][1] < 0)


def undefined_below_two(x):
    return 1.0 if x[0] >= 2 else math.nan


def tell_at(optimizer, value, *result):
    optimizer.tell(optimizer.parametrization.spawn_child(new_value=value), *result)


@pytest.fixture
def handed(monkeypatch):
    parts, tell = [], Driver.tell
    monkeypatch.setattr(
        Driver, "tell", lambda driver, results: parts.append(results) or tell(driver, results)
    )
    return parts


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize(
    "told",
    [
        [(3, 1e25), (4, 2e25), (5, math.nan)],
        [(3, 1e11), (4, 1e12), (4, 1e12)],
        [(3, 1.0), (0, 0.0)],
        [(3, 1.0), (4, 0.0, [math.nan])],
    ],
    ids=["clipped", "clipped when repeated", "breaks a cheap constraint", "NaN violation"],
)
def test_the_best_feasible_result_is_recommended(told, noisy):
    space = box(1)
    space.register_cheap_constraint(beyond_two)
    space.function.deterministic = not noisy
    optimizer = make(space)
    for x, *result in told:
        tell_at(optimizer, [x], *result)
    assert (optimizer.recommend().value[0], optimizer.recommend().loss) == told[0]


def test_a_nan_from_a_cheap_constraint_is_a_failure():
    space = box()
    space.register_cheap_constraint(undefined_below_two)
    assert make(space, 40).minimize(bowl).value[0] >= 2


def test_each_constraint_keeps_its_column(handed):
    space = ng.p.Dict(x=box())
    space["x"].register_cheap_constraint(beyond_two)
    optimizer = make(space)
    tell_at(optimizer, {"x": [5, 1]}, 0.0, [0.5, -4])
    space.register_cheap_constraint(below_zero)
    tell_at(optimizer, {"x": [0, 1]}, 0.0)
    tell_at(optimizer, {"x": [3, 1]}, 0.0)
    results = join(handed)
    rows = [[0.5, -4, -3, ABSENT], [ABSENT, ABSENT, 2, ABSENT], [ABSENT, ABSENT, -1, 1]]
    assert results.constraints.tolist() == rows
    assert results.violations.tolist() == [0.5, 2, 1]


def test_candidates_bring_their_margin_and_none_is_rejected(handed):
    space = box()
    space.register_cheap_constraint(beyond_two)
    drive(make(space, 20), bowl, 20)
    results = join(handed)
    margins = 2 - (10 * results.points[:, 0] - 5)
    assert results.constraints[:, 0] == pytest.approx(margins)
    assert margins.max() <= 0 and results.values.max() < 1e300


@pytest.mark.parametrize("archived", [True, False])
def test_a_dump_of_format_1_remembers_its_best_result(archived, monkeypatch):
    if not archived:  # As when Nevergrad clipped every loss.
        monkeypatch.setattr("olshade_plugins.nevergrad.optimizer.CLIPPED_LOSS", -1.0)
    optimizer = OLSHADEOptimizer.load(Path(__file__).parent / "fixtures" / "optimizer-1.pickle")
    best = optimizer.current_bests["minimum"].parameter
    optimizer.tell(optimizer.ask(), 1e9, [-1.0])
    assert optimizer.recommend().loss == best.loss
    assert optimizer.recommend().value == pytest.approx(best.value)


def test_a_private_name_that_nevergrad_lacks_is_named(monkeypatch):
    monkeypatch.delattr(ng.optimizers.base.Optimizer, "_internal_ask_candidate")
    with pytest.raises(ImportError, match=r"_internal_ask_candidate, which Nevergrad .* lacks"):
        host.check_release()
