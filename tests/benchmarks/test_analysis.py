"""Scores, ranks and tests, against values worked out from their definitions."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.experiment import Cell
from benchmarks.experiments import EXPERIMENTS
from benchmarks.report import published, ranks, scores, statistics
from benchmarks.report.frame import load
from benchmarks.store import Key, Outcome, Store


def stored(directory, errors, functions=("1",)):
    """Load BBOB results given as {optimizer: errors on function 1, instance by instance}."""
    store = Store(directory)
    for name, values in errors.items():
        store.append("bbob", name, {Key("1", 10, 101 + i, 200): Outcome(v) for i, v in enumerate(values)})
    return load(EXPERIMENTS["bbob"].narrow(functions), store)


@pytest.mark.parametrize(("error", "targets"), [(101, 0), (99, 1), (0.9, 11), (2e-8, 49), (0, 51)])
def test_the_score_is_the_share_of_targets_reached(error, targets):
    assert scores.score(pd.DataFrame({"value": [error]})) == pytest.approx(100 * targets / 51)


def test_a_peer_is_compared_on_its_own_instances(tmp_path):
    # Over all instances we lead by 66.7 to 21.6, but on the peer's only instance we score nothing.
    frame = stored(tmp_path, {"auto": [1000, 0, 0], "NGOpt": [0.9], "jSO": [1000, 0, 0.9]})
    table = scores.headline(frame, {Cell(10, 200): 18})
    assert "| 66.7 | 33.3 | 18 | NGOpt | 21.6 | 1 | 0.0 | **no** |" in table


@pytest.mark.parametrize(("goal", "verdict"), [(99, "| yes |"), (101, "| **no** |")])
def test_leading_the_peers_meets_a_goal_only_above_it(goal, verdict, tmp_path):
    frame = stored(tmp_path, {"auto": [0], "jSO": [0.9]})
    assert verdict in scores.headline(frame, {Cell(10, 200): goal})


def test_an_instance_with_a_function_missing_is_left_out(tmp_path):
    Store(tmp_path).append("bbob", "jSO", {Key("2", 10, 101, 200): Outcome(1.0)})
    assert stored(tmp_path, {"jSO": [1.0, 1.0]}, functions=("1", "2")).instance.tolist() == [101, 101]


def test_ranks_put_feasibility_first_and_share_near_ties():
    values = np.array([-9.0, 5.0, 5.000001, np.nan, -20.0, 4.0])
    violations = np.array([0.1, 0.0, 0.0, 0.0, 0.2, 0.0])
    assert ranks.rank(values, violations).tolist() == [5, 2.5, 2.5, 4, 6, 1]


def test_the_competition_score_weighs_errors_and_ranks_by_dimension():
    index = pd.MultiIndex.from_tuples([(5, 1), (20, 1)], names=["dimension", "function"])
    score = statistics.competition_score(pd.DataFrame({"a": [4.0, 1.0], "b": [1.0, 2.0]}, index))
    # Errors: a has 0.1 + 0.4 / 2 and b 0.1 / 4 + 0.4. Ranks: a has 0.2 + 0.4 and b 0.1 + 0.8.
    assert score.Score.to_dict() == pytest.approx({"a": 100, "b": 50 * 0.3 / 0.425 + 50 * 0.6 / 0.9})


def test_the_published_errors_give_the_known_scores():
    score = statistics.competition_score(published.published_means()).round(1)
    assert score.index.tolist() == ["OLSHADE-CS", "IMODE", "AGSK", "j2020"]
    assert score.Errors.tolist() == [50, 45.2, 33.5, 31.9]
    assert score.Ranks.tolist() == [50, 47.2, 43.7, 42.6]


@pytest.mark.parametrize(
    ("errors", "mean", "deviation", "worse"),
    [
        ([9.0, 11.0] * 15, 5.0, 1.0, True),
        ([9.0, 11.0] * 15, 15.0, 1.0, False),
        ([9.0, 11.0] * 15, 5.0, 50.0, False),
        ([100.0004, 100.0005] * 15, 100.0, 0.0, False),
        ([0.0] * 30, 0.0, 0.0, False),
        ([1.0] * 30, 0.0, 0.0, True),
    ],
)
def test_a_cell_is_worse_only_when_clearly_above_the_published_mean(errors, mean, deviation, worse):
    p_value = statistics.welch_worse(pd.Series(errors), mean, deviation)
    assert p_value < 0.01 if worse else p_value >= 0.01


def test_paired_tests_favour_the_smaller_errors():
    rows = [
        (name, 5, str(function), offset + run)
        for name, offset in (("good", 0), ("bad", 100))
        for function in range(10)
        for run in range(8)
    ]
    frame = pd.DataFrame(rows, columns=["optimizer", "dimension", "function", "value"])
    good, bad = (frame[frame.optimizer == name] for name in ("good", "bad"))
    means = statistics.mean_errors(frame)
    assert statistics.wins_ties_losses(good, bad) == (10, 0, 0)
    assert statistics.signed_rank(means, "good", "bad")[0] > 0.99
    assert statistics.friedman_ranks(means).to_dict() == {"good": 1, "bad": 2}
