"""How the best value fell, and whether it is likely to fall further."""

import numpy as np
from matplotlib.axes import Axes

from .reading import History
from .style import GREY, INK

_LOG_FROM = 100.0  # Positive values that span this factor are drawn on a log scale.
# A gain counts if it is above these shares of the best value, and of all that has been gained.
_OF_VALUE, _OF_PROGRESS = 1e-6, 1e-10
_RECENT, _LONG_AGO = 2 / 3, 1 / 3  # When the last gain came, as a share of the evaluations.


def draw_convergence(ax: Axes, history: History) -> None:
    """Draw the best value, dotted until the first feasible point."""
    known = np.isfinite(history["value"])
    evaluations, values = history["evaluations"][known], history["value"][known]
    infeasible = np.count_nonzero(history["violation"][known])  # Once feasible, the best point stays so.
    if infeasible:
        until = slice(infeasible + 1)
        ax.step(evaluations[until], values[until], ":", where="post", color=INK, label="infeasible")
    ax.step(evaluations[infeasible:], values[infeasible:], where="post", color=INK)
    ax.plot(evaluations[-1:], values[-1:], "o", color=INK, markersize=4)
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
    if (first := _first_feasible(history)) and infeasible:
        late = first > history["evaluations"][-1] / 2
        ax.annotate(
            f"feasible by {first:,}",
            (first, values[infeasible]),
            (-30 if late else 30, -4 if values[infeasible] > np.mean([values.min(), values.max()]) else 25),
            textcoords="offset points",
            ha="right" if late else "left",
            va="top",
            arrowprops={"arrowstyle": "-", "color": GREY},
        )
    ax.set_ylabel("best value")


def outlook(history: History) -> str:
    """Say, by a rule of thumb, whether more budget is likely to help."""
    feasible = history["violation"] == 0.0
    if not feasible.any():
        return (
            "No result is feasible yet."
            if np.isfinite(history["violation"][-1])
            else "Every evaluation failed."
        )
    evaluations, values = history["evaluations"][feasible], history["value"][feasible]
    left = np.abs(values - values[-1])
    last_gain = evaluations[np.argmax(left <= max(_OF_VALUE * abs(values[-1]), _OF_PROGRESS * left[0]))]
    if last_gain > _RECENT * evaluations[-1]:
        before = left[evaluations <= _RECENT * evaluations[-1]]
        gained = (
            f"The last third gained {before[-1]:.2g}" if len(before) else "The search has just begun to gain"
        )
        return f"{gained}: more budget is likely to help."
    verdict = "may" if last_gain > _LONG_AGO * evaluations[-1] else "is unlikely to"
    return f"No real gain since evaluation {last_gain:,.0f}: more budget {verdict} help."


def _first_feasible(history: History) -> int:
    """Count the evaluations up to the end of the batch that held the first feasible point, or give 0."""
    feasible = history["evaluations"][history["violation"] == 0.0]
    return int(feasible[0]) if len(feasible) else 0
