"""A search along its evaluations: each panel alone, and the overview."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.solvers.de import DifferentialEvolution
from ..core.solvers.resampling.solver import Resampling
from .credit import draw_improvements, draw_solvers, mark_finders, proposers
from .population import draw_memory, draw_operator_odds, draw_population_size
from .progress import draw_convergence, outlook
from .reading import History, has_front, history_of
from .style import GREY, PLAIN_TEXT, TINTS

_Draw = Callable[[Axes, History], None]


def overview(source: Any, *, title: str | None = None) -> Figure:
    """Draw the best value, which solvers proposed the points, and which of them improved on it.

    A line at the top says whether more budget is likely to help. If differential evolution took part, its
    phases and population size are drawn too. If it was the only solver, as in the paper, its mutations'
    probabilities and its means of F and CR take the place of the panels about solvers.

    >>> from olshade_plugins import minimize
    >>> result = minimize(lambda x: (x**2).sum(), [(-1, 2)] * 3, budget=300, seed=1)
    >>> overview(result, title="Sphere").get_suptitle()
    'Sphere'

    Args:
        source: A `Result` or a `ParetoResult`, an Optuna study, a Nevergrad optimizer, or a pymoo result or
            algorithm.
        title: A heading, shown as plain text.

    Raises:
        TypeError, ValueError: `source` is none of these, was not searched by OLSHADE-CS, or has no result.
    """
    history = history_of(source)
    heights = _panel_heights(history)
    figure, axes = pyplot.subplots(
        len(heights),
        sharex=True,
        figsize=(9, sum(heights.values())),
        height_ratios=list(heights.values()),
        layout="constrained",
    )
    for draw, ax in zip(heights, axes, strict=True):
        _panel(draw, history, ax, name_phases=draw is draw_convergence).label_outer()
    if draw_solvers in heights:
        mark_finders(axes[0], history)
    axes[0].set_title(_remark(source, history), loc="left", fontsize="medium")
    if title is not None:
        figure.suptitle(title, **PLAIN_TEXT)
    return figure


def convergence(source: Any, *, ax: Axes | None = None) -> Axes:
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
    return _panel(draw_convergence, history_of(source), ax)


def solvers(source: Any, *, ax: Axes | None = None) -> Axes:
    """Draw each solver's share of the points, along the search and in all.

    >>> from olshade_plugins import minimize
    >>> solvers(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'proposed by'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(draw_solvers, history_of(source), ax, name_phases=False)


def improvements(source: Any, *, ax: Axes | None = None) -> Axes:
    """Draw when each solver found a new best. Of several close together, only the last is shown.

    >>> from olshade_plugins import minimize
    >>> improvements(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'improved by'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(draw_improvements, history_of(source), ax)


def population_size(source: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the population size of differential evolution, with phases and restarts.

    >>> from olshade_plugins import minimize
    >>> population_size(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'population size'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(draw_population_size, history_of(source), ax)


def operator_odds(source: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the probabilities of differential evolution's four mutations, averaged over short intervals.

    >>> from olshade_plugins import minimize
    >>> operator_odds(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'mutation probability'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(draw_operator_odds, history_of(source), ax)


def memory(source: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the means of the remembered scale factors F and crossover rates CR, with phases and restarts.

    >>> from olshade_plugins import minimize
    >>> memory(minimize(lambda x: x[0] ** 2, [(-1, 2)], budget=50)).get_ylabel()
    'mean of F and CR'

    Args:
        source: As for `overview`.
        ax: Where to draw. By default, in a new figure.

    Raises:
        TypeError, ValueError: As for `overview`.
    """
    return _panel(draw_memory, history_of(source), ax)


def _panel_heights(history: History) -> dict[_Draw, float]:
    """Choose the overview's panels, and give each its height in inches."""
    if proposers(history) == {DifferentialEvolution.name}:
        return {draw_convergence: 3.6, draw_population_size: 1.8, draw_operator_odds: 1.8, draw_memory: 1.8}
    heights: dict[_Draw, float] = {draw_convergence: 3.4, draw_solvers: 2.3, draw_improvements: 2.0}
    return heights | ({} if _population_was_idle(history) else {draw_population_size: 1.3})


def _population_was_idle(history: History) -> bool:
    """Whether other solvers chose all the points, so that its phases and size would say nothing."""
    return bool(names := proposers(history)) and DifferentialEvolution.name not in names


def _remark(source: Any, history: History) -> str:
    if has_front(source):
        return "This is the first objective alone: plot.front shows the trade-offs."
    if Resampling.name in proposers(history):
        return "Under noise this best value is a lucky one. More budget makes the answer more certain."
    return outlook(history)


def _panel(draw: _Draw, history: History, ax: Axes | None, name_phases: bool = True) -> Axes:
    if ax is None:
        ax = pyplot.subplots(figsize=(9, 4), layout="constrained")[1]
    draw(ax, history)
    if not _population_was_idle(history):
        _mark_phases(ax, history, name_phases)
    ax.set(xlabel="evaluations", xlim=(0, 1.01 * history["evaluations"][-1]))
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), frameon=False)
    return ax


def _mark_phases(ax: Axes, history: History, named: bool) -> None:
    evaluations, height = history["evaluations"], ax.get_xaxis_transform()
    firsts = np.flatnonzero(np.diff(history["phase"], prepend=-1))
    edges = np.concatenate([[0], evaluations[firsts[1:]], evaluations[-1:]])
    spans = np.column_stack([edges[:-1], np.diff(edges)])
    limits = ax.get_ylim()
    for index, (phase, tint) in enumerate(TINTS.items()):
        if len(own := spans[history["phase"][firsts] == index]):
            label = phase if named else ""
            ax.broken_barh(own.tolist(), (0, 1), transform=height, facecolor=tint, zorder=0, label=label)
    if len(restarts := evaluations[1:][np.diff(history["run"]) > 0]):
        label = "restart" if named else ""
        ax.vlines(restarts, 0, 1, transform=height, color=GREY, lw=0.8, ls="--", zorder=1, label=label)
    ax.set_ylim(limits)
