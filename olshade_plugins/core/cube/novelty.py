"""Not proposing a point twice while untried ones remain."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ..options import limits
from ..types import Bools, Floats
from .axes import Axes
from .discrete import shift

_NUDGES = 6
_HAIR = 2e-13
_MOST_PATTERNS = 32
_UNUSED = -0.618
_CELLS_AT_ONCE = 4096


@dataclass(eq=False)
class Novelty:
    """Fingerprints of the points that were told, and of those proposed and still awaited."""

    told: set[float] = field(default_factory=set)
    awaited: set[float] = field(default_factory=set)
    patterns: Bools = field(default_factory=lambda: np.empty((0, 0), bool))
    """Sets of variables that have gone unused together. Points that differ only in one are the same."""

    def record(self, seen: Floats, conditional: Bools | None, asked: Floats) -> None:
        """Remember snapped points that were told. NaN in the `conditional` rows marks unused variables.

        The fingerprints of the points that were `asked` for are spent too, wherever a host has moved them.
        """
        if conditional is not None:
            unused = np.isnan(seen)
            known = self.patterns.reshape(-1, seen.shape[1])
            patterns = np.unique(np.concatenate([known, unused[conditional & unused.any(axis=1)]]), axis=0)
            self.patterns = patterns[:_MOST_PATTERNS]
            seen = np.where(unused, _UNUSED, seen)
        keys = _keys(seen) + [key for key in asked.tolist() if key]
        if len(self.told) > limits.REMEMBERED_POINTS:
            self.told.clear()
        self.told.update(keys)
        self.awaited.difference_update(keys)

    def repeats(self, points: Floats, axes: Axes) -> list[bool]:
        """Say which points are known."""
        snapped = axes.snap(points)
        known = [key in self.told or key in self.awaited for key in _keys(snapped)]
        for pattern in self.patterns:
            keys = _keys(np.where(pattern, _UNUSED, snapped))
            known = [already or key in self.told for already, key in zip(known, keys, strict=True)]
        return known

    def renew(self, points: Floats, keys: list[float], axes: Axes, rng: np.random.Generator) -> Floats:
        """Move known points to untried ones nearby, and await them all. `keys` are their `fingerprints`."""
        if len(self.awaited) > limits.REMEMBERED_POINTS:
            self.awaited.clear()
        rows = self._claim(points, keys, list(range(len(points))), axes)
        if not rows:
            return points
        points = points.copy()
        if len(self.told) + len(self.awaited) < axes.cells:
            for attempt in range(_NUDGES):
                points[rows] = moved = _nudge(points[rows], attempt, axes, rng)
                if not (rows := self._claim(moved, fingerprints(moved, axes), rows, axes)):
                    return points
            if axes.cells < math.inf:
                self._scan(points, rows, axes, rng)
        # The space has run out. Its last untried points go out before the repeats.
        return np.concatenate([np.delete(points, rows, axis=0), points[rows]])

    def _claim(self, points: Floats, keys: list[float], rows: list[int], axes: Axes) -> list[int]:
        """Await the points that are new, and return the `rows` of the others."""
        repeats = self.repeats(points, axes) if len(self.patterns) else [key in self.told for key in keys]
        known = []
        for row, key, repeat in zip(rows, keys, repeats, strict=True):
            if repeat or key in self.awaited:
                known.append(row)
            else:
                self.awaited.add(key)
        return known

    def _scan(self, points: Floats, rows: list[int], axes: Axes, rng: np.random.Generator) -> None:
        """Walk a finite space from a random cell, and put untried cells in the given rows."""
        cells = int(axes.cells)
        start = int(rng.integers(cells))
        for offset in range(0, cells, _CELLS_AT_ONCE):
            indices = (start + np.arange(offset, min(offset + _CELLS_AT_ONCE, cells))) % cells
            block = axes.cell_points(indices)
            for point in block[np.logical_not(self.repeats(block, axes))][: len(rows)]:
                self.awaited.update(fingerprints(point[None], axes))
                points[rows.pop()] = point
            if not rows or len(self.patterns):  # Unused variables make far fewer points than cells.
                return


def fingerprints(points: Floats, axes: Axes) -> list[float]:
    """Reduce each point to one number, which two different points all but never share."""
    return _keys(axes.snap(points))


def set_apart(points: Floats, axes: Axes, rng: np.random.Generator) -> Floats:
    """Move continuous coordinates by a hair, for workers that hold equal states and cannot see each other."""
    hair = _HAIR * rng.random(points.shape) * (axes.levels == 0)
    return np.where(points + hair <= axes.high, points + hair, points - hair)


def _keys(snapped: Floats) -> list[float]:
    # Adding 64 rounds off the last bits, which scaling to the user's bounds may lose as well.
    rounded = np.ascontiguousarray(snapped + 64.0) - 64.0
    keys: list[float] = (rounded * _weights(snapped.shape[1])).sum(axis=1).tolist()
    return keys


@lru_cache(maxsize=8)
def _weights(dimension: int) -> Floats:
    # Checkpoints hold fingerprints, so these are square roots of primes, not draws that NumPy may change.
    sieve = np.ones(12 * dimension + 2, dtype=bool)
    for number in range(2, math.isqrt(len(sieve)) + 1):
        sieve[number * number :: number] = False
    return 1.0 + np.sqrt(np.flatnonzero(sieve)[2 : dimension + 2]) % 1.0


def _nudge(points: Floats, attempt: int, axes: Axes, rng: np.random.Generator) -> Floats:
    count = len(axes.discrete)
    if count:
        points = shift(points, np.arange(count) == rng.integers(count, size=(len(points), 1)), axes, rng)
        if attempt < 2:
            return points
    noise = 10.0 ** (2 * attempt - 12) * rng.standard_normal(points.shape)
    return axes.clip(points + noise * (axes.levels == 0))
