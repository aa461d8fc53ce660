"""Changing one variable of the best point. It pays where variables act apart, or few of them matter."""

import numpy as np

from .axes import Axes
from .discrete import shift
from .types import Floats

_SHORTEST = 0.02
_LONGEST = 0.7


def axis_moves(best: Floats, count: int, axes: Axes, rng: np.random.Generator) -> Floats:
    """Move `best` along `count` axes in turn, each time by a distance that is uniform in its logarithm."""
    moved = np.arange(axes.dimension) == np.resize(rng.permutation(axes.dimension), count)[:, None]
    size, side = rng.random((2, count, 1))
    steps = _SHORTEST * (_LONGEST / _SHORTEST) ** size * np.where(side < 0.5, 1.0, -1.0)
    outside = (best + steps < axes.low) | (best + steps > axes.high)
    points = axes.clip(best + np.where(outside, -steps, steps) * (moved & (axes.levels == 0)))
    return shift(points, moved[:, axes.discrete], axes, rng) if len(axes.discrete) else points
