"""Who does the work in `auto`: each source's share of the points of a BBOB run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import olshade_plugins as olshade
from benchmarks.experiment import Experiment, cells, each
from benchmarks.objective import SOLVED
from benchmarks.optimizers import Optimizer
from benchmarks.problem import Problem
from benchmarks.report.markdown import table
from benchmarks.store import Outcome
from benchmarks.suites import bbob
from olshade_plugins.plot.credit import proposals
from olshade_plugins.plot.reading import history_of

# The order in which a stored row lists the shares.
SOURCES = ("first sample", "differential evolution", "trust region", "BFGS", "CMA-ES", "coordinate search")


class ShareMeter:
    """The optimizer leaves its `result` here. The outcome's curve holds the shares of `SOURCES`."""

    result: olshade.Result

    def __init__(self, problem: Problem, budget: int, checkpoints: object) -> None:
        self.problem = problem
        self.budget = budget

    def outcome(self, checkpoint: int) -> Outcome:
        counts = {name: count[-1] for name, count in proposals(history_of(self.result)).items()}
        if unlisted := set(counts) - set(SOURCES):
            raise ValueError(f"SOURCES lacks {sorted(unlisted)}.")
        shares = tuple(counts.get(name, 0.0) / sum(counts.values()) for name in SOURCES)
        return Outcome(self.result.fun - self.problem.optimum, curve=shares)


def until_solved(meter: ShareMeter, seed: int) -> None:
    problem = meter.problem
    meter.result = olshade.minimize(
        problem.evaluate,
        problem.bounds,
        meter.budget,
        seed=seed,
        vectorized=True,
        target=problem.optimum + SOLVED,
    )


def share_tables(frame: pd.DataFrame) -> Iterator[str]:
    rows = [
        {"Evaluations": int(budget)} | dict(zip(SOURCES, 100 * np.mean(curves.tolist(), axis=0), strict=True))
        for budget, curves in frame.groupby("budget").curve
    ]
    yield table(
        "Share of the points proposed, %", rows, "A run ends once it is solved. Each weighs the same."
    )


SHARES = Experiment(
    "shares",
    "which source of auto proposes the points, on BBOB at D = 10",
    replace(bbob.BBOB, name="shares", meter=ShareMeter),
    {Optimizer("auto", until_solved, ours=True): each(cells(10, 200, 1000, 10_000), 1)},
    share_tables,
)
