"""A spreadsheet as the only state of a search."""

import csv
import io
import pickle

import numpy as np
import pandas as pd
import pytest

from olshade_plugins import (
    OLSHADE,
    Categorical,
    Float,
    Integer,
    Outcome,
    least_squares,
    minimize,
    pareto_search,
    read_checkpoint,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*cannot be its answer")

SPACE = {"a": (0, 1), "b": (0, 1)}


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def saved(optimizer):
    return read(pd.DataFrame(optimizer.table).to_csv(index=False))


def test_the_table_holds_the_results_and_then_the_pending_candidates():
    optimizer = OLSHADE(SPACE, seed=1, objectives=2)
    assert {"a", "b", "value0", "value1", "pending", "failed"} < set(
        empty := saved(optimizer)
    ) and empty.empty
    asked = optimizer.ask(4)
    optimizer.tell([asked[2], asked[0]], [Outcome([1, 2], -1, extras={"log": "x"}), np.nan])
    table = pd.DataFrame(pickle.loads(pickle.dumps(optimizer)).table)
    assert table[["a", "b"]].to_dict("records") == [asked[index].x for index in (2, 0, 1, 3)]
    assert table["pending"].tolist() == [False, False, True, True] and table["number"].tolist() == [
        0,
        1,
        2,
        3,
    ]
    assert table["failed"].tolist() == [False, True, False, False] and table["log"].tolist() == [
        "x",
        "",
        "",
        "",
    ]
    assert table[["value0", "value1", "constraint0"]][1:].isna().all(axis=None)


@pytest.mark.parametrize("seeds", [(1, 1, 1), (1, 2, 3)])
def test_pending_rows_stay_pending_and_are_not_proposed_again(seeds):
    table = None
    for seed in seeds:
        optimizer = OLSHADE(
            [Integer(0, 2), Categorical(["p", "q", "r", "s"])], seed=seed, x0=[1, "q"], evaluated=table
        )
        optimizer.ask(4)
        table = saved(optimizer)
    assert (
        table["pending"].all() and len(table.drop_duplicates(["x0", "x1"])) == 12 and optimizer.best is None
    )


def test_the_next_candidates_keep_away_from_pending_rows():
    gaps = []
    for seed in range(5):
        points = np.random.default_rng(seed).random((8, 4))
        bounds, values = [(0, 1)] * 4, np.sin(5 * points).sum(axis=1)
        first = OLSHADE(bounds, 30, seed=1, evaluated=(points, values))
        (pending,) = first.ask()
        (following,) = OLSHADE(bounds, 30, seed=1, evaluated=saved(first)).ask()
        gaps.append(np.abs(following.x - pending.x).max())
    assert np.median(gaps) > 0.05


def test_a_call_leaves_pending_rows_alone_and_still_sees_the_space_run_out(tmp_path):
    options = {"target": -1, "checkpoint": tmp_path / "search.npz"}
    table = {"x0": [0, 1], "value": [None, 1], "pending": [True, False]}
    minimize(sum, [Integer(0, 3)], evaluated=table, callback=lambda _: True, **options)
    result = minimize(sum, [Integer(0, 3)], **options)
    assert sorted(result.evaluations["x0"]) == [1, 2, 3] and "exhausted" in result.message


def test_a_row_is_a_result_once_it_is_filled_in_and_what_was_entered_is_never_lost():
    text = """a,b,value,constraint0,pending,failed,note
0.1,0.1,5,-1,TRUE,,done
0.2,0.2,,,TRUE,yes,spilt
,,,,,,
0.3,0.3,1,,TRUE,,half
0.4,0.4,,,TRUE,,Monday
"""
    with pytest.warns(UserWarning, match="'constraint0' in row 3 .* stays pending"):
        optimizer = OLSHADE(SPACE, evaluated=read(text))
    optimizer = pickle.loads(pickle.dumps(optimizer))
    table = saved(optimizer)
    assert table["note"].tolist() == ["done", "spilt", "half", "Monday"] and table["value"][2] == 1
    assert (optimizer.best.fun, table["pending"].sum(), table["failed"].sum()) == (5, 2, 1)
    optimizer.tell([{"a": 0.4 + 1e-16, "b": 0.4}], [2.0], [-1.0])
    assert saved(optimizer)[["note", "pending"]][2:].to_numpy().tolist() == [
        ["Monday", False],
        ["half", True],
    ]


@pytest.mark.parametrize("marks", ["", ",failed", ",pending"])
def test_an_unmarked_row_without_a_value_is_a_failure_with_a_warning(marks):
    with pytest.warns(UserWarning, match="'value' in row 1 of evaluated is empty.*failed") as warned:
        table = OLSHADE(SPACE, evaluated=read(f"a,b,value{marks}\n0,0,1\n1,1,\n0,1,\n")).table
    assert table["failed"].tolist() == [False, True, True] and len(warned) == 1


@pytest.mark.parametrize("reader", [read, lambda text: list(csv.DictReader(io.StringIO(text)))])
def test_headings_match_whatever_their_case_and_blanks(reader):
    text = " A ,b\u00a0,VALUE,Constraint0, Failed,PENDING,,\n"
    text += "0,0,0,-1,Yes,,,\n0,1,1,1,,,,\n1,1,2,\u22121,,,,\n1,0,,,,y,,\n"
    optimizer = OLSHADE(SPACE, evaluated=reader(text))
    assert optimizer.best.fun == 2 and optimizer.table["pending"].sum() == 1
    assert set(optimizer.table) == set(OLSHADE(SPACE).table) | {"constraint0", "violation"}


def test_names_that_differ_only_in_case_stay_apart():
    table = {"t": [0.1], "T": [0.2], "Value": [0.3], "value": [4.0]}
    best = OLSHADE({"T": (0, 1), "t": (0, 1), "Value": (0, 1)}, evaluated=table).best
    assert (best.x, best.fun) == ({"T": 0.2, "t": 0.1, "Value": 0.3}, 4.0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,value,failed\n0,0,1,\n1,1,0,x", "'failed' in row 1 of evaluated is 'x'"),
        ("a,b,value,failed\n0,0,1,2", "'failed' in row 0 of evaluated is '2'"),
        ("a,b,value,pending\n0,0,,soon", "'pending' in row 0 of evaluated is 'soon'"),
        ("a,b,value,failed,Failed\n0,0,1,no,yes", "'failed' twice"),
        ("a,b,value\n0,0,1 kg", "'value' in row 0 of evaluated is '1 kg'"),
        ("a,b,value\n0,inf,1", "'b' in row 0 of evaluated is infinite"),
        ("a,b,value\n0,0,1,5", "Row 0 of evaluated has more cells"),
    ],
)
def test_a_cell_that_is_not_understood_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        OLSHADE(SPACE, evaluated=list(csv.DictReader(io.StringIO(text))))


@pytest.mark.parametrize("choices", [[1, 0.5, 1.0], [1.0, 1], ["1", 1], ["01", 1], [True, "True"]])
def test_choices_that_a_file_confuses_are_refused_and_never_mistaken(choices):
    space = {"kind": Categorical(choices)}
    first = minimize(lambda x: list(map(repr, choices)).index(repr(x["kind"])), space)
    expected, frame = list(map(repr, first.evaluations["kind"])), pd.DataFrame(first.evaluations)
    for table in (first, frame):
        assert list(map(repr, OLSHADE(space, evaluated=table).table["kind"])) == expected
    with pytest.raises(ValueError, match="any of several"):
        OLSHADE(space, evaluated=read(frame.to_csv()))


def test_such_choices_can_be_read_as_text():
    table = read("kind,value\n1,0\n1.0,1", dtype=str)
    assert list(map(repr, OLSHADE({"kind": Categorical([1.0, 1])}, evaluated=table).table["kind"])) == [
        "1",
        "1.0",
    ]


def test_the_table_of_a_fit_with_another_loss_is_refused_or_warned_of():
    def fit(evaluated=None, **loss):
        return least_squares(lambda x: x - 0.3, [(0, 1)], 3, evaluated=evaluated, **loss)

    robust = read(pd.DataFrame(fit(loss="cauchy", f_scale=0.1).evaluations).to_csv())
    assert set(fit(robust, loss="cauchy", f_scale=0.1).evaluations["fit_loss"]) == {"cauchy with f_scale=0.1"}
    for loss in ({}, {"loss": "cauchy"}, {"loss": "huber", "f_scale": 0.1}):
        with pytest.raises(ValueError, match="another loss"):
            fit(robust, **loss)
    with pytest.raises(ValueError, match="another loss"):
        OLSHADE([(0, 1)], evaluated=robust).tell([[0.5]], residuals=[[0.2]])
    with pytest.warns(UserWarning, match="may be sums of squares"):
        fit(fit().evaluations, loss="cauchy")


GRID = {"n": Integer(0, 3), "gap": Float(0, 1, step=0.5)}
STRAYS = {"n": [1.4, 7, 2, 0], "gap": [0.5, 1.0, 0.1, 0.0], "value": [-5.0, -6.0, -7.0, 9.0]}


def test_a_row_off_the_grid_or_outside_the_bounds_is_kept_as_it_is_and_is_never_the_answer(tmp_path):
    with pytest.warns(
        UserWarning, match="'n' in row 0 of evaluated is 1.4, which is off the grid.* 3 such"
    ) as warned:
        result = minimize(
            lambda x: 1 + x["n"], GRID, target=0, evaluated=STRAYS, checkpoint=tmp_path / "a.npz"
        )
    table = pd.DataFrame(read_checkpoint(tmp_path / "a.npz").evaluations)
    assert len(warned) == 1 and table[list(STRAYS)][:4].to_dict("list") == STRAYS
    assert result.fun == 1 and "-7" not in result.summary()
    assert result.nfev == 11 and table[["n", "gap"]].iloc[4].tolist() == [2, 0]  # The nearest to the best.


def test_strays_alone_give_no_answer_and_no_front():
    assert OLSHADE([(0, 1)], evaluated=([[2]], [0.0])).best is None
    assert minimize(sum, [(0, 1)], max_time=0, evaluated=([[2]], [0.0])).fun == 1
    assert pareto_search(lambda x: (x[0], 1), [(0, 1)], 5, evaluated=([[2]], [[-1, -1]])).fun.min() >= 0


def test_strays_inform_the_search_and_one_that_is_too_good_does_not_stall_it():
    def bowl(x):
        return ((x - [31, 72, 55]) ** 2).sum()

    points, grid = np.random.default_rng(1).uniform(0, 100, (40, 3)), [Integer(0, 100)] * 3
    values = list(map(bowl, points))
    tried = minimize(bowl, grid, 8, seed=1, evaluated=(points, values)).evaluations["value"][40:]
    assert np.median(tried) < np.quantile(values, 0.1)
    assert minimize(bowl, [(0, 100)] * 3, 100, seed=1, evaluated=([[-50, 0, 0]], [-1e3])).fun < 1e-6
