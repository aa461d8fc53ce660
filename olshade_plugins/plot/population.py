"""Differential evolution's own workings."""

import numpy as np
from matplotlib.axes import Axes

from .reading import History
from .style import BLUE, GREEN, INK, ORANGE, PINK

_STRETCHES = 30


def draw_population_size(ax: Axes, history: History) -> None:
    """Draw the number of members."""
    filled = history["population_size"] > 0
    ax.step(history["evaluations"][filled], history["population_size"][filled], where="post", color=INK)
    ax.set(ylabel="population size", ylim=(0, None))
    ax.locator_params(axis="y", integer=True, nbins=5)


def draw_operator_odds(ax: Axes, history: History) -> None:
    """Draw each mutation's probability."""
    # They can swing from end to end in one generation, so nearby rows are averaged.
    evaluations = history["evaluations"]
    _, stretch = np.unique(np.round(_STRETCHES * evaluations / evaluations[-1]), return_inverse=True)
    counts = np.bincount(stretch)
    for number, colour in enumerate((BLUE, ORANGE, GREEN, PINK), 1):
        x, y = (np.bincount(stretch, column) / counts for column in (evaluations, history[f"odds{number}"]))
        ax.plot(x, y, color=colour, lw=1.2, label=f"mutation {number}")
    ax.set(ylabel="mutation probability", ylim=(0, None))


def draw_memory(ax: Axes, history: History) -> None:
    """Draw the means of F and CR."""
    ax.plot(history["evaluations"], history["scale_factor"], color=BLUE, lw=1.2, label="F")
    ax.plot(history["evaluations"], history["crossover_rate"], color=ORANGE, lw=1.2, label="CR")
    ax.set(ylabel="mean of F and CR", ylim=(0, 1.02))
