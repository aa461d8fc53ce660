"""Learning when a variable goes unused, from points that have NaN where the objective did not look."""

import numpy as np

from ..types import Floats
from .axes import Axes

_UNUSED = -1.0  # Stands for NaN in a rule, since it equals itself.


def find_rules(points: Floats, axes: Axes) -> Floats:
    """Give rows of (axis, switch, position): the axis is unused while the switch is at that position.

    An axis's switch is the discrete axis that explains its use with the fewest levels, if any does.
    """
    unused = np.isnan(points)
    positions = np.where(unused, _UNUSED, points)
    rules = []
    for axis in np.flatnonzero(unused.any(axis=0)):
        switches = []
        for switch in axes.discrete[axes.discrete != axis]:
            off, on = (set(positions[rows, switch].tolist()) for rows in (unused[:, axis], ~unused[:, axis]))
            if not off & on:
                # A switch that is merely unused at the same time is a sibling, and only the last resort.
                switches.append((_UNUSED in off, len(off) + len(on), switch, sorted(off)))
        if switches:
            *_, switch, off_positions = min(switches)
            rules += [(axis, switch, position) for position in off_positions]
    return np.array(rules).reshape(-1, 3)


def blank_unused(points: Floats, rules: Floats) -> Floats:
    """Put NaN where the rules say that snapped points will not be looked at."""
    points = points.copy()
    for axis, switch, position in 2 * rules.tolist():  # Twice, for switches that are conditional themselves.
        column = points[:, int(switch)]
        points[np.isnan(column) if position == _UNUSED else column == position, int(axis)] = np.nan
    return points
