"""Which solver proposed the points, and which found the improvements."""

from itertools import cycle, takewhile

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..core import batch
from ..core.portfolio import table
from ..core.types import Floats, Ints
from .reading import History
from .style import GREY, INK, PALETTE

_STRETCHES, _LEAST_STRETCH = 40, 10

_NAME_OF = dict(enumerate(table.solver_names(np.arange(batch.OPERATORS)).tolist()))
_COLOURS = {table.OUTSIDE: INK, table.FIRST_SAMPLE: GREY}
_COLOURS |= zip((kind.name for kind in reversed(table.SOLVERS)), cycle(PALETTE))


def proposals(history: History) -> dict[str, Floats]:
    """Count, up to each row, the results of each solver that has had any."""
    codes = list(takewhile(lambda code: f"operator{code}" in history, _NAME_OF))
    counts = {
        name: sum(history[f"operator{code}"] for code in codes if _NAME_OF[code] == name) for name in _COLOURS
    }
    return {name: count for name, count in counts.items() if isinstance(count, np.ndarray) and count[-1]}


def proposers(history: History) -> set[str]:
    """Name the solvers that are known to have chosen a point."""
    return set(proposals(history)) - {table.OUTSIDE, table.FIRST_SAMPLE}


def draw_solvers(ax: Axes, history: History) -> None:
    """Stack each solver's share of the points, stretch by stretch."""
    ax.set(ylabel="proposed by", ylim=(0, 1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    if not (counts := proposals(history)):
        return
    total, evaluations = sum(counts.values(), np.zeros(1)), history["evaluations"]
    end = evaluations[total.argmax()]
    edges = np.linspace(0, end, 1 + int(min(_STRETCHES, max(1, end // _LEAST_STRETCH))))
    layers = np.diff([np.interp(edges, [0, *evaluations], [0, *count]) for count in counts.values()])
    layers /= np.maximum(layers.sum(axis=0), 1e-300)
    for (name, count), layer, top in reversed(
        list(zip(counts.items(), layers, layers.cumsum(axis=0), strict=True))
    ):
        label = f"{name} {count[-1] / total[-1]:.0%}".replace(" 0%", " <1%")
        ax.stairs(top, edges, baseline=top - layer, fill=True, color=_COLOURS[name], label=label)


def draw_improvements(ax: Axes, history: History) -> None:
    """Give each solver a lane, with a mark wherever it found a new best."""
    names, found = list(proposals(history)), _finds(history)
    for lane, name in enumerate(names):
        when = history["evaluations"][found.get(name, slice(0))]
        ax.plot(when, np.full(len(when), lane), "|", color=_COLOURS[name], markersize=9, markeredgewidth=1.8)
    ax.set_yticks(range(len(names)), names)
    ax.set(ylabel="improved by", ylim=(-0.7, max(1, len(names)) - 0.3))


def mark_finders(ax: Axes, history: History) -> None:
    """Put a dot in its finder's colour on each step of the best value."""
    for name, rows in _finds(history).items():
        ax.scatter(history["evaluations"][rows], history["value"][rows], 16, _COLOURS[name], zorder=3)


def _finds(history: History) -> dict[str, Ints]:
    """List for each solver the rows whose best is new and its own."""
    outcome = np.nan_to_num([history["value"], history["violation"]])
    new = (outcome != np.roll(outcome, 1, axis=1)).any(axis=0)
    new[0] = True
    # The finder is not known for results that are yet to be absorbed, or that format 1 stored.
    counted = np.diff(sum(proposals(history).values(), np.zeros(len(new))), prepend=0)
    rows = np.flatnonzero(
        new & np.isfinite(history["violation"]) & (counted == np.diff(history["evaluations"], prepend=0))
    )
    finders = np.array([_NAME_OF.get(int(code), "") for code in history["finder"][rows]])
    return {name: rows[finders == name] for name in _COLOURS if name in finders.tolist()}
