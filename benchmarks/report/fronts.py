"""Tables of hypervolume, as a percentage of that of the best known front."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.report.markdown import cell_name, table, verdict
from benchmarks.report.paired import RUN, paired_rows
from benchmarks.report.scores import REFERENCE
from benchmarks.report.wins import shares_won


def volume_tables(note: str, frame: pd.DataFrame, wins: int = 0, known: bool = True) -> Iterator[str]:
    """`wins` is the percentage of runs to win. Without `known` fronts, the best stored run stands in."""
    volumes = (-frame.value).clip(lower=0)
    best = 1.0 if known else volumes.groupby(frame.function).transform("max")
    frame = frame.assign(score=(100 * volumes / best).fillna(0.0))
    goal = "our mean is larger" + (f", and we win {wins}% of the runs." if wins else ".")
    for key, cell in frame.groupby(["dimension", "budget"]):
        rows = paired_rows(cell, REFERENCE, {})
        for row in rows:
            won = shares_won(cell, REFERENCE, row["Optimizer"], on=RUN)
            if len(won) and row["Optimizer"] in set(cell.optimizer[~cell.ours]):
                is_ahead = row[f"`{REFERENCE}`, same runs"] > row["Score"]
                row |= {"We win, %": won.mean(), "Met": verdict(is_ahead and won.mean() >= wins)}
        yield table(f"Hypervolume, {cell_name(*key)}", rows, f"Met: {goal} {note}")
