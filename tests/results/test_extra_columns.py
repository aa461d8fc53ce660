import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from olshade_plugins import OLSHADE, Outcome, least_squares, minimize, pareto_search
from olshade_plugins.results import evaluations

BOX = [(-1, 1)] * 2


@pytest.mark.parametrize(
    ("search", "value"), [(minimize, sum), (pareto_search, tuple), (least_squares, tuple)]
)
def test_extras_are_columns_that_outlast_a_checkpoint_and_go_on_to_the_next_search(search, value, tmp_path):
    def simulate(x):
        extras = {"mass": x[0], "steps": np.int64(2**60), "ok": x[1] > 0, "log": Path(f"{x[0]}.txt")}
        return Outcome(value(x), extras=extras | ({"left": 1} if x[0] < 0 else {}))

    for budget in (4, 9):
        first = search(simulate, BOX, budget, seed=1, checkpoint=tmp_path / "search.npz")
    table = search(simulate, BOX, 3, evaluated=pickle.loads(pickle.dumps(first))).evaluations
    assert np.array_equal(table["mass"], table["x0"]) and table["steps"].tolist() == [2**60] * 12
    assert table["ok"].dtype == bool and np.array_equal(table["ok"], table["x1"] > 0)
    assert table["log"].tolist() == [f"{x}.txt" for x in table["x0"]]
    np.testing.assert_array_equal(table["left"], np.where(table["x0"] < 0, 1, np.nan))


def test_extras_change_no_point_and_may_begin_late():
    calls = []

    def simulate(x):
        calls.append(x)
        return Outcome(x @ x, extras={"call": len(calls)}) if len(calls) > 2 else x @ x

    table = minimize(simulate, BOX, 15, seed=1).evaluations
    assert np.array_equal(table["x0"], minimize(lambda x: x @ x, BOX, 15, seed=1).evaluations["x0"])
    np.testing.assert_array_equal(table["call"], [np.nan] * 2 + list(range(3, 16)))


def test_a_vectorized_function_and_tell_give_a_cell_for_each_point():
    table = minimize(
        lambda x: Outcome(x[:, 0], extras={"y": x[:, 1], "host": "a"}), BOX, 20, vectorized=True
    ).evaluations
    assert np.array_equal(table["y"], table["x1"]) and set(table["host"]) == {"a"}
    optimizer = OLSHADE(BOX)
    optimizer.tell(optimizer.ask(3), [1.0, Outcome(np.nan, extras={"why": "spilt"}), Outcome(2.0)])
    before = optimizer.best
    optimizer.tell(optimizer.ask(1), [Outcome(0.0, extras={"new": 1})])
    assert before.evaluations["why"].tolist() == ["", "spilt", ""] and "new" not in before.evaluations


def test_an_extra_never_takes_the_place_of_another_column():
    def simulate(x):
        return Outcome(x["a"], extras={"a": 7, "Value": 8, "failed": "x", "constraint0": 9})

    first = minimize(simulate, {"a": (0, 1)}, 3)
    table = pd.DataFrame(minimize(simulate, {"a": (0, 1)}, 2, evaluated=first).evaluations)
    assert table["a"].equals(table["value"]) and not table["failed"].any()
    assert table.filter(like="extra_").to_numpy().tolist() == [[7, 8, "x", 9]] * 5


def test_extras_follow_their_rows_when_the_table_is_shortened(monkeypatch):
    monkeypatch.setattr(evaluations, "MOST_NUMBERS", 200)
    table = minimize(lambda x: Outcome(x @ x, extras={"y": x[1]}), BOX, 40).evaluations
    assert len(table["y"]) < 15 and np.array_equal(table["y"], table["x1"])


@pytest.mark.parametrize(
    "extras", [[1], {1: 2}, {"a": [1, 2]}, {"a": {}}, {"a": 1j}, {str(name): 0 for name in range(1001)}]
)
def test_other_extras_are_refused(extras):
    with pytest.raises((TypeError, ValueError), match="extras"):
        minimize(lambda x: Outcome(0.0, extras=extras), BOX, 2)
