"""Giving another category than the best result's a turn.

One process soon takes a category for worse when only its other parameters were badly chosen. So now and then
the search keeps to one rival category, and tries to improve on that category's own best result.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...context import Context
from ...types import Floats
from .surrogate import Surrogate

_SHARE, _FROM_RESULTS = 0.2, 25
_SWITCH_SHARE = 0.7  # How often the axis is one that switches others off, if there is any.


class Rival(NamedTuple):
    """A category, as a position on its axis."""

    axis: int
    position: float

    def view(self, surrogate: Surrogate) -> Surrogate:
        """Give the surrogate with this category's leaders and record, if it has been tried."""
        rows = np.flatnonzero(np.isclose(surrogate.leaders[:, self.axis], self.position))
        if not len(rows):
            return surrogate
        return replace(surrogate, leaders=surrogate.leaders[rows], record=float(surrogate.means[rows[0]]))

    def imposed_on(self, points: Floats) -> Floats:
        """Give the points this category."""
        return np.where(np.arange(points.shape[1]) == self.axis, self.position, points)


def draw_rival(context: Context, surrogate: Surrogate, rng: np.random.Generator) -> Rival | None:
    """Give None most of the time, and always with constraints or several objectives."""
    axes, best = context.axes, surrogate.leaders[0]
    open_axes = np.flatnonzero(axes.categorical & (axes.levels > 1) & ~np.isnan(best))
    due = context.told - context.cut_short > _FROM_RESULTS and len(open_axes)
    if not due or context.constrained or context.objectives > 1 or rng.random() >= _SHARE:
        return None
    switches = np.intersect1d(open_axes, surrogate.rules[:, 1])
    axis = int(rng.choice(switches if len(switches) and rng.random() < _SWITCH_SHARE else open_axes))
    levels = int(axes.levels[axis])
    return Rival(axis, ((int(best[axis] * levels) + int(rng.integers(1, levels))) % levels + 0.5) / levels)
