"""How far to go along a step. Trials are cheap beside a gradient, so the length is found with some care."""

from dataclasses import dataclass, field

import numpy as np

from ...types import Floats

_CLOSE = 0.15  # A length is good enough if a parabola puts the minimum within this share of it.
_ENOUGH, _MOST = 6, 40  # Trials: once one has helped, and while none has.
_MOST_SHRINKING, _MOST_GROWTH = 10.0, 4.0


@dataclass(eq=False)
class LineSearch:
    """Multiples of `step` that have been tried, ascending from 0, and how each changed the value."""

    step: Floats
    slope: float
    shortest: float
    """The multiple that is as short as the probes were. The gradient says nothing of shorter ones."""
    multiples: Floats = field(default_factory=lambda: np.zeros(1))
    changes: Floats = field(default_factory=lambda: np.zeros(1))


def record(search: LineSearch, multiples: Floats, changes: Floats) -> None:
    """Add trials. A failure's change is infinite."""
    search.multiples, places = np.unique(np.append(search.multiples, multiples), return_index=True)
    search.changes = np.append(search.changes, changes)[places]


def next_multiple(search: LineSearch) -> float:
    """Give the minimum of a parabola through the best trial, within cautious limits."""
    multiples, changes, best = search.multiples, search.changes, int(search.changes.argmin())
    if len(multiples) == 1:
        return 1.0
    if not best or len(multiples) == 2:
        bend = (changes[1] / multiples[1] - search.slope) / multiples[1]
        vertex = -0.5 * search.slope / bend if bend > 0.0 else np.inf
        return float(min(max(vertex, multiples[1] / _MOST_SHRINKING), _MOST_GROWTH * multiples[1]))
    around = slice(min(best, len(multiples) - 2) - 1, best + 2)
    (low, middle, high), slopes = multiples[around], np.diff(changes[around]) / np.diff(multiples[around])
    bend = (slopes[1] - slopes[0]) / (high - low)
    if not np.isfinite(bend):
        return float(0.5 * (multiples[best] + high))
    vertex = 0.5 * (low + middle - slopes[0] / bend) if bend > 0.0 else np.inf
    return float(min(vertex, _MOST_GROWTH * high))


def is_settled(search: LineSearch, hurried: bool) -> bool:
    """Whether the best length has been found, or no length helps. In a hurry, any dip will do."""
    trials, best = len(search.multiples) - 1, search.multiples[search.changes.argmin()]
    if not best:
        return bool(trials and (search.multiples[1] < search.shortest or trials >= _MOST))
    if hurried and best < search.multiples[-1]:
        return True
    return bool(trials >= _ENOUGH or abs(next_multiple(search) - best) < _CLOSE * best)
