"""Tables of the constrained score: the percentage of the relative errors 0.1, 0.01 and 0.001 reached."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from benchmarks.report import scores
from benchmarks.report.markdown import cell_name, table, verdict
from benchmarks.report.paired import Goal, paired_rows, within
from benchmarks.suites import fits
from benchmarks.suites.constrained import TARGETS, TOLERANCE

METHOD = f"A point counts if it violates nothing by more than {TOLERANCE:g}."


def scored(frame: pd.DataFrame) -> pd.DataFrame:
    reached = (frame.value.to_numpy()[:, None] <= np.array(TARGETS)).mean(axis=1)
    return frame.assign(score=100 * reached * (frame.violation == 0))


def score_tables(goals: Callable[[int], Mapping[str, Goal]], note: str, frame: pd.DataFrame) -> Iterator[str]:
    """`goals(budget)` gives each optimizer's goal. A table of the functions follows each of the scores."""
    for (dimension, budget), cell in scored(frame).groupby(["dimension", "budget"]):
        title = (f"D = {dimension}, " if dimension else "") + f"{budget:,} D evaluations"
        yield table(title, paired_rows(cell, scores.REFERENCE, goals(budget)), f"{METHOD} {note}")
        by_function = [
            {"Problem": function, **runs.groupby("optimizer", sort=False).score.mean()}
            for function, runs in cell.groupby("function", sort=False)
        ]
        yield table(f"{title}, by problem", by_function)


def fit_tables(frame: pd.DataFrame) -> Iterator[str]:
    for budget, cell in frame.groupby("budget"):
        rows = []
        for name, runs in cell.groupby("optimizer", sort=False):
            solved = runs.value <= fits.GOAL
            medians = runs.groupby("function").value.median().map("{:.1e}".format)
            row = {"Optimizer": name, "Solved": f"{solved.sum()} of {len(runs)}", **medians}
            rows.append(row | ({"Met": verdict(solved.all())} if runs.ours.all() else {}))
        note = f"Median sums of squares. A run ends, solved, at {fits.GOAL:g}. Met: every run is solved."
        yield table(f"Fits after {budget:,} D evaluations", rows, note)


def start_tables(name: str, frame: pd.DataFrame) -> Iterator[str]:
    for key, cell in scores.scored(frame).groupby(["dimension", "budget"]):
        yield table(cell_name(*key), paired_rows(cell, scores.REFERENCE, {name: within(2)}))
