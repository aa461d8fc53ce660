import csv
import io

import numpy as np
import pandas as pd
import pytest

from olshade_plugins import OLSHADE, Categorical, Float, Integer, Outcome, minimize, pareto_search

BOX = [(-5, 5)] * 2
MIXED = {
    "rate": Float(1.2345678901234567e-4, 0.1 + 0.2, log=True),
    "gap": Float(0, 1, step=1 / 3),
    "holes": Integer(0, 8, step=2),
    "kind": Categorical([None, "a", "07", 2, 0.1 + 0.7, (1, 2), True]),
}


def bowl(x):
    return ((x - 1) ** 2).sum()


def simulate(x):
    if x["holes"] == 8:
        raise RuntimeError("no, not eight")
    return Outcome(x["rate"] + x["gap"] + len(str(x["kind"])), [1 - x["holes"], -1], (x["gap"] - 1) / 1e4 / 2)


def never(x):
    pytest.fail("An evaluation was spent.")


def as_csv(result):
    return io.StringIO(pd.DataFrame(result.evaluations).to_csv() + ",,,,,,,,,,,,,,\n")


@pytest.fixture(scope="module")
def first():
    x0 = {"rate": MIXED["rate"].low, "gap": 0, "holes": 2, "kind": None}
    return minimize(simulate, MIXED, 40, seed=1, x0=x0, catch=RuntimeError, maximize=True)


@pytest.mark.parametrize(
    "form",
    [
        lambda result: result,
        lambda result: result.evaluations,
        lambda result: pd.DataFrame(result.evaluations).iloc[:, ::-1],
        lambda result: pd.read_csv(as_csv(result)),
        lambda result: pd.read_csv(as_csv(result)).add_prefix(" "),
        lambda result: pd.read_csv(as_csv(result)).convert_dtypes(),
        lambda result: list(csv.DictReader(as_csv(result))),
    ],
)
def test_a_table_comes_back_whole_in_any_form(first, form):
    second = minimize(simulate, MIXED, 3, seed=1, evaluated=form(first), catch=RuntimeError, maximize=True)
    old, new = pd.DataFrame(first.evaluations), pd.DataFrame(second.evaluations)
    assert second.nfev == 3 and len(new) == 43 and second.fun >= first.fun - 1e-12
    assert (new["solver"] == "earlier").tolist() == [True] * 40 + [False] * 3
    pd.testing.assert_frame_equal(new[:40].drop(columns="solver"), old.drop(columns="solver"), rtol=1e-9)


@pytest.mark.parametrize("search", [minimize, pareto_search])
def test_nothing_is_called_again_even_with_the_same_seed_and_start(search):
    f, seen = bowl if search is minimize else lambda x: [bowl(x), bowl(-x)], []
    earlier = search(f, BOX, 6, seed=1, x0=[0.3, 0.1])
    search(lambda x: seen.append(tuple(x)) or f(x), BOX, 30, seed=1, x0=[0.3, 0.1], evaluated=earlier)
    assert len(set(seen) - set(zip(earlier.evaluations["x0"], earlier.evaluations["x1"], strict=True))) == 30


def test_the_search_learns_from_points_and_values():
    points = np.random.default_rng(0).uniform(-5, 5, (40, 2))
    values = [bowl(x) for x in points]
    assert minimize(bowl, BOX, 10, seed=1, evaluated=(points, values)).fun < min(values) / 10
    assert OLSHADE(BOX, evaluated=(points.tolist(), values), maximize=True).best.fun == max(values)


def test_earlier_results_may_leave_nothing_to_do():
    assert minimize(never, BOX, target=1, evaluated=([[1, 1]], [0.0])).nfev == 0
    assert "exhausted" in minimize(never, [Integer(0, 1)], evaluated=([0, 1], [5, 4])).message


@pytest.mark.parametrize(
    "empty", [[], {}, ([], []), pd.DataFrame({"x0": [None], "x1": [None], "value": [None]})]
)
def test_no_earlier_results_change_nothing(empty):
    assert minimize(bowl, BOX, 5, seed=1, evaluated=empty).fun == minimize(bowl, BOX, 5, seed=1).fun


def test_earlier_constraints_keep_their_columns_however_the_functions_are_cut():
    earlier = [[0, 0]], [Outcome(2.0, [-1, -2, -3], 0.0)]
    functions = {"constraints": [lambda x: -4, lambda x: -5], "equalities": lambda x: 1e-5}
    table = minimize(lambda x: Outcome(3.0, -6), BOX, 1, evaluated=earlier, **functions).evaluations
    rows = pd.DataFrame(table).filter(regex="constraint|equality").to_numpy().tolist()
    assert rows == [[-1, -2, -3, 0], [-4, -5, -6, 1e-5]]


TABLE = pd.DataFrame({"x0": [0.0, 1.0], "x1": [0.0, 2.0], "value": [2.0, 1.0]}, index=[10, 11])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"evaluated": TABLE.drop(columns="x1")}, "no column 'x1'"),
        (
            {"evaluated": TABLE.rename(columns={"value": "loss"})},
            "no column 'value'. It has 'x0', 'x1', 'loss'",
        ),
        ({"evaluated": TABLE.assign(x1=[None, 1])}, "'x1' in row 10 of evaluated is empty"),
        ({"evaluated": TABLE.assign(value=["2", "1,5"])}, "'value' in row 11 of evaluated is '1,5'"),
        ({"evaluated": TABLE.assign(constraint1=0)}, "no column 'constraint0'"),
        ({"evaluated": TABLE[["x0", "x1", "x1", "value"]]}, "'x1' twice"),
        ({"evaluated": TABLE, "constraints": never}, "no column 'constraint0'"),
        ({"evaluated": TABLE, "bounds": [(0, 1), Categorical([0, 1])]}, "row 11 .* not among"),
        ({"evaluated": TABLE, "bounds": [(0, 1), Categorical([0, "2", "02"])]}, "row 11 .* any of several"),
        ({"evaluated": ([[0, 0], [1]], [1, 2])}, "Row 1 of evaluated's points"),
        ({"evaluated": ([[0, 0]], [1, 2])}, "got 2 for 1"),
        ({"evaluated": "table.csv"}, "Read a file first"),
    ],
)
def test_a_wrong_table_is_refused_by_column_and_row(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        minimize(never, **{"bounds": BOX, "budget": 5} | options)


def test_an_outcome_with_constraints_that_the_table_lacks_is_refused_at_once():
    with pytest.raises(ValueError, match="'constraint0' is missing"):
        minimize(lambda x: Outcome(0.0, 1.0), BOX, 5, evaluated=TABLE)


def test_a_rerun_takes_earlier_results_once_and_refuses_others(tmp_path):
    options = {"seed": 1, "checkpoint": tmp_path / "search.npz"}
    for budget, evaluated in (3, TABLE), (5, None), (7, TABLE):
        assert (
            len(minimize(bowl, BOX, budget, evaluated=evaluated, **options).evaluations["value"])
            == 2 + budget
        )
    with pytest.raises(ValueError, match="differs in evaluated"):
        minimize(never, BOX, 9, evaluated=TABLE[:1], **options)


@pytest.mark.parametrize("flags", [[True, False], ["TRUE", "FALSE"], [1, None]])
def test_a_row_that_is_marked_as_failed_is_a_failure_whatever_its_value(flags):
    table = {"x0": [0, 1], "x1": [0, 1], "value": [-999, -1], "failed": flags}
    assert OLSHADE(BOX, evaluated=table).best.fun == -1


def test_a_byte_order_mark_and_decomposed_accents_are_read_and_a_wrong_separator_is_named():
    space = {"drink": Categorical(["tea", "caf\u00e9"])}
    rows = list(csv.DictReader(["\ufeffdrink,value", "cafe\u0301,1"]))
    assert OLSHADE(space, evaluated=rows).best.x == {"drink": "caf\u00e9"}
    with pytest.raises(ValueError, match="separator"):
        OLSHADE(space, evaluated=list(csv.DictReader(["drink;value", "tea;1"])))


def test_one_row_of_a_dataframe_can_be_told():
    optimizer = OLSHADE({"a": (0, 1), "b": (0, 1)})
    optimizer.tell(pd.DataFrame({"b": [0.1], "a": [0.9]}).iloc[0], 2.0)
    assert optimizer.best.x == {"a": 0.9, "b": 0.1}
