"""Not proposing a point twice while untried ones remain."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from . import limits
from .axes import Axes
from .discrete import shift
from .types import Floats

_NUDGES = 6
_CELLS_AT_ONCE = 4096


@dataclass(eq=False)
class Novelty:
    """Fingerprints of the points that were told, and of those proposed and still awaited."""

    told: set[float] = field(default_factory=set)
    awaited: set[float] = field(default_factory=set)

    def record(self, points: Floats, axes: Axes) -> None:
        """Remember points that were told."""
        keys = fingerprints(points, axes)
        if len(self.told) > limits.REMEMBERED_POINTS:
            self.told.clear()
        self.told.update(keys)
        self.awaited.difference_update(keys)

    def repeats(self, points: Floats, axes: Axes) -> list[bool]:
        """Say which points are known."""
        return [key in self.told or key in self.awaited for key in fingerprints(points, axes)]

    def renew(self, points: Floats, axes: Axes, rng: np.random.Generator) -> Floats:
        """Move known points to untried ones, as near as is quick to find, and await them all."""
        if len(self.awaited) > limits.REMEMBERED_POINTS:
            self.awaited.clear()
        rows = self._claim(points, list(range(len(points))), axes)
        if not rows:
            return points
        points = points.copy()
        if len(self.told) + len(self.awaited) < _cells(axes):
            for attempt in range(_NUDGES):
                points[rows] = _nudge(points[rows], attempt, axes, rng)
                if not (rows := self._claim(points, rows, axes)):
                    return points
            if _cells(axes) < math.inf:
                self._scan(points, rows, axes, rng)
        # The space has run out. Its last untried points go out before the repeats.
        return np.concatenate([np.delete(points, rows, axis=0), points[rows]])

    def _claim(self, points: Floats, rows: list[int], axes: Axes) -> list[int]:
        """Await the given rows that are new, and return the others."""
        keys = fingerprints(points if len(rows) == len(points) else points[rows], axes)
        known = []
        for row, key in zip(rows, keys, strict=True):
            if key in self.told or key in self.awaited:
                known.append(row)
            else:
                self.awaited.add(key)
        return known

    def _scan(self, points: Floats, rows: list[int], axes: Axes, rng: np.random.Generator) -> None:
        """Walk a finite space from a random cell, and put untried cells in the given rows."""
        cells = int(_cells(axes))
        start = int(rng.integers(cells))
        strides = np.cumprod(axes.levels) // axes.levels
        for offset in range(0, cells, _CELLS_AT_ONCE):
            indices = (start + np.arange(offset, min(offset + _CELLS_AT_ONCE, cells))) % cells
            block = axes.position_of(indices[:, None] // strides % axes.levels)
            for point, key in zip(block, fingerprints(block, axes), strict=True):
                if key not in self.told and key not in self.awaited:
                    self.awaited.add(key)
                    points[rows.pop()] = point
                    if not rows:
                        return


def fingerprints(points: Floats, axes: Axes) -> list[float]:
    """Reduce each point to one number, which two different points all but never share."""
    keys: list[float] = (
        (np.ascontiguousarray(axes.snap(points)) * _weights(axes.dimension)).sum(axis=1).tolist()
    )
    return keys


@lru_cache(maxsize=8)
def _weights(dimension: int) -> Floats:
    # Checkpoints hold fingerprints, so these are square roots of primes, not draws that NumPy may change.
    sieve = np.ones(12 * dimension + 2, dtype=bool)
    for number in range(2, math.isqrt(len(sieve)) + 1):
        sieve[number * number :: number] = False
    return 1.0 + np.sqrt(np.flatnonzero(sieve)[2 : dimension + 2]) % 1.0


def _cells(axes: Axes) -> float:
    """Count the points of a space that is small enough to run out of them."""
    if len(axes.discrete) < axes.dimension or np.log2(axes.levels).sum() > 40:
        return math.inf
    return float(axes.levels.prod())


def _nudge(points: Floats, attempt: int, axes: Axes, rng: np.random.Generator) -> Floats:
    count = len(axes.discrete)
    if count:
        points = shift(points, np.arange(count) == rng.integers(count, size=(len(points), 1)), axes, rng)
        if attempt < 2:
            return points
    noise = 10.0 ** (2 * attempt - 12) * rng.standard_normal(points.shape)
    return axes.clip(points + noise * (axes.levels == 0))
