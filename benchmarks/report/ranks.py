"""Mean-rank tables, for suites whose optima are unknown or whose values cannot be averaged."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.report.markdown import cell_name, table

TIE = 1e-6


def rank(values: np.ndarray, violations: np.ndarray) -> np.ndarray:
    """Rank from 1, by violation and then by value, NaN last. Those within 1e-6, relatively, tie."""
    values, violations = (np.where(np.isnan(column), np.inf, column) for column in (values, violations))

    def compare(column: np.ndarray) -> np.ndarray:
        mine, theirs = column[:, None], column
        return np.where(np.isclose(mine, theirs, TIE, 0), 0, np.where(mine > theirs, 1, -1))

    by_violation = compare(violations)
    losses = np.where(by_violation == 0, compare(values), by_violation)
    return (len(values) + 1 + losses.sum(axis=1)) / 2


def paired_ranks(cell: pd.DataFrame) -> pd.DataFrame:
    """Rank the optimizers on each function and seed, keeping the seeds that all of them have run."""
    entrants = cell.groupby("instance").optimizer.transform("nunique")
    shared = cell[entrants == cell.optimizer.nunique()].assign(rank=np.nan)
    for _, runs in shared.groupby(["function", "instance"]):
        shared.loc[runs.index, "rank"] = rank(runs.value.to_numpy(), runs.violation.to_numpy())
    return shared


def rank_tables(frame: pd.DataFrame) -> Iterator[str]:
    """For each budget, the mean ranks and then each function's median result."""
    for key, cell in frame.groupby(["dimension", "budget"]):
        ranked = paired_ranks(cell)
        order = ranked.groupby("optimizer")["rank"].mean().sort_values()
        rows = []
        for name, mean_rank in order.items():
            runs = ranked[ranked.optimizer == name]
            row = {"Optimizer": name, "Mean rank": f"{mean_rank:.2f}", "Seeds": runs.instance.nunique()}
            if ranked.violation.any():
                row["Feasible runs"] = f"{(runs.violation == 0).sum()} of {len(runs)}"
            rows.append(row)
        yield table(f"Mean rank, {cell_name(*key)}", rows)

        medians = [
            {"Problem": function} | {name: _median(runs[runs.optimizer == name]) for name in order.index}
            for function, runs in ranked.groupby("function", sort=False)
        ]
        yield table(f"Median result, {cell_name(*key)}", medians)


def _median(runs: pd.DataFrame) -> str:
    values = runs.value.where(runs.violation == 0, np.inf)
    return "infeasible" if values.median() == np.inf else f"{values.median():.6g}"
