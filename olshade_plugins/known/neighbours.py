"""Finding the allowed points of a discrete space that is too large to list, by spreading from known ones."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from ..core import Axes
from ..core.cube.novelty import fingerprints
from ..core.types import Bools, Floats, Ints
from .integers import MOST_NUMBERS

_MOST_LABELS = 64  # Of a category, that are one move apart.


class Flood:
    """The allowed points that can be reached from the `seeds`, with one or two moves between each two.

    They are found as they are needed, and always come in the same order.
    """

    def __init__(self, axes: Axes, allows: Callable[[Floats], Bools], seeds: Floats, most: int) -> None:
        self._axes, self._allows = axes, allows
        self._most = min(most, MOST_NUMBERS // axes.dimension)
        self._seen: set[float] = set()
        self._found: list[tuple[float, Floats]] = []
        self._inside: deque[Floats] = deque()
        self._beside: deque[Floats] = deque()
        """With `_inside`: the forbidden and the allowed points whose neighbours are yet to be looked at."""
        self._moves = _moves(axes)
        self._look_at(axes.snap(seeds), True)

    def untried(self, is_known: Callable[[float], bool]) -> Iterator[Floats]:
        """Yield the points whose fingerprints are not known."""
        for place in count():
            while place == len(self._found):
                if len(self._seen) >= self._most or not (self._inside or self._beside):
                    return
                from_inside = bool(self._inside)
                self._look_at(self._neighbours((self._inside or self._beside).popleft()), from_inside)
            key, point = self._found[place]
            if not is_known(key):
                yield point

    def _look_at(self, points: Floats, from_inside: bool) -> None:
        keys = fingerprints(points, self._axes)
        if not (new := {key: row for row, key in enumerate(keys) if key not in self._seen}):
            return
        self._seen.update(new)
        points = points[list(new.values())]
        for key, point, allowed in zip(new, points, self._allows(points).tolist(), strict=True):
            if allowed:
                self._found.append((key, point))
                self._inside.append(point)
            elif from_inside:
                self._beside.append(point)

    def _neighbours(self, point: Floats) -> Floats:
        axes, (axis, step) = self._axes, self._moves[: self._most].T
        level, rows, swaps = axes.level_of(point), np.arange(len(axis)), np.isin(axis, axes.permuted)
        levels = np.tile(level, (len(axis), 1))
        levels[rows, axis] = (level[axis] + step) % axes.levels[axis]
        first, second = axis[swaps], (axis + step)[swaps]
        levels[rows[swaps], first], levels[rows[swaps], second] = level[second], level[first]
        return axes.position_of(levels)


def _moves(axes: Axes) -> Ints:
    """List each move's axis, and how far on the new level is or, in a permutation, the place to swap with."""
    ends = {axis: group.stop for group in axes.groups for axis in range(group.start, group.stop)}
    moves = []
    for axis, levels in enumerate(axes.levels.tolist()):
        reach = min(ends[axis] - axis if axis in ends else levels, _MOST_LABELS)
        moves += [(axis, step) for step in (range(1, reach) if axes.categorical[axis] else (1, -1))]
    return np.array(moves, np.int64).reshape(-1, 2)
