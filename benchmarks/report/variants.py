"""Tables and plots that compare variants of one algorithm on a CEC suite."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.objective import SOLVED
from benchmarks.report import statistics
from benchmarks.report.markdown import table
from benchmarks.report.plots import draw_lines, panels, save
from benchmarks.report.published import score_table
from benchmarks.runner import CURVE_SHARES


def friedman_table(title: str, frame: pd.DataFrame) -> str:
    rows = {name: {"Optimizer": name} for name in frame.optimizer.unique()}
    test = {"Optimizer": "Friedman's p"}
    for dimension, runs in frame.groupby("dimension"):
        means, column = statistics.mean_errors(runs), f"D = {dimension}"
        counts = runs.groupby("optimizer").instance.nunique()
        for name, rank in statistics.friedman_ranks(means).items():
            rows[name][column] = f"{rank:.2f} (n = {counts[name]})"
        test[column] = f"{statistics.friedman_p_value(means):.2g}"
    return table(f"{title}: Friedman ranks of the mean errors", [*rows.values(), test])


def pair_table(title: str, frame: pd.DataFrame, pairs: Iterable[tuple[str, str]]) -> str:
    rows = []
    for first, second in pairs:
        for dimension, runs in frame[frame.optimizer.isin([first, second])].groupby("dimension"):
            if runs.optimizer.nunique() < 2:
                continue
            sides = [runs[runs.optimizer == name] for name in (first, second)]
            chances = statistics.signed_rank(statistics.mean_errors(runs), first, second)
            row = {"First": first, "Second": second, "D": dimension}
            row["Runs"] = ", ".join(str(side.instance.nunique()) for side in sides)
            row |= zip(("Wins", "Ties", "Losses"), statistics.wins_ties_losses(*sides), strict=True)
            texts = (f"{chance:.2f}" for chance in chances)
            rows.append(row | dict(zip(("P(better)", "P(equivalent)", "P(worse)"), texts, strict=True)))
    note = (
        f"Wins and losses are the first's, by the rank-sum test at {statistics.RANK_SUM_LEVEL}. The "
        "probabilities are from the Bayesian signed-rank test on normalised mean errors, with differences "
        f"below {statistics.ROPE:.0%} taken as equivalent."
    )
    return table(title, rows, note)


def comparison_tables(reference: str, frame: pd.DataFrame) -> Iterator[str]:
    yield score_table("Variants", statistics.mean_errors(frame))
    yield friedman_table("Variants", frame)
    pairs = [(reference, name) for name in frame.optimizer.unique() if name != reference]
    yield pair_table(f"`{reference}` against each variant", frame, pairs)


def critical_difference_plot(groups: Mapping[str, pd.DataFrame], path: Path) -> None:
    """One panel for each group. A bar joins optimizers that Nemenyi's test cannot tell apart at 0.05."""
    import scikit_posthocs

    comparable = {title: runs for title, runs in groups.items() if runs.optimizer.nunique() > 1}
    if not comparable:
        return
    figure, all_axes = panels(len(comparable), size=(6, 2.2))
    for axes, (title, runs) in zip(all_axes, comparable.items(), strict=True):
        means = statistics.mean_errors(runs).reset_index(drop=True).rename_axis(columns=None)
        significance = scikit_posthocs.posthoc_nemenyi_friedman(means)
        scikit_posthocs.critical_difference_diagram(statistics.friedman_ranks(means), significance, ax=axes)
        axes.set_title(title)
    save(figure, path)


def dimension_plots(name: str, frame: pd.DataFrame, directory: Path) -> None:
    groups = {f"D = {dimension}": runs for dimension, runs in frame.groupby("dimension")}
    critical_difference_plot(groups, directory / f"{name}-ranks.png")


def convergence_plots(functions: Sequence[str], frame: pd.DataFrame, directory: Path) -> None:
    """The median error as the budget is spent. A solved run is drawn at 1e-8."""
    names = list(frame.optimizer.unique())
    for (dimension, budget), runs in frame[frame.function.isin(functions)].groupby(["dimension", "budget"]):
        figure, all_axes = panels(runs.function.nunique())
        for axes, (function, results) in zip(all_axes, runs.groupby(runs.function.astype(int)), strict=True):
            medians = {
                name: np.maximum(np.median(curves.tolist(), axis=0), SOLVED)
                for name, curves in results.groupby("optimizer", sort=False).curve
            }
            draw_lines(axes, pd.DataFrame(medians, index=budget * np.array(CURVE_SHARES)), names, "paper")
            axes.set(title=f"F{function}, D = {dimension}", xlabel="Evaluations")
            axes.set(yscale="log", ylabel="Median error")
        save(figure, directory / f"cec2020-convergence-{dimension}d.png")
