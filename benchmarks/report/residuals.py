"""Tables of how many fits are solved."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.report.markdown import table
from benchmarks.suites.residuals import TOLERANCE

METHOD = f"Solved means all but {TOLERANCE:g} of the way to the least sum of squares that is known."


def counts(frame: pd.DataFrame) -> Iterator[str]:
    rows = []
    for name, runs in frame.assign(solved=frame.value <= TOLERANCE).groupby("optimizer", sort=False):
        solved = runs.groupby(["budget", "instance"]).solved.sum().groupby("budget").mean()
        columns = {f"{budget} D": count for budget, count in solved.items()}
        rows.append({"Optimizer": name, **columns, "Instances": runs.instance.nunique()})
    yield table(f"Fits solved, of {frame.function.nunique()}", rows, f"{METHOD} Means over the instances.")


def shares(frame: pd.DataFrame) -> Iterator[str]:
    for budget, cell in frame.assign(solved=100.0 * (frame.value <= TOLERANCE)).groupby("budget"):
        rows = [
            {"Optimizer": name, "All": runs.solved.mean(), "Runs": len(runs)}
            | dict(runs.groupby("function").solved.mean())
            for name, runs in cell.groupby("optimizer", sort=False)
        ]
        yield table(f"Percentage of runs that find the best fit in {budget} D evaluations", rows, METHOD)
