"""How far to go along a step. Trials are cheap beside a gradient, so the length is found with some care."""

from dataclasses import dataclass, field

import numpy as np

from ...types import Floats

_CLOSE = 0.15  # A length is good enough if a parabola puts the minimum within this share of it.
_ENOUGH, _MOST = 6, 40  # Trials: once one has helped, and while none has.
_MOST_SHRINKING, _MOST_GROWTH = 10.0, 4.0


@dataclass(eq=False)
class Stride:
    """Multiples of `step` that have been tried, ascending from 0, and how each changed the value."""

    step: Floats
    slope: float
    shortest: float
    """The multiple that is as short as the probes were. The gradient says nothing of shorter ones."""
    multiples: Floats = field(default_factory=lambda: np.zeros(1))
    changes: Floats = field(default_factory=lambda: np.zeros(1))


def record(stride: Stride, multiples: Floats, changes: Floats) -> None:
    """Add trials. A failure's change is infinite."""
    stride.multiples, places = np.unique(np.append(stride.multiples, multiples), return_index=True)
    stride.changes = np.append(stride.changes, changes)[places]


def next_multiple(stride: Stride) -> float:
    """Give the minimum of a parabola through the best trial, within cautious limits."""
    multiples, changes, best = stride.multiples, stride.changes, int(stride.changes.argmin())
    if len(multiples) == 1:
        return 1.0
    if not best or len(multiples) == 2:
        bend = (changes[1] / multiples[1] - stride.slope) / multiples[1]
        vertex = -0.5 * stride.slope / bend if bend > 0.0 else np.inf
        return float(min(max(vertex, multiples[1] / _MOST_SHRINKING), _MOST_GROWTH * multiples[1]))
    around = slice(min(best, len(multiples) - 2) - 1, best + 2)
    (low, middle, high), slopes = multiples[around], np.diff(changes[around]) / np.diff(multiples[around])
    bend = (slopes[1] - slopes[0]) / (high - low)
    if not np.isfinite(bend):
        return float(0.5 * (multiples[best] + high))
    vertex = 0.5 * (low + middle - slopes[0] / bend) if bend > 0.0 else np.inf
    return float(min(vertex, _MOST_GROWTH * high))


def is_settled(stride: Stride, hurried: bool) -> bool:
    """Whether the best length has been found, or no length helps. In a hurry, any dip will do."""
    trials, best = len(stride.multiples) - 1, stride.multiples[stride.changes.argmin()]
    if not best:
        return bool(trials and (stride.multiples[1] < stride.shortest or trials >= _MOST))
    if hurried and best < stride.multiples[-1]:
        return True
    return bool(trials >= _ENOUGH or abs(next_multiple(stride) - best) < _CLOSE * best)
