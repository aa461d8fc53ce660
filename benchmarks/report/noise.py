"""Tables of the BBOB score of an answer under noise, and of the bias of the value reported for it."""

from collections.abc import Iterator, Mapping

import pandas as pd

from benchmarks.report import scores
from benchmarks.report.markdown import cell_name, table, verdict
from benchmarks.report.paired import Goal, paired_rows

REFERENCE = "auto-noisy"


def score_tables(goals: Mapping[str, Goal], note: str, frame: pd.DataFrame) -> Iterator[str]:
    for key, cell in scores.scored(frame).groupby(["dimension", "budget"]):
        yield table(cell_name(*key), paired_rows(cell, REFERENCE, goals), note)


def bias_tables(frame: pd.DataFrame) -> Iterator[str]:
    note = "The reported value less the mean value at the answer, in deviations of the noise there."
    for key, cell in frame.groupby(["dimension", "budget"]):
        rows = []
        for (name, noise), runs in cell.groupby(["optimizer", "function"]):
            bias, error = runs.value.mean(), runs.value.sem()
            row = {"Optimizer": name, "Noise": noise, "Runs": runs.value.count()}
            row |= {"Bias": f"{bias:+.3f}", "Standard error": f"{error:.3f}"}
            rows.append(row | ({"Met": verdict(abs(bias) <= error)} if name == REFERENCE else {}))
        yield table(f"Bias, {cell_name(*key)}", rows, note)
