"""Which members of a front add the least to it."""

import numpy as np

from ..types import Floats, Ints
from .dominance import epsilon_indicator

_LONGEST_TRADE = 1.0  # In spans of the front.
_BLOCK = 64  # Rows at a time, so that the work stays in the cache.


def _claims(front: Floats) -> Floats:
    """Measure for each pair what the first member adds to the second alone.

    It is its lead, weighed by how far it lies off. Between neighbours of two objectives, the lead times
    the other's lead is the area that the pair leaves open.
    """
    claims = np.empty((len(front), len(front)), np.float32)
    negated = -front  # Its leads are the others' leads over each row.
    for first in range(0, len(front), _BLOCK):
        rows = slice(first, first + _BLOCK)
        lead = epsilon_indicator(front[rows], front)
        distance = np.maximum(epsilon_indicator(negated[rows], negated), lead)
        claims[rows] = lead * np.sqrt(np.minimum(distance, _LONGEST_TRADE))
    np.fill_diagonal(claims, np.inf)
    return claims


def by_worth(front: Floats, size: int, ends: Ints) -> Ints:
    """Order a scaled front so that its first `size` members are well spread, the most needed first.

    The others leave in turn, and each that leaves makes its neighbours more needed. The `ends` stay.
    """
    claims = _claims(front)
    claims[ends] = np.finfo(claims.dtype).max
    rivals = claims.argmin(axis=1)
    worth, left = claims[np.arange(len(front)), rivals], []
    for _ in range(len(front) - size):
        left.append(leaving := int(worth.argmin()))
        claims[:, leaving], worth[leaving], rivals[leaving] = np.inf, np.inf, -1
        for member in (rivals == leaving).nonzero()[0].tolist():
            rivals[member] = rival = claims[member].argmin()
            worth[member] = claims[member, rival]
    staying = (rivals >= 0).nonzero()[0]
    return np.concatenate([staying[(-worth[staying]).argsort(kind="stable")], np.array(left[::-1], np.intp)])
