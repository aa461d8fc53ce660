"""Comparing rows of objective values, all of which are minimised and finite."""

import numpy as np

from ..types import Bools, Floats

_FARTHEST = 1e6  # In spans of the front. Single precision must hold the product of two distances.
_BULK, _SPANS_PER_BULK = 0.75, 3.0


def covers(left: Floats, right: Floats) -> Bools:
    """Say for each pair whether the row of `left` is in no objective worse than the row of `right`."""
    columns = np.ascontiguousarray(right.T)
    covered = left[:, 0, None] <= columns[0]
    for objective in range(1, len(columns)):
        covered &= left[:, objective, None] <= columns[objective]
    return covered


def leads(left: Floats, right: Floats) -> Floats:
    """Measure for each pair by how much the row of `left` could worsen before that of `right` covers it.

    It is negative if that row is better in every objective. This is the additive epsilon indicator.
    """
    rows, columns = left.astype(np.float32), np.ascontiguousarray(right.T, np.float32)
    lead = columns[0] - rows[:, 0, None]
    for objective in range(1, len(columns)):
        np.maximum(lead, columns[objective] - rows[:, objective, None], out=lead)
    return lead


def frame_of(front: Floats, others: Floats) -> tuple[Floats, Floats]:
    """Give the origin and the units in which a front spans about 0 to 1, whatever the objectives' own.

    A few rows that lead by a hair in one objective, at any price in the others, set no unit. Where the front
    has no extent the `others` set it.
    """
    ordered = np.sort(front, axis=0)
    origin = ordered[0]
    whole, bulk = ordered[-1] - origin, ordered[int(_BULK * len(front))] - origin
    units = np.where(bulk > 0.0, np.minimum(whole, _SPANS_PER_BULK * bulk), whole)
    if not units.all():
        units = np.where(units > 0.0, units, np.sort(np.abs(others - origin), axis=0)[len(others) // 2])
    return origin, np.where(units > 0.0, units, 1.0)


def scaled(values: Floats, frame: tuple[Floats, Floats]) -> Floats:
    """Express values in a frame."""
    with np.errstate(over="ignore"):
        return np.minimum(np.maximum((values - frame[0]) / frame[1], -_FARTHEST), _FARTHEST)
