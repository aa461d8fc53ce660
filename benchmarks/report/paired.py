"""Mean scores, each beside a reference optimizer's on the runs that both have."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from benchmarks.report.markdown import verdict

RUN = ["function", "instance"]
# In words, and as a test of an optimizer's score and the reference's.
Goal = tuple[str, Callable[[float, float], bool]]

AHEAD: Goal = ("we are ahead", lambda its, ours: ours > its)
LEVEL: Goal = ("we are at least level", lambda its, ours: ours >= its)


def share_of_ours(percent: int) -> Goal:
    return f"{percent}% of ours", lambda its, ours: its >= percent / 100 * ours


def within(points: int) -> Goal:
    return f"at most {points} points below ours", lambda its, ours: its >= ours - points


def paired_rows(cell: pd.DataFrame, reference: str, goals: Mapping[str, Goal]) -> list[dict[str, Any]]:
    """A row for each optimizer in a cell that has a `score` column."""
    ours = cell[cell.optimizer == reference]
    rows = []
    for name, runs in cell.groupby("optimizer", sort=False):
        pairs = runs.merge(ours[[*RUN, "score"]], on=RUN, suffixes=("", "_ours"))
        shown = runs if pairs.empty else pairs
        row = {
            "Optimizer": name,
            "Functions": shown.function.nunique(),
            "Instances": shown.instance.nunique(),
        }
        row |= {"Score": shown.score.mean(), f"`{reference}`, same runs": pairs.score_ours.mean()}
        if name in goals:
            row["Goal"], is_met = goals[name]
            row["Met"] = None if pairs.empty else verdict(is_met(pairs.score.mean(), pairs.score_ours.mean()))
        rows.append(row)
    return rows
