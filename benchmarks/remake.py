"""Make a sample of the stored runs again, to show that the code still gives them."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.experiment import Experiment
from benchmarks.optimizers import Unavailable
from benchmarks.report.markdown import table
from benchmarks.runner import execute, missing_runs
from benchmarks.store import Store


def remake(experiment: Experiment, store: Store, count: int) -> tuple[str, int]:
    """Remake `count` planned runs of each optimizer. Give a table, and the number that differ."""
    suite, rng, rows = experiment.suite, np.random.default_rng(0), []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Store(Path(folder))
        for optimizer in experiment.plan:
            stored = store.read(suite.name, optimizer.name)
            runs = [
                replace(run, budgets=kept)
                for run in missing_runs(experiment, optimizer, scratch)
                if (kept := tuple(budget for budget in run.budgets if run.key(budget) in stored))
            ]
            sample = [runs[place] for place in rng.permutation(len(runs))[:count]]
            try:
                for run in sample:
                    if optimizer.check:
                        optimizer.check()
                    if suite.check:
                        suite.check(run.function)
                    scratch.append(suite.name, optimizer.name, execute(run))
            except Unavailable as reason:
                print(f"Skipping {optimizer.name}: {reason}", file=sys.stderr)
            remade = scratch.read(suite.name, optimizer.name)
            # As text, so that NaN equals NaN.
            differing = sum(repr(outcome) != repr(stored[key]) for key, outcome in remade.items())
            rows.append({"Optimizer": optimizer.name, "Rows remade": len(remade), "Different": differing})
    return table("Stored rows, made again", rows), sum(row["Different"] for row in rows)
