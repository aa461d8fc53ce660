"""The share of pairs of runs won against several peers at once, over all problems and on each."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from benchmarks.report.markdown import table, verdict
from benchmarks.report.wins import Duel, shares_won

# So that two runs which end at one optimum are not told apart by rounding.
TIE = 1e-8
METHOD = (
    "Each run of the one meets each run of the other on the same problem, and every problem weighs the same. "
    "Values tie, and count half, if they differ by at most 1e-8 of their size, or by 1e-8 below a size of 1. "
    "The standard error is over problems."
)


def shares(cell: pd.DataFrame, duel: Duel) -> pd.Series:
    """The percentage won on each problem."""
    return shares_won(cell, duel.ours.name, duel.peer.name, tolerance=TIE)


def share_table(duels: Sequence[Duel], kinds: Mapping[str, str], frame: pd.DataFrame, unit: str) -> str:
    """A row for each budget and duel. `kinds` may sort the problems into groups, with a column each."""
    rows = []
    for budget, cell in frame.groupby("budget"):
        seeds = cell.groupby("optimizer").instance.nunique()
        for duel in duels:
            if (won := shares(cell, duel)).empty:
                continue
            name, peer = duel.ours.name, duel.peer.name
            row = {unit: budget, "Ours": name, "Against": peer, "Seeds": f"{seeds[name]} and {seeds[peer]}"}
            row |= {"Won, %": won.mean(), "Standard error": won.sem(), **won.groupby(kinds.get).mean()}
            if goal := duel.goals.get(budget):
                row |= {"Goal, %": goal, "Met": verdict(won.mean() >= goal)}
            rows.append(row)
    return table(f"Share of pairs of runs won, on {frame.function.nunique()} problems", rows, METHOD)


def problem_tables(duels: Sequence[Duel], frame: pd.DataFrame, unit: str) -> Iterator[str]:
    """A table for each budget. The duels are all those of one optimizer."""
    first = duels[0].ours.name
    for budget, cell in frame.groupby("budget"):
        medians = cell.pivot_table("value", "function", "optimizer", "median")
        medians = medians.sort_index(key=lambda names: names.str.zfill(3))
        won = {duel.peer.name: shares(cell, duel) for duel in duels}
        rows = []
        for function, median in medians.iterrows():
            row = {"Problem": function}
            for name in filter(median.__contains__, [first, *won]):
                share = won.get(name, {}).get(function)
                row[name] = f"{median[name]:.6g}" + ("" if share is None else f" ({share:.0f})")
            rows.append(row)
        note = f"Median values. In brackets: the percentage of pairs of runs that `{first}` wins."
        yield table(f"Each problem, {budget:,} {unit.lower()}", rows, note)
