"""Not proposing a point twice while untried ones remain."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ..options import limits
from ..types import Bools, Floats
from .axes import Axes
from .discrete import shift

# How far each further attempt goes, in the cube. Levels are tried first, since they cost floats no precision.
_NUDGES = (0.0, 0.0, 1e-8, 1e-6, 1e-4, 1e-2)
STRIDES = tuple(np.geomspace(0.003, 3.0, 12).tolist())  # For points that are rounded or repaired afterwards.
_FLOATS_AT_ONCE = 2
_HAIR = 2e-13
_MOST_PATTERNS = 32
_UNUSED = -0.618
_CELLS_AT_ONCE = 4096

Claim = Callable[[list[int], Floats], tuple[Floats, list[int]]]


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
        if len(self.told) + len(self.awaited) < axes.cells:

            def claim(rows: list[int], tried: Floats) -> tuple[Floats, list[int]]:
                return tried, self._claim(tried, fingerprints(tried, axes), rows, axes)

            distances = _NUDGES + (STRIDES if axes.cells == math.inf else ())
            points, rows = find_untried(points, rows, claim, axes, rng, distances, self._unknown(axes, rng))
        # If the space has run out, its last untried points go out before the repeats.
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

    def _unknown(self, axes: Axes, rng: np.random.Generator) -> Iterator[Floats]:
        """Walk a finite space from a random cell, and yield the points that are not known."""
        if axes.cells == math.inf:
            return
        cells = int(axes.cells)
        start = int(rng.integers(cells))
        for offset in range(0, cells, _CELLS_AT_ONCE):
            indices = (start + np.arange(offset, min(offset + _CELLS_AT_ONCE, cells))) % cells
            block = axes.cell_points(indices)
            yield from block[np.logical_not(self.repeats(block, axes))]
            if len(self.patterns):  # Unused variables make far fewer points than cells.
                return


def find_untried(
    points: Floats,
    rows: list[int],
    claim: Claim,
    axes: Axes,
    rng: np.random.Generator,
    distances: Iterable[float] = STRIDES,
    others: Iterable[Floats] = (),
) -> tuple[Floats, list[int]]:
    """Walk from known points, with ever longer steps, until each has reached an untried one.

    Args:
        points, rows: Some points, and which of them are known.
        claim: Takes some rows and a point for each. It gives where those points land, which is elsewhere if
            they are rounded or repaired, and the rows that are still known. It must remember the others.
        axes, rng: The space, and the randomness of the walk.
        distances: The length of each step.
        others: Points from anywhere, which are read only as far as the walks fail.

    Returns:
        A copy of the points with each row where it last landed, and the rows that are still known.
    """
    points = points.copy()
    for distance in distances:
        if not rows:
            break
        points[rows], rows = claim(rows, _step(points[rows], distance, axes, rng))
    for other in others if rows else ():
        points[rows[:1]], known = claim(rows[:1], other[None])
        if not (rows := known + rows[1:]):
            break
    return points, rows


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


def _step(points: Floats, distance: float, axes: Axes, rng: np.random.Generator) -> Floats:
    """Change one level and a few floats. The longer the step is, the more axes it takes."""
    count, floats = len(axes.discrete), axes.levels == 0
    if count:
        moved = np.arange(count) == rng.integers(count, size=(len(points), 1))
        points = shift(points, moved | (rng.random(moved.shape) < distance), axes, rng)
    if not distance or count == axes.dimension:
        return points
    chosen = floats & (rng.random(points.shape) < _FLOATS_AT_ONCE / (axes.dimension - count) + distance)
    moved = points + chosen * distance * rng.standard_normal(points.shape)
    inside = axes.clip(moved)  # One that would leave the bounds stops anywhere on its way there.
    return np.where(inside == moved, moved, points + rng.random(points.shape) * (inside - points))
