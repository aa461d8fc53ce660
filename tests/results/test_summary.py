import pickle
import re

import numpy as np
import pytest

from olshade_plugins import OLSHADE, Categorical, Float, Integer, Permutation, minimize, pareto_search
from olshade_plugins.results import result as results

pytestmark = pytest.mark.filterwarnings("error")


def told(function, count=60, dimension=4, **options):
    points = np.random.default_rng(1).random((count, dimension))
    return OLSHADE([(0, 1)] * dimension, evaluated=(points, list(map(function, points))), **options)


@pytest.mark.parametrize("scale", [1e-300, 1.0, 1e300])
def test_importances_are_the_shares_of_the_variance(scale):
    found = told(lambda x: scale * (3 * x[0] - 2 * x[1] + x[2])).best.importances
    assert found == pytest.approx(np.array([9, 4, 1, 0]) / 14, abs=0.04) and found.sum() == pytest.approx(1)


def test_an_interaction_counts_for_both_its_variables():
    found = told(lambda x: (x[0] - 0.5) * (x[1] - 0.5)).best.importances
    assert found == pytest.approx([0.5, 0.5, 0, 0], abs=0.06)


def test_a_long_run_that_crowds_round_its_answer_gives_the_same_shares():
    result = minimize(
        lambda x: x**2 @ [2, 1, 0], [(-1, 1)] * 3, 3000, seed=1, vectorized=True, preset="paper"
    )
    assert result.importances == pytest.approx([0.8, 0.2, 0], abs=0.06)


def test_a_few_huge_values_do_not_hide_the_rest():
    found = told(lambda x: 1e12 if 0.5 < x[3] < 0.53 else x[1]).best.importances
    assert found[1] > 0.8


def test_a_front_gives_the_mean_of_its_objectives_shares():
    found = told(lambda x: (x[0], 1e6 * x[1]), objectives=2).front.importances
    assert found == pytest.approx([0.5, 0.5, 0, 0], abs=0.02)


@pytest.mark.parametrize(
    ("function", "count"),
    [(lambda x: np.sin(1e6 * x[0]), 60), (lambda x: 1.0, 60), (sum, 5), (lambda x: np.nan, 20)],
)
def test_there_are_no_importances_without_a_model_that_predicts(function, count):
    result = told(function, count).best
    assert result.importances is None and "Importance" not in result.summary()


def test_the_model_is_fitted_only_when_asked_and_only_once(monkeypatch):
    calls = []
    monkeypatch.setattr(results, "importances", lambda *_: calls.append(1))
    result = pickle.loads(pickle.dumps(minimize(sum, [(0, 1)], 5, callback=lambda _: False)))
    assert not calls and result.importances is None and result.summary() and calls == [1]


def test_mixed_variables_and_failures():
    def simulate(x):
        if x["gap"] > 0.9:
            raise RuntimeError(f"diverged at\x1b[2J\n{x['gap']}")
        return np.nan if x["gap"] < 0.1 else np.log10(x["rate"]) + 2 * (x["kind"] == "b") + x["order"][0]

    space = {
        "gap": (0, 1),
        "rate": Float(1e-4, 1, log=True),
        "kind": Categorical(["a", "b", "c"]),
        "order": Permutation(3),
        "holes": Integer(1, 9),
        "fixed": (2, 2),
    }
    result = pickle.loads(pickle.dumps(minimize(simulate, space, 80, seed=1, catch=RuntimeError)))
    shares, text, table = result.importances, result.summary(), result.evaluations
    assert min(shares[name] for name in ("rate", "kind", "order")) > 0.1 > shares["gap"] + shares["holes"]
    assert shares["fixed"] == 0 and result.message in text and "\x1b" not in text
    assert re.search(rf"^ +{(table['gap'] > 0.9).sum()}  RuntimeError: diverged", text, re.MULTILINE)
    assert re.search(rf"^ +{(table['gap'] < 0.1).sum()}  No finite result", text, re.MULTILINE)
    assert re.search(r"^At a bound: .*rate \(lower\)", text, re.MULTILINE)


def test_the_other_good_points_are_feasible_and_differ_from_the_answer():
    points, values = [0.5, 0.51, 0.9, 0.88, 0.2, 0.0, 0.7], [9.0, 8.9, 8.0, 7.9, 8.5, 1.0, 0.0]
    optimizer = OLSHADE({"a": (0, 1)}, maximize=True)
    optimizer.tell([{"a": a} for a in points], values, [0, 0, 0, 0, 1, 0, 0])
    rows = [line.split() for line in optimizer.best.summary().splitlines()]
    assert ["value", "9", "8"] in rows and ["a", "0.5", "0.9"] in rows and "bound:" not in str(rows)


def test_a_fronts_summary_shows_a_compromise_and_the_best_in_each_direction():
    earlier = [[0], [0.5], [1]], [[1, 10], [2, 25], [5, 30]]
    front = OLSHADE([(0, 1)], objectives=2, maximize=[False, True], evaluated=earlier).front
    assert ["value1", "25", "10", "30"] in [line.split() for line in front.summary().splitlines()]
    assert "has 0 points" in pareto_search(lambda x: np.nan, [(0, 1)], 2, maximize=[True, False]).summary()


def test_the_summary_of_many_variables_stays_short():
    assert len(told(sum, 20, 500).best.summary().splitlines()) < 35
