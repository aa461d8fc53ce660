"""Comparing rows of objective values, all of which are minimised and finite."""

import numpy as np

from ..types import Bools, Floats

_FARTHEST = 1e6  # In spans of the front. Single precision must hold the product of two distances.
_LEAST_TRADE = 0.01


def weakly_dominates(left: Floats, right: Floats) -> Bools:
    """Say for each pair whether the row of `left` is in no objective worse than the row of `right`."""
    columns = np.ascontiguousarray(right.T)
    covered = left[:, 0, None] <= columns[0]
    for objective in range(1, len(columns)):
        covered &= left[:, objective, None] <= columns[objective]
    return covered


def epsilon_indicator(left: Floats, right: Floats) -> Floats:
    """Measure for each pair by how much the row of `left` could worsen before that of `right` dominates it.

    It is negative if that row is better in every objective. This is the additive epsilon indicator.
    """
    rows, columns = left.astype(np.float32), np.ascontiguousarray(right.T, np.float32)
    lead = columns[0] - rows[:, 0, None]
    for objective in range(1, len(columns)):
        np.maximum(lead, columns[objective] - rows[:, objective, None], out=lead)
    return lead


def ideal_and_range(front: Floats, others: Floats) -> tuple[Floats, Floats]:
    """Give the origin and the units in which a front spans about 0 to 1, whatever the objectives' own.

    A few rows that lead by a hair in one objective, at any price in the others, set no unit. Where the front
    has no extent the `others` set it.
    """
    columns = np.ascontiguousarray(front.T)
    origin = columns.min(axis=1)
    whole = columns.max(axis=1) - origin
    shares = (columns - origin[:, None]) / np.where(whole > 0.0, whole, 1.0)[:, None]
    total = shares.sum(axis=0)
    # The corners: the best in each objective and in all but each, with a little regard for the rest.
    corners = (np.concatenate([shares, total - shares]) + _LEAST_TRADE * total).argmin(axis=1)
    units = np.maximum(front[corners].max(axis=0) - origin, _LEAST_TRADE * whole)
    if not units.all():
        units = np.where(units > 0.0, units, np.sort(np.abs(others - origin), axis=0)[len(others) // 2])
    return origin, np.where(units > 0.0, units, 1.0)


def normalized(values: Floats, normalization: tuple[Floats, Floats]) -> Floats:
    """Express values by an ideal point and the ranges from it to the nadir."""
    with np.errstate(over="ignore"):
        return np.minimum(np.maximum((values - normalization[0]) / normalization[1], -_FARTHEST), _FARTHEST)
