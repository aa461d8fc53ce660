"""A tiny run of every command, through the command line."""

import os
import runpy
import sys
from contextlib import suppress

import numpy as np
import pytest

from benchmarks.cli import main
from benchmarks.experiments import EXPERIMENTS
from benchmarks.optimizers import peers
from benchmarks.store import Store

# The GP needs PyTorch, which is optional and takes seconds to load.
SLOW_TO_LOAD = {"optuna-GP"}
TINY = {
    "bbob": "--functions 3 --dimensions 10 --budgets 30 --instances 1",
    "mixint": "--functions 3 --budgets 30 --instances 1",
    "noisy": "--functions 3 --budgets 30 --instances 1",
    "sklearn": "--functions svc-digits svr-diabetes --budgets 12 --instances 1",
    "cec2011": "--functions 1 13 --budgets 120 --instances 1",
    "cec2020": "--functions 2 4 --dimensions 5 --budgets 200 --instances 2",
    "departures": "--dimensions 5 --budgets 400 --instances 2",
    "mutations": "--functions 2 3 --dimensions 5 --budgets 400 --instances 1",
    "starts": "--functions 2 3 --dimensions 5 --budgets 400 --instances 1",
    "ingredients": "--functions 2 3 --dimensions 5 --budgets 400 --instances 1",
    "sensitivity": "--functions 2 3 --budgets 400 --instances 1",
    "grafts": "--functions 1 5 --dimensions 50 --budgets 2000 --instances 1",
}
NGOPT_WORKS = np.lib.NumpyVersion(np.__version__) < "2.4.0"
SMALL_BBOB = "bbob --functions 3 8 --dimensions 10 --budgets 200 --instances 2"


@pytest.mark.parametrize("name", TINY)
def test_an_experiment_stores_every_optimizer_and_reports(name, run, tmp_path):
    experiment = EXPERIMENTS[name]
    names = {optimizer.name for optimizer in experiment.plan} - SLOW_TO_LOAD
    printed = run(f"{name} {TINY[name]} --optimizers {' '.join(names)} --plots {tmp_path / 'plots'}").out

    for optimizer in names if NGOPT_WORKS else names - {"NGOpt"}:
        outcomes = Store(tmp_path).read(experiment.suite.name, optimizer).values()
        assert outcomes, optimizer
        assert all(np.isfinite(outcome.value) for outcome in outcomes), optimizer
    assert "| --- |" in printed
    assert any(tmp_path.glob("plots/*.png")) == (experiment.plots is not None)


@pytest.mark.parametrize(
    ("name", "tables"), [("speed", 2), ("memory", 1), ("cost", 1), ("constraint-speed", 1)]
)
def test_a_timing_command_prints_its_tables(name, tables, run):
    printed = run(f"{name} --repeats 1 --scale 0.0003").out
    assert printed.count("\n| --- ") == tables
    assert "nan" not in printed


def test_a_repeated_command_makes_only_the_missing_runs(run, tmp_path):
    path = tmp_path / "bbob" / "jSO.csv"
    run(f"{SMALL_BBOB} --optimizers jSO")
    whole = path.read_text()
    path.write_text("".join(whole.splitlines(keepends=True)[:-1]))
    run(f"{SMALL_BBOB} --optimizers jSO")
    assert path.read_text() == whole


def test_results_depend_on_the_seed_and_not_on_the_processes(run, tmp_path):
    names = ["auto", "auto-8-workers", "RCMAES", "lq-CMA-ES"]
    for jobs in (1, 2):
        line = f"{SMALL_BBOB} --budgets 50 --optimizers {' '.join(names)} --jobs {jobs}"
        run(line, tmp_path / str(jobs))
    for name in names:
        alone, together = (Store(tmp_path / jobs).read("bbob", name) for jobs in "12")
        assert alone == together
        assert len(set(alone.values())) == 4


def test_remaking_accepts_true_rows_and_finds_an_altered_one(run, tmp_path, capsys):
    line = f"{SMALL_BBOB} --optimizers jSO"
    run(line)
    assert "| jSO | 4 | 0 |" in run(f"{line} --remake 9").out
    store = Store(tmp_path)
    key, outcome = next(iter(store.read("bbob", "jSO").items()))
    store.append("bbob", "jSO", {key: outcome._replace(value=2 * outcome.value)})
    assert main([*line.split(), "--remake", "9", "--results", str(tmp_path)]) == 1
    assert "| jSO | 4 | 1 |" in capsys.readouterr().out


def test_fresh_drops_only_the_chosen_optimizers(run, tmp_path):
    run(f"{SMALL_BBOB} --optimizers jSO ARRDE")
    run(f"{SMALL_BBOB} --optimizers jSO --fresh --instances 1")
    assert [len(Store(tmp_path).read("bbob", name)) for name in ("jSO", "ARRDE")] == [2, 4]


def test_tuning_shares_no_instance_or_task_with_reporting(run, tmp_path):
    for flag in ("", "--tuning"):
        run(f"sklearn --budgets 2 --instances 1 --optimizers TPE {flag}")
    reported, tuned = (Store(path).read("sklearn", "TPE") for path in (tmp_path, tmp_path / "tuning"))
    assert ({key.instance for key in reported}, {key.instance for key in tuned}) == ({101}, {1})
    assert (len(reported), len(tuned)) == (14, 14)
    assert {key.function for key in reported}.isdisjoint(key.function for key in tuned)


def test_ngopt_on_a_new_numpy_is_skipped_with_the_reason(run, tmp_path, monkeypatch):
    monkeypatch.setattr(peers.np, "__version__", "2.4.1")
    assert "Skipping NGOpt: it needs NumPy below 2.4" in run(f"{SMALL_BBOB} --optimizers NGOpt").err
    assert not any(tmp_path.iterdir())


def test_the_gp_without_torch_is_skipped_with_the_reason(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "Skipping optuna-GP: it needs PyTorch" in run(f"{SMALL_BBOB} --optimizers optuna-GP").err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bob", "no experiment 'bob'"),
        ("bbob --optimizers jso", "no optimizer 'jso'"),
        ("bbob --dimensions 3", "no dimension 3"),
        ("bbob --fresh", "needs --optimizers"),
        ("bbob --tuning --instances 51", "has 50 instances"),
    ],
)
def test_a_mistaken_command_is_refused_before_it_runs(line, message, run, capsys):
    with pytest.raises(SystemExit):
        run(line)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "command", [["benchmarks", "optuna-losses"], ["benchmarks.optuna_losses"]], ids=["now", "released"]
)
def test_a_study_runs_under_both_its_names(command, monkeypatch, capsys):
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setattr(sys, "argv", [*command, "--trials", "5", "--functions", "1", "--dimension", "2"])
    with suppress(SystemExit):
        runpy.run_module(command[0], run_name="__main__")
    assert "| 30% fail |" in capsys.readouterr().out


def test_the_earlier_release_is_timed_if_the_history_has_it_and_then_unloaded(run):
    from nevergrad.optimization.base import registry

    registered = dict(registry)
    printed = run("release-speed --repeats 1 --scale 0.0001").out
    assert "Not run" in printed or printed.count("\n| D = ") == 5
    assert not [name for name in sys.modules if name.startswith("olshade_released")]
    assert all(registered.get(name) is entry for name, entry in registry.items())
