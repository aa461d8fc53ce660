"""The trade-offs between several objectives."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps, pyplot
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..core.types import Floats
from .reading import front_of
from .style import BLUE, GREY, PLAIN_TEXT

_COLOUR_MAP = "viridis"
_OPAQUE_LINES = 40  # More are drawn fainter.


def front(source: Any, *, ax: Axes | None = None, labels: Sequence[str] | None = None) -> Axes:
    """Draw a front: as points for two objectives, coloured by a third, and as one line each for more.

    >>> from olshade_plugins import pareto_search
    >>> found = pareto_search(lambda x: (x[0] ** 2, (x[0] - 1) ** 2), [(-1, 2)], budget=50)
    >>> front(found, labels=["cost", "error"]).get_ylabel()
    'error'

    Args:
        source: A `ParetoResult`, an Optuna study, a Nevergrad optimizer, or a pymoo result or algorithm.
        ax: Where to draw. By default, in a new figure.
        labels: The objectives' names, shown as plain text. By default, a study's metric names, or numbers.

    Raises:
        TypeError, ValueError: `source` has no front or an empty one, or the labels do not fit it.
    """
    values, names = front_of(source)
    count = values.shape[1]
    if labels is not None and (isinstance(labels, str) or len(labels) != count):
        raise ValueError(f"labels is {labels!r}: give a name for each of {count} objectives.")
    names = list(labels) if labels is not None else names or [f"objective {n + 1}" for n in range(count)]
    if ax is None:
        ax = pyplot.subplots(figsize=(max(6.4, 1.1 * count), 4.4), layout="constrained")[1]
    (_as_points if count <= 3 else _as_lines)(ax, values, names)
    return ax


def _as_points(ax: Axes, values: Floats, names: list[str]) -> None:
    if len(names) == 2:
        ax.scatter(values[:, 0], values[:, 1], 18, BLUE)
    else:
        dots = ax.scatter(values[:, 0], values[:, 1], 18, values[:, 2], cmap=_COLOUR_MAP)
        ax.figure.colorbar(dots, ax=ax).set_label(names[2], **PLAIN_TEXT)
    ax.set_xlabel(names[0], **PLAIN_TEXT)
    ax.set_ylabel(names[1], **PLAIN_TEXT)
    ax.spines[["top", "right"]].set_visible(False)


def _as_lines(ax: Axes, values: Floats, names: list[str]) -> None:
    """Give each objective an upright axis over its own range. Lines are coloured by the first."""
    least, most, places = values.min(axis=0), values.max(axis=0), np.arange(len(names))
    heights = np.divide(values - least, most - least, out=np.full(values.shape, 0.5), where=most > least)
    lines = [np.column_stack([places, row]) for row in heights]
    alpha = min(1.0, (_OPAQUE_LINES / len(lines)) ** 0.5)
    ax.add_collection(
        LineCollection(lines, colors=colormaps[_COLOUR_MAP](heights[:, 0]), lw=0.9, alpha=alpha)
    )
    ax.vlines(places, 0, 1, color=GREY, lw=1)
    for place in range(len(names)):
        ax.text(place, -0.02, f"{least[place]:.3g}", ha="center", va="top")
        ax.text(place, 1.02, f"{most[place]:.3g}", ha="center", va="bottom")
    ax.set_xticks(places, names, **PLAIN_TEXT)
    ax.set(xlim=(-0.3, len(names) - 0.7), ylim=(-0.09, 1.09), yticks=[])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
