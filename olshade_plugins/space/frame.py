"""Where the cube lies among bounds that are infinite, or too wide for the size of the start.

The cube resolves about 1e-13 of its width. So past a bound that stands for none, the cube is a window round
the start, which the search may leave. And where a real range dwarfs the start, its axis is stretched: even
near 0, and logarithmic further out.
"""

import sys
from dataclasses import dataclass

import numpy as np

from ..core.numerics.quiet import quietly
from ..core.types import Bools, Floats

_NO_BOUND = 1e12  # Times the start's size, or 1 if that is less: a bound so far off stands for none.
_WINDOW = 10.0  # Likewise, to each side of the start.
_LOG_WINDOW, _LOG_REACH = 100.0, 1e100  # Factors, on a log scale.
_REACH, _REACH_WITH_ROWS = 1e11, 1e7  # In windows. Linear constraints lose as many digits in the cube.
_DWARFED, _KNEE = 1e-8, 1e5  # The start's size against its range, and the knee against that size.
_TINY = 1e-7  # A smaller start may be in small units, or be a 0 but for rounding. Its window serves both.
_ZERO = 1e-40
_LARGEST = sys.float_info.max / 4


@dataclass(frozen=True, eq=False)
class Frame:
    """Each field has an entry for each of a space's numbers, in their own units."""

    low: Floats
    high: Floats
    """With `low`: how far the search may go."""
    first: Floats
    last: Floats
    """With `first`: the cube's faces."""
    knees: Floats
    """Where a stretched axis turns from even to logarithmic, or 0 if it is not stretched."""


@quietly
def frame_round(
    start: Floats,
    spreads: Floats | None,
    ends: tuple[Floats, Floats],
    floats: Bools,
    logarithmic: Bools,
    *,
    fit: bool,
    rows: bool,
) -> Frame | None:
    """Place the cube, or give None if the bounds themselves will do.

    Args:
        start: The numbers of the start.
        spreads: How far each may be off, if the user has said.
        ends: The lower and the upper bounds.
        floats, logarithmic: Which numbers are continuous, and which are on a log scale.
        fit: Whether a start shows the size of its variable even if it is below 1, as a fit's does.
        rows: Whether there are known linear constraints, which stretching would bend.
    """
    (low, high), even = ends, floats & ~logarithmic
    sizes = np.maximum(np.abs(start), 0.0 if spreads is None else spreads)
    sizes = np.where(sizes < _ZERO, 1.0, sizes)
    broad = np.maximum(sizes, 1.0)
    no_bound = 1 / _DWARFED if rows and fit else _NO_BOUND
    below = even & ((start - low) / broad >= no_bound)
    above = (even & ((high - start) / broad >= no_bound)) | (high == np.inf)
    if spreads is None:
        half = _WINDOW * np.where(fit & (sizes >= _TINY), sizes, broad)
    else:
        half = _WINDOW * np.maximum(spreads, _DWARFED * sizes)
    first = np.where(below, np.maximum(start - half, -_LARGEST), low)
    last = np.where(above, np.minimum(np.where(even, start + half, start * _LOG_WINDOW), _LARGEST), high)
    telling = np.where(below | above | fit | (spreads is not None), sizes, broad)
    knees = np.where(
        even & (telling < _DWARFED * (last - first)) & ((telling < _TINY) | (not rows)), _KNEE * telling, 0.0
    )
    if not (below | above | (knees > 0.0)).any():
        return None
    reach = np.where(even, (_REACH_WITH_ROWS if rows else _REACH) * (last - first), _LOG_REACH * start)
    low = np.where(below, np.maximum(low, np.maximum(first - reach, -_LARGEST)), low)
    high = np.where(above, np.minimum(high, np.minimum(last + reach, _LARGEST)), high)
    return Frame(low, high, first, last, knees)
