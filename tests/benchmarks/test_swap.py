"""The comparison with each host's own optimizer."""

import numpy as np
import pytest

from benchmarks import swap
from benchmarks.swap import in_pymoo, runs
from benchmarks.swap.example import Example, along
from benchmarks.swap.report import Comparison


def compared(ours, rival, best=0.0):
    sides = [
        [runs.Run("bowl", seed, value, evaluations, wall, 1.0) for seed, value in enumerate(values)]
        for values, evaluations, wall in ((ours, 50, 3.0), (rival, 100, 2.0))
    ]
    return Comparison(Example("bowl", "GA", None, 4, best), *sides)


@pytest.mark.parametrize(
    ("ours", "rival", "won", "verdict"),
    [
        ([1, 2, 3, 4], [5, 6, 7, 8], 100, "better"),
        ([5, 6, 7, np.inf], [1, 2, 3, 4], 0, "**worse**"),
        ([1, 3, 5, 7], [2, 4, 6, 7], 100 * 9.5 / 16, "level"),
        ([1e-20] * 4, [1e-10] * 4, 50, "level"),
    ],
)
def test_pairs_are_counted_and_only_a_clear_lead_gives_a_verdict(ours, rival, won, verdict):
    assert (compared(ours, rival).won(), compared(ours, rival).verdict()) == (won, verdict)


def test_an_unknown_optimum_is_the_best_run_and_times_are_for_one_evaluation():
    comparison = compared([3.0, 5.0], [4.0, 9.0], best=None)
    assert np.concatenate(comparison.errors()) == pytest.approx([0, 2, 1, 6])
    assert (comparison.time_ratio("wall"), comparison.time_ratio("processor")) == pytest.approx((3, 2))


def test_a_front_scores_the_share_of_the_hypervolume_that_it_lacks():
    example = Example("line", "NSGA2", None, 1, 0.0, np.column_stack([along(0, 10), along(1, 0)]))
    assert example.score([[5.0, 0.5]]) == pytest.approx(1 - 0.6**2 / (1.1**2 - 0.5), abs=1e-4)
    assert example.score([]) == 1


def test_the_rivals_operators_keep_a_subsets_size():
    options = {"problem": in_pymoo._cheapest_subset(), "random_state": np.random.default_rng(0)}
    parents = in_pymoo._Subsets()._do(count=6, **options).reshape(2, 3, -1)
    (children,) = in_pymoo._SharedItemsFirst()._do(parents=parents, **options)
    mutants = in_pymoo._OneItemExchanged()._do(x=children, **options)
    assert (parents.all(axis=0) <= children).all() and (children <= parents.any(axis=0)).all()
    assert mutants.sum(axis=1).tolist() == [10] * 3 and (mutants != children).sum(axis=1).tolist() == [2] * 3


@pytest.mark.parametrize(
    ("host", "name"), [("optuna", "batches of ten"), ("nevergrad", "front"), ("pymoo", "constrained front")]
)
def test_runs_are_made_once_and_ours_again_on_request(host, name, tmp_path, capsys, monkeypatch):
    command = [host, "--examples", name, "--seeds", "1", "--results", str(tmp_path)]
    swap.main(command)
    printed, made = capsys.readouterr().out, []
    stored = {ours: runs.read(runs.path_of(tmp_path, host, ours))[0] for ours in (True, False)}
    assert f"| {name} |" in printed and stored[True].evaluations == stored[False].evaluations

    monkeypatch.setattr(runs, "make", lambda _, ours, seed: made.append(ours) or stored[ours])
    swap.main(command)
    swap.main([*command, "--fresh", "ours"])
    assert made == [True] and capsys.readouterr().out == 2 * printed


def test_the_stored_runs_cover_every_example_and_make_the_picture(tmp_path, capsys):
    swap.main(["--report-only", "--plots", str(tmp_path)])
    printed = capsys.readouterr().out
    for host in swap.HOSTS:
        assert len(examples := swap.examples_of(host)) >= 6
        assert all(
            f"| {each.rival} | {each.seeds} |" in printed and each.name in printed for each in examples
        )
    assert (tmp_path / "swap.png").stat().st_size > 10_000
