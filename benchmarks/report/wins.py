"""The share of pairs of runs that we win. A tie counts half."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.optimizers import Optimizer
from benchmarks.report.markdown import table, verdict


class Duel(NamedTuple):
    """`goals` has the percentage to win at each budget, and `floor` the least for any one family."""

    ours: Optimizer
    peer: Optimizer
    goals: Mapping[int, int]
    floor: int = 0


def shares_won(
    cell: pd.DataFrame, ours: str, peer: str, on: Sequence[str] = ("function",), tolerance: float = 0.0
) -> pd.Series:
    """For each function that both ran, the percentage won of the pairs of runs that agree in `on`.

    The smaller violation wins, and then the smaller value. Two numbers tie if they differ by at most
    `tolerance` times the larger of 1 and the smaller magnitude.
    """
    pairs = cell[cell.optimizer == ours].merge(cell[cell.optimizer == peer], on=list(on))

    def lead(column: str) -> np.ndarray:
        mine, theirs = pairs[f"{column}_x"].to_numpy(), pairs[f"{column}_y"].to_numpy()
        size = np.nan_to_num(np.minimum(np.abs(mine), np.abs(theirs)), posinf=0.0)
        margin = tolerance * np.maximum(size, 1)
        return (mine < theirs - margin).astype(int) - (mine > theirs + margin)

    leads = np.where(lead("violation") != 0, lead("violation"), lead("value"))
    return pd.Series(50.0 * (1 + leads), index=pairs.function).groupby(level=0).mean()


def duel_tables(duels: Sequence[Duel], note: str, frame: pd.DataFrame, unit: str = "Trials") -> Iterator[str]:
    """A table for each duel, by budget and by family, which is a task's name up to its hyphen."""
    method = "Each of our runs meets each of the peer's on the same task, and every task weighs the same."
    for duel in duels:
        names = duel.ours.name, duel.peer.name
        rows = []
        for budget, cell in frame.groupby("budget"):
            won = shares_won(cell, *names)
            if won.empty:
                continue
            families = won.groupby(lambda task: task.partition("-")[0]).mean()
            seeds = " and ".join(str(cell.instance[cell.optimizer == name].nunique()) for name in names)
            row = {unit: budget, "Tasks": len(won), "Seeds": seeds, "Won, %": won.mean(), **families}
            if goal := duel.goals.get(budget):
                row |= {"Goal, %": goal, "Met": verdict(won.mean() >= goal and families.min() >= duel.floor)}
            rows.append(row)
        floor = f" Met also needs {duel.floor}% in every family." if duel.floor else ""
        yield table("`{}` against `{}`".format(*names), rows, f"{method} {note}{floor}")
