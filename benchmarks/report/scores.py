"""Tables of the BBOB score: the percentage of the 51 error targets 1e2, 10^1.8, ..., 1e-8 reached.

Instances differ in difficulty, so two optimizers are only ever compared on the same instances.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.experiment import Cell
from benchmarks.report.markdown import cell_name, table, verdict
from benchmarks.suites.bbob import GROUPS

TARGETS = np.logspace(2, -8, 51)
REFERENCE = "auto"
SAME = f"`{REFERENCE}`, same instances"


def score(runs: pd.DataFrame) -> float:
    return 100 * float(np.mean(runs.value.to_numpy()[:, None] <= TARGETS)) if len(runs) else np.nan


def scored(frame: pd.DataFrame) -> pd.DataFrame:
    """Add each run's own score."""
    return frame.assign(score=100 * np.mean(frame.value.to_numpy()[:, None] <= TARGETS, axis=1))


def reference_score(cell: pd.DataFrame, runs: pd.DataFrame) -> float:
    """Our score on the instances of `runs`, or NaN unless we have run them all."""
    matched = cell[(cell.optimizer == REFERENCE) & cell.instance.isin(runs.instance)]
    return score(matched) if len(matched) == len(runs) else np.nan


def standings(cell: pd.DataFrame) -> list[dict[str, Any]]:
    """Rank a cell's optimizers. Instances that we have not run are left out for all."""
    if (ours := cell.optimizer == REFERENCE).any():
        cell = cell[cell.instance.isin(cell.instance[ours])]
    rows = [
        {
            "Optimizer": name,
            "Score": score(runs),
            "Instances": runs.instance.nunique(),
            SAME: reference_score(cell, runs),
            **{group: score(runs[runs.function.isin(members)]) for group, members in GROUPS.items()},
        }
        for name, runs in cell.groupby("optimizer")
    ]
    return sorted(rows, key=lambda row: -row["Score"])


def cell_tables(frame: pd.DataFrame) -> Iterator[str]:
    for key, cell in frame.groupby(["dimension", "budget"]):
        yield table(cell_name(*key), standings(cell))


def headline(frame: pd.DataFrame, floors: Mapping[Cell, float]) -> str:
    """Our score beside the peer that comes closest to it, in each cell."""
    rows = []
    for key, cell in frame.groupby(["dimension", "budget"]):
        ours = cell[cell.optimizer == REFERENCE]
        floor = floors.get(Cell(*key))
        error = scored(ours).groupby("instance").score.mean().sem()
        row = {"Problem": cell_name(*key), f"`{REFERENCE}`": score(ours)}
        row |= {"Standard error": error, "Goal": floor}
        peers = set(cell.optimizer[~cell.ours])
        rivals = pd.DataFrame([entry for entry in standings(cell) if entry["Optimizer"] in peers])
        if peers:
            leads = rivals[SAME] - rivals["Score"]
            comparable = leads.notna().all()
            rival = rivals.loc[leads.idxmin() if comparable else 0]
            row |= {"Closest peer": rival["Optimizer"], "Its score": rival["Score"]}
            row |= {"Its instances": rival["Instances"], SAME: rival[SAME]}
            if comparable:
                row["Met"] = verdict(leads.min() >= 0 and score(ours) >= (floor or 0))
        rows.append(row)
    note = f"Met: `{REFERENCE}` reaches the goal, if any, and no peer scores more on the same instances."
    return table("Against the closest peer", rows, note)


def group_table(frame: pd.DataFrame, where: Collection[Cell], slack: int) -> str:
    """Each group of functions beside the peer that leads us most there, on the same instances."""
    rows = []
    for key, cell in frame.groupby(["dimension", "budget"]):
        if Cell(*key) not in where or REFERENCE not in set(cell.optimizer):
            continue
        peers = set(cell.optimizer[~cell.ours])
        for group, members in GROUPS.items():
            entries = standings(cell[cell.function.isin(members)])
            if rivals := [entry for entry in entries if entry["Optimizer"] in peers]:
                best = max(rivals, key=lambda entry: entry["Score"] - entry[SAME])
                row = {"Problem": cell_name(*key), "Group": group, "Best peer": best["Optimizer"]}
                row |= {"Its score": best["Score"], "Its instances": best["Instances"], SAME: best[SAME]}
                rows.append(row | {"Met": verdict(best[SAME] >= best["Score"] - slack)})
    return table("Each group against its best peer", rows, f"Met: we are at most {slack} points behind.")


def shares(frame: pd.DataFrame, where: Cell, goals: Mapping[str, int]) -> str:
    """What is left of the score when the same optimizer is driven in another way."""
    cell = frame[(frame.dimension == where.dimension) & (frame.budget == where.budget)]
    rows = []
    for name, runs in cell[cell.optimizer.isin(goals)].groupby("optimizer", sort=False):
        reference = reference_score(cell, runs)
        row = {"Optimizer": name, "Score": score(runs), SAME: reference, "Goal, %": goals[name]}
        if reference > 0:
            share = 100 * score(runs) / reference
            row |= {"Share, %": share, "Met": verdict(share >= goals[name])}
        rows.append(row)
    return table(f"Share of the sequential score, {cell_name(*where)}", rows)


def peer_tables(frame: pd.DataFrame) -> Iterator[str]:
    yield headline(frame, {})
    yield from cell_tables(frame)
