"""Moves on integer and categorical axes, which differences between members alone would not make."""

import numpy as np

from ..types import Bools, Floats, Ints
from .axes import Axes

REARRANGEMENTS = SWAP, INSERTION, REVERSAL, BLOCK_MOVE = range(4)
_SHORT_BIAS = 1.5  # Above 1, near places are paired more often than far ones.
_LONGEST_BLOCK = 3


def stray(points: Floats, axes: Axes, rng: np.random.Generator, rate: float = 0.15) -> Floats:
    """Now and then move a discrete coordinate, so that a level that the population has lost can return.

    `rate` is the expected number of moves per point, were every axis discrete.
    """
    if not len(axes.discrete):
        return points
    return shift(points, rng.random((len(points), len(axes.discrete))) < rate / axes.dimension, axes, rng)


def shift(points: Floats, moved: Bools, axes: Axes, rng: np.random.Generator) -> Floats:
    """Give the `moved` discrete coordinates another level: any category, or most often a near integer.

    A permutation with any `moved` coordinate is rearranged once.
    """
    level, levels = axes.level_of(points), axes.levels[axes.discrete]
    size, side = rng.random((2, *level.shape))
    near = (np.maximum(levels / 2, 1.0) ** (size**2)).astype(np.int64) * np.where(side < 0.5, 1, -1)
    near = np.where((level + near < 0) | (level + near >= levels), -near, near)
    anywhere = 1 + (size * (levels - 1)).astype(np.int64)
    level = (level + np.where(axes.categorical[axes.discrete], anywhere, near)) % levels
    shifted = points.copy()
    shifted[:, axes.discrete] = np.where(moved, axes.position_of(level), points[:, axes.discrete])
    for group in axes.groups:
        shifted[:, group] = points[:, group]
        first, items = axes.discrete.searchsorted(group.start), group.stop - group.start
        rows = np.flatnonzero(moved[:, first : first + items].any(axis=1))
        sources = rearrangements(int(rng.integers(len(REARRANGEMENTS))), items, len(rows), rng)
        shifted[rows, group] = points[rows[:, None], group.start + sources]
    return shifted


def rearrangements(kind: int, size: int, count: int, rng: np.random.Generator) -> Ints:
    """Draw moves of one kind in a permutation. Each row says from which place each place takes its item."""
    where, length, side, block = rng.random((4, count, 1))
    places, start = np.arange(size), (where * size).astype(np.int64)
    end = (
        start + (1 + ((size - 1) * length**_SHORT_BIAS).astype(np.int64)) * np.where(side < 0.5, 1, -1)
    ) % size
    if kind == SWAP:
        return np.where(places == start, end, np.where(places == end, start, places))
    low, high = np.minimum(start, end), np.maximum(start, end)
    if kind == REVERSAL:
        inside = low + high - places
    else:
        items = (
            1 if kind == INSERTION else np.minimum(2 + (block * (_LONGEST_BLOCK - 1)).astype(int), high - low)
        )
        inside = low + (places - low + np.sign(end - start) * items) % (high - low + 1)
    return np.where((places >= low) & (places <= high), inside, places)
