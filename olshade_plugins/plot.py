"""Pictures of a search, drawn with Matplotlib.

Each function takes a `Result`, an Optuna study, a Nevergrad optimizer, or a pymoo result or algorithm.
"""

import importlib
from typing import TYPE_CHECKING, Any

import numpy as np

from .core.trace import COLUMNS, PHASES
from .core.types import Floats
from .extras import require
from .result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["convergence", "memory", "operator_odds", "overview", "population_size"]

_pyplot = require("matplotlib.pyplot", "olshade_plugins.plot", "plot")

_History = dict[str, Floats]

# Okabe and Ito's colours, which colour-blind readers can tell apart, and pale tints for the phases.
_INK, _BLUE, _ORANGE, _GREEN, _PINK = "#222222", "#0072B2", "#D55E00", "#009E73", "#CC79A7"
_TINTS = dict(zip(PHASES, ("#E4E4E4", "#E0EEF8", "#FCF0DC"), strict=True))
_STRETCHES = 30
_LOG_FROM = 100.0  # Positive values that span this factor are drawn on a log scale.


def overview(source: Any, *, title: str | None = None) -> "Figure":
    """Draw convergence, population size, operator odds and the memory, one above the other.

    >>> from olshade_plugins import minimize
    >>> result = minimize(lambda x: (x**2).sum(), [(-1, 2)] * 3, budget=300, seed=1)
    >>> len(overview(result, title="Sphere").axes)
    4

    Args:
        source: A `Result`, an Optuna study, a Nevergrad optimizer, or a pymoo result or algorithm.
        title: A heading, shown as plain text.

    Raises:
        TypeError, ValueError: `source` is none of these, was not searched by OLSHADE-CS, or has no result.
    """
    history = _history_of(source)
    figure, axes = _pyplot.subplots(
        4, sharex=True, figsize=(9, 9), height_ratios=(2, 1, 1, 1), layout="constrained"
    )
    for draw, ax in zip((_convergence, _population_size, _operator_odds, _memory), axes, strict=True):
        _panel(draw, history, ax, name_phases=draw is _convergence).label_outer()
    if title is not None:
        figure.suptitle(title, parse_math=False, usetex=False)
    return figure


def convergence(source: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the best value so far, with phases and restarts. It is dotted while that point is infeasible.

    >>> from olshade_plugins import minimize
    >>> convergence(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'best value'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(_convergence, _history_of(source), ax)


def population_size(source: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the number of members, with phases and restarts.

    >>> from olshade_plugins import minimize
    >>> population_size(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'population size'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(_population_size, _history_of(source), ax)


def operator_odds(source: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the odds of the four mutations, averaged over short stretches, with phases and restarts.

    >>> from olshade_plugins import minimize
    >>> operator_odds(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'operator odds'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(_operator_odds, _history_of(source), ax)


def memory(source: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the means of the remembered scale factors F and crossover rates CR, with phases and restarts.

    >>> from olshade_plugins import minimize
    >>> memory(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'memory mean'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(_memory, _history_of(source), ax)


def _history_of(source: Any) -> _History:
    """Find a search's history. Hosts are told apart by their classes' modules, so that none is imported."""
    searcher = getattr(source, "algorithm", source) if "pymoo" in _packages(source) else source
    if isinstance(source, Result):
        rows = source._history
    elif "optuna" in _packages(source) and hasattr(source, "sampler"):
        rows = importlib.import_module(".optuna.history", __package__).study_history(source)
    elif __package__ in _packages(searcher) and hasattr(searcher, "_history"):
        rows = searcher._history()
    else:
        raise TypeError(
            f"A {type(searcher).__name__} cannot be plotted: give a Result, or an Optuna study, a Nevergrad "
            "optimizer or a pymoo result that OLSHADE-CS has searched."
        )
    if rows is None or not len(rows) or not rows[-1, 0]:
        raise ValueError("There is nothing to plot yet: the search has no result.")
    return dict(zip(COLUMNS, rows.T, strict=True))


def _packages(thing: Any) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(thing).__mro__}


def _panel(draw: Any, history: _History, ax: "Axes | None", name_phases: bool = True) -> "Axes":
    if ax is None:
        ax = _pyplot.subplots(figsize=(9, 4), layout="constrained")[1]
    draw(ax, history)
    _mark_phases(ax, history, name_phases)
    ax.set(xlabel="evaluations", xlim=(0, 1.01 * history["evaluations"][-1]))
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False)
    return ax


def _mark_phases(ax: "Axes", history: _History, named: bool) -> None:
    evaluations, height = history["evaluations"], ax.get_xaxis_transform()
    firsts = np.flatnonzero(np.diff(history["phase"], prepend=-1))
    edges = np.concatenate([[0], evaluations[firsts[1:]], evaluations[-1:]])
    spans = np.column_stack([edges[:-1], np.diff(edges)])
    limits = ax.get_ylim()
    for index, (phase, tint) in enumerate(_TINTS.items()):
        if len(own := spans[history["phase"][firsts] == index]):
            label = phase if named else ""
            ax.broken_barh(own.tolist(), (0, 1), transform=height, facecolor=tint, zorder=0, label=label)
    if len(restarts := evaluations[1:][np.diff(history["run"]) > 0]):
        label = "restart" if named else ""
        ax.vlines(restarts, 0, 1, transform=height, color="#777777", lw=0.8, ls="--", zorder=1, label=label)
    ax.set_ylim(limits)


def _convergence(ax: "Axes", history: _History) -> None:
    known = np.isfinite(history["value"])
    evaluations, values = history["evaluations"][known], history["value"][known]
    infeasible = np.count_nonzero(history["violation"][known])  # Once feasible, the best point stays so.
    if infeasible:
        until = slice(infeasible + 1)
        ax.step(evaluations[until], values[until], ":", where="post", color=_INK, label="infeasible")
    ax.step(evaluations[infeasible:], values[infeasible:], where="post", color=_INK)
    ax.plot(evaluations[-1:], values[-1:], "o", color=_INK, markersize=4)
    positive = values[values > 0.0]
    if len(positive) and values.min() >= 0.0 and positive.max() / _LOG_FROM > positive.min():
        if values.min() > 0.0:
            ax.set_yscale("log")
        else:  # A linear strip at the foot of the log scale makes room for an exact zero.
            least, most = np.floor(np.log10([positive.min(), positive.max()]))
            foot = 10.0 ** max(least, most - 100)
            ax.set_yscale("symlog", linthresh=foot, linscale=min(most - least, 100) / 8)
            ax.set_ylim(bottom=-0.3 * foot)
            ax.locator_params(axis="y", numticks=8)
    ax.set_ylabel("best value")


def _population_size(ax: "Axes", history: _History) -> None:
    filled = history["population_size"] > 0
    ax.step(history["evaluations"][filled], history["population_size"][filled], where="post", color=_INK)
    ax.set(ylabel="population size", ylim=(0, None))
    ax.locator_params(axis="y", integer=True, nbins=5)


def _operator_odds(ax: "Axes", history: _History) -> None:
    # The odds can swing from end to end in one generation, so nearby rows are averaged.
    evaluations = history["evaluations"]
    _, stretch = np.unique(np.round(_STRETCHES * evaluations / evaluations[-1]), return_inverse=True)
    counts = np.bincount(stretch)
    for number, colour in enumerate((_BLUE, _ORANGE, _GREEN, _PINK), 1):
        x, y = (np.bincount(stretch, column) / counts for column in (evaluations, history[f"odds{number}"]))
        ax.plot(x, y, color=colour, lw=1.2, label=f"mutation {number}")
    ax.set(ylabel="operator odds", ylim=(0, None))


def _memory(ax: "Axes", history: _History) -> None:
    ax.plot(history["evaluations"], history["scale_factor"], color=_BLUE, lw=1.2, label="F")
    ax.plot(history["evaluations"], history["crossover_rate"], color=_ORANGE, lw=1.2, label="CR")
    ax.set(ylabel="memory mean", ylim=(0, 1.02))
