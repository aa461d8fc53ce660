"""How the value depends on each variable."""

import math
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..core.types import Bools, Floats
from ..results.result import ParetoResult, Result
from ..results.survey import Survey
from ..results.text import one_line
from .style import BLUE, GREY, INK, ORANGE, PLAIN_TEXT

_MOST_PANELS, _ACROSS, _ACROSS_OF_FRONT = 16, 4, 6
_MOST_DOTS, _CROWDED = 20_000, 1000  # Of a long search. With more than the second they are small and faint.
_MOST_LABELS, _WIDEST_LABEL, _WIDEST_NAME = 12, 14, 28
_WIDE_RANGE = 1000.0  # Positive values that span this factor get a log scale.


def effects(result: Result | ParetoResult) -> Figure:
    """Draw the value of every evaluation against each variable, the most important variable first.

    Failures are ticks along the top. It shows up to 16 variables and no permutation. A front gets a row for
    each objective, of up to 6 variables.

    >>> from olshade_plugins import minimize
    >>> result = minimize(lambda x: x["a"] + 9 * x["b"], {"a": (0, 1), "b": (0, 1)}, budget=10, seed=1)
    >>> len(effects(result).axes)
    2

    Args:
        result: A `Result`, a `FitResult` or a `ParetoResult`.

    Raises:
        TypeError, ValueError: It is none of these, or it has no value or no variable to draw.
    """
    if not isinstance(result, Result | ParetoResult):
        raise TypeError(
            f"A {type(result).__name__} has no table of evaluations: give a Result or a ParetoResult."
        )
    survey, table = result._surveyed(), result.evaluations
    if survey is None:
        raise ValueError(
            "This result was pickled by an earlier release. Give it to OLSHADE as evaluated first."
        )
    if table[survey.own["failed"]].all():
        raise ValueError("There is nothing to plot yet: no evaluation has worked.")
    shares, is_front = result._shares, isinstance(result, ParetoResult)
    variables = [each for each in np.unique(survey.owners).tolist() if survey.scales[each] != "permutation"]
    if not variables:
        raise ValueError("There is nothing to plot: every variable is fixed or a permutation.")
    if shares is not None:
        variables.sort(key=lambda variable: -shares[variable])
    variables = variables[: _ACROSS_OF_FRONT if is_front else _MOST_PANELS]
    panels = [(objective, variable) for objective in range(len(survey.values)) for variable in variables]
    across = len(variables) if is_front else min(len(variables), _ACROSS)
    down = math.ceil(len(panels) / across)
    figure = pyplot.figure(figsize=(max(5.0, 2.6 * across + 0.6), 2.3 * down + 0.6), layout="constrained")
    for place, (objective, variable) in enumerate(panels):
        ax = figure.add_subplot(down, across, place + 1)
        _draw(ax, result, survey, objective, variable)
        share = "" if shares is None else f" ({shares[variable]:.0%})"
        ax.set_xlabel(one_line(survey.headings[variable], _WIDEST_NAME) + share, **PLAIN_TEXT)
        if place % across:
            ax.tick_params(labelleft=False, which="both")
        else:
            ax.set_ylabel(survey.values[objective], **PLAIN_TEXT)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=4, frameon=False
    )
    return figure


def _draw(ax: Axes, result: Any, survey: Survey, objective: int, variable: int) -> None:
    table, is_front = result.evaluations, isinstance(result, ParetoResult)
    values, failed = table[survey.values[objective]], table[survey.own["failed"]]
    feasible = ~failed & (table.get(survey.own["violation"], 0.0) <= 0.0)
    places, answers = _places(ax, result, survey, variable)
    shown = np.arange(len(values)) % math.ceil(len(values) / _MOST_DOTS) == 0
    crowded = len(values) > _CROWDED
    dots: dict[str, Any] = {"markersize": 1.5 if crowded else 3.5, "alpha": 0.4 if crowded else 0.7}
    for rows, colour, label in ((~failed & ~feasible, GREY, "infeasible"), (feasible, BLUE, "evaluated")):
        if (rows := rows & shown).any():
            ax.plot(
                places[rows], values[rows], "o", color=colour, mew=0, label=label, rasterized=crowded, **dots
            )
    _mark_failures(ax, places, failed & shown)
    found = result.fun[:, objective] if is_front else [result.fun]
    marker: dict[str, Any] = {"marker": "." if is_front else "*", "markersize": 5 if is_front else 11}
    ax.plot(answers, found, ls="", color=ORANGE, label="front" if is_front else "answer", **marker)
    if 0.0 < _WIDE_RANGE * values[~failed].min() < values[~failed].max():
        ax.set_yscale("log")
    ax.spines[["top", "right"]].set_visible(False)


def _places(ax: Axes, result: Any, survey: Survey, variable: int) -> tuple[Floats, Any]:
    """Set up a variable's axis, and say where the evaluations and the answers lie on it."""
    column, scale = result.evaluations[survey.headings[variable]], survey.scales[variable]
    if scale != "choice":
        ax.set_xscale(scale)
        if scale == "linear":
            ax.xaxis.set_major_locator(MaxNLocator(5, integer=column.dtype.kind == "i"))
        points = result.x if isinstance(result, ParetoResult) else [result.x]
        return column, [x[survey.headings[variable] if isinstance(x, dict) else variable] for x in points]
    axis = int(np.flatnonzero(survey.owners == variable)[0])
    tried, firsts, places = np.unique(survey.points[:, axis], return_index=True, return_inverse=True)
    ticks = range(0, len(tried), math.ceil(len(tried) / _MOST_LABELS))
    labels = [one_line(column[firsts[tick]], _WIDEST_LABEL) for tick in ticks]
    slant: dict[str, Any] = {"rotation": 45, "ha": "right"} if len("  ".join(labels)) > _WIDEST_NAME else {}
    ax.set_xticks(ticks, labels, **slant, **PLAIN_TEXT)
    ax.set_xlim(-0.5, len(tried) - 0.5)
    return places.astype(float), tried.searchsorted(survey.answers[:, axis])


def _mark_failures(ax: Axes, places: Floats, failed: Bools) -> None:
    if failed.any():
        top = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(places[failed], np.ones(failed.sum()), "|", color=INK, label="failed", **top)  # type: ignore[arg-type]
