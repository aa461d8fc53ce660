"""Members of a front that escape domination by a hair, and lie far from the rest.

The field calls them dominance-resistant, and finds them by a bound on the trade-offs. A true front may have
such trade-offs too, where it ends in a long tail. So a member must also stand apart.
"""

import numpy as np

from ..ordering import bounded
from ..types import Bools, Floats
from .dominance import epsilon_indicator, normalized

_HAIR = 0.01  # A gain of less than this share of the loss.
_NOTHING = 1e-6  # No tail is worth following at this share.
_FAR, _WIDEST_STEP = 0.1, 0.3  # In spans of the front.
_SPACINGS = 3.0  # Where a front is sparse, a gap must also be this many times as wide as those beside it.
_BULK = 0.98  # The share of the members that sets each objective's span.
_PASSES = 8


def strays(values: Floats) -> Bools:
    """Say which rows of a front gain a hair on another row and lose much to it, across a gap in the front."""
    values, found = bounded(values), np.zeros(len(values), bool)
    # Strays stretch the spans, which hides nearer ones and flattens the true front. So judge them again.
    for _ in range(_PASSES if len(values) > 2 else 0):
        ideal = values.min(axis=0)
        span = np.quantile(values[~found], _BULK, axis=0, method="higher") - ideal
        span = np.where(span > 0.0, span, np.ptp(values, axis=0))
        before, found = found, _stray_in(normalized(values, (ideal, np.where(span > 0.0, span, 1.0))))
        if (found == before).all():
            break
    return found


def _stray_in(front: Floats) -> Bools:
    gain = epsilon_indicator(front, front)
    loss, distance = gain.T, np.maximum(gain, gain.T)
    trade = np.divide(gain, loss, out=np.ones_like(gain), where=loss > _FAR).min(axis=1)
    sound = reached = trade >= _HAIR
    while reached.any():  # Walk from the sound members along the front, by short steps.
        steps = distance[reached]
        spacing = np.sort(steps[:, sound], axis=1)[:, :3].max(
            axis=1, keepdims=True
        )  # The second neighbour's.
        near = (steps <= np.clip(_SPACINGS * spacing, _FAR, _WIDEST_STEP)).any(axis=0)
        reached = near & ~sound & (trade >= _NOTHING)
        sound = sound | reached
    return ~sound & sound.any()
