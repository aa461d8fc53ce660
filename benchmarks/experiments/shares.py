"""Who does the work in `auto`: each solver's share of the evaluations on the real problems."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import olshade_plugins as olshade
from benchmarks.experiment import Experiment, each
from benchmarks.experiments.real import BOTH, PER_VARIABLE
from benchmarks.optimizers import Optimizer
from benchmarks.problem import Problem
from benchmarks.report.markdown import table
from benchmarks.store import Outcome
from benchmarks.suites import real

# The order in which a stored row lists the shares.
SOLVERS = (
    "first sample",
    "convexity test",
    "differential evolution",
    "trust region",
    "BFGS",
    "CMA-ES",
    "coordinate search",
    "Bayesian optimization",
)


class ShareMeter:
    """The optimizer leaves its `result` here. The outcome's curve holds the shares of `SOLVERS`."""

    result: olshade.Result

    def __init__(self, problem: Problem, budget: int, checkpoints: object) -> None:
        self.problem = problem
        self.budget = budget

    def outcome(self, checkpoint: int) -> Outcome:
        shares = pd.Series(self.result.evaluations["solver"]).value_counts(normalize=True)
        if unlisted := set(shares.index) - set(SOLVERS):
            raise ValueError(f"SOLVERS lacks {sorted(unlisted)}.")
        return Outcome(self.result.fun, curve=tuple(shares.get(name, 0.0) for name in SOLVERS))


def solve(meter: ShareMeter, seed: int) -> None:
    problem = meter.problem
    meter.result = olshade.minimize(
        problem.evaluate, problem.bounds, meter.budget, seed=seed, vectorized=True
    )


def share_tables(frame: pd.DataFrame) -> Iterator[str]:
    rows = []
    for budget, curves in frame.groupby("budget").curve:
        shares = 100 * np.mean(curves.tolist(), axis=0)
        rows.append({PER_VARIABLE: int(budget)} | dict(zip(SOLVERS, shares, strict=True)))
    yield table("Share of the evaluations, %", rows, "Each run weighs the same.")


SHARES = Experiment(
    "shares",
    "which solver of auto chooses the points, on the real problems",
    replace(real.REPORTING, name="shares", meter=ShareMeter),
    {Optimizer("auto", solve, ours=True): each(BOTH, 2)},
    share_tables,
)
