"""Moves on integer and categorical axes, which differences between members alone would not make."""

import numpy as np

from ..types import Bools, Floats
from .axes import Axes


def stray(points: Floats, axes: Axes, rng: np.random.Generator, rate: float = 0.15) -> Floats:
    """Now and then move a discrete coordinate, so that a level that the population has lost can return.

    `rate` is the expected number of moves per point, were every axis discrete.
    """
    if not len(axes.discrete):
        return points
    return shift(points, rng.random((len(points), len(axes.discrete))) < rate / axes.dimension, axes, rng)


def shift(points: Floats, moved: Bools, axes: Axes, rng: np.random.Generator) -> Floats:
    """Give the `moved` discrete coordinates another level: any category, or most often a near integer."""
    level, levels = axes.level_of(points), axes.levels[axes.discrete]
    size, side = rng.random((2, *level.shape))
    near = (np.maximum(levels / 2, 1.0) ** (size**2)).astype(np.int64) * np.where(side < 0.5, 1, -1)
    near = np.where((level + near < 0) | (level + near >= levels), -near, near)
    anywhere = 1 + (size * (levels - 1)).astype(np.int64)
    level = (level + np.where(axes.categorical[axes.discrete], anywhere, near)) % levels
    shifted = points.copy()
    shifted[:, axes.discrete] = np.where(moved, axes.position_of(level), points[:, axes.discrete])
    return shifted
