"""Plots of score or rank against evaluations."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.optimizers import Optimizer, ours
from benchmarks.report.ranks import paired_ranks
from benchmarks.report.scores import REFERENCE, score
from benchmarks.report.standings import shares
from benchmarks.report.wins import Duel

COLOURS = colormaps["tab20"].colors[::2] + colormaps["tab20"].colors[1::2]
_PLOTTED_DIMENSION = 10
FAMILIES = {
    REFERENCE: [REFERENCE],
    "best CMA-ES": ["lq-CMA-ES", "RCMAES", "pymoo-CMA-ES", "nevergrad-CMA", "optuna-CMA-ES"],
    "best local method": ["SLSQP", "L-BFGS-B", "COBYQA"],
    "best other DE": ["L-SHADE", "jSO", "ARRDE", "scipy-DE", "pymoo-DE", "TwoPointsDE"],
    "NGOpt": ["NGOpt"],
    "TPE": ["TPE"],
}


def panels(count: int, columns: int = 2, size: tuple[float, float] = (5, 3.6)) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(size[0] * columns + 2, size[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def draw_lines(axes: Axes, lines: pd.DataFrame, names: list[str], bold: str = REFERENCE) -> None:
    """One line for each column. `names` fixes the colours, so that panels agree."""
    for name, line in lines.dropna(axis=1, how="all").items():
        style = {"color": COLOURS[names.index(name) % len(COLOURS)], "linewidth": 1.2}
        if name == bold:
            style = {"color": "black", "linewidth": 2.5, "zorder": 3}
        axes.plot(line.dropna(), marker="o", markersize=4, label=name, **style)
    axes.grid(alpha=0.3)


def save(figure: Figure, path: Path) -> None:
    handles = {}
    for axes in figure.axes:
        lines, labels = axes.get_legend_handles_labels()
        handles.update(zip(labels, lines, strict=True))
    if handles:
        figure.legend(handles.values(), handles, loc="outside right upper", frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def win_plot(peers: Sequence[Optimizer], frame: pd.DataFrame, directory: Path) -> None:
    """A bar for each peer, with its standard error, and a dot for each problem."""
    figure, all_axes = panels(frame.budget.nunique(), size=(3.4, 3.1))
    for axes, (budget, cell) in zip(all_axes, frame.groupby("budget"), strict=True):
        for place, peer in enumerate(peers):
            won = shares(cell, Duel(ours.AUTO, peer, {}))
            axes.barh(place, won.mean(), 0.7, xerr=won.sem(), color="#9ecae1", capsize=3)
            axes.plot(won, place + np.linspace(-0.28, 0.28, len(won)), ".", color="#08519c", markersize=3)
            axes.text(104, place, f"{won.mean():.0f}%", va="center", weight="bold")
        axes.axvline(50, color="black", linewidth=0.8, linestyle="--")
        axes.set_yticks(range(len(peers)), [f"against {peer.name}" for peer in peers])
        axes.set(title=f"{budget:,} evaluations per variable", xlabel="Runs that we win, %")
        axes.set(xlim=(-1, 116), ylim=(len(peers) - 0.5, -0.5), xticks=range(0, 101, 25))
        axes.spines[["top", "right"]].set_visible(False)
        axes.label_outer(remove_inner_ticks=True)
    figure.suptitle(f"{frame.function.nunique()} real problems. A dot is one problem.")
    save(figure, directory / "real.png")


def score_plots(frame: pd.DataFrame, directory: Path) -> None:
    """Each point is the final score at that budget, over the instances which that optimizer ran.

    A family's line is its best member at each budget.
    """
    scores = frame.groupby(["dimension", "budget", "optimizer"])[["value"]].apply(score).unstack()
    families = {name: scores.reindex(columns=members).max(axis=1) for name, members in FAMILIES.items()}
    lines = pd.DataFrame(families)
    if _PLOTTED_DIMENSION not in set(frame.dimension):
        return
    lines = lines.loc[_PLOTTED_DIMENSION]
    figure, (axes,) = panels(1, size=(5.5, 4))
    draw_lines(axes, lines, list(FAMILIES))
    axes.set(title=f"BBOB, D = {_PLOTTED_DIMENSION}", xscale="log", xlabel="Evaluations", ylabel="Score")
    axes.set_xticks(lines.index, [f"{budget:,}" for budget in lines.index])
    axes.minorticks_off()
    save(figure, directory / "bbob-10d.png")


def trial_rank_plot(frame: pd.DataFrame, directory: Path) -> None:
    ranked = pd.concat(paired_ranks(cell) for _, cell in frame.groupby("budget"))
    figure, (axes,) = panels(1)
    lines = ranked.pivot_table("rank", "budget", "optimizer")
    draw_lines(axes, lines, list(lines), bold=f"{REFERENCE}-optuna")
    axes.set(title="Tuning scikit-learn models", xlabel="Trials", ylabel="Mean rank (1 is best)")
    axes.invert_yaxis()
    save(figure, directory / "sklearn.png")
