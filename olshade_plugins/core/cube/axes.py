"""What the engine knows of a search space: the unit cube, and which of its axes are cut into levels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..options import limits
from ..plain import stored_as
from ..types import Bools, Floats, Ints

_FARTHEST = 1e12  # Where an open axis ends, in cube widths, so that no arithmetic overflows.


@stored_as("olshade_plugins.core")
@dataclass(frozen=True, eq=False)
class Axes:
    """The axes of the unit cube. Build them with `Axes.of`.

    Attributes:
        levels: How many values an axis has, each owning a bin of it; 0 if it is continuous.
        categorical: Whether an axis's levels have no order.
        log_start: The first integer of an axis whose bins narrow logarithmically; 0 for equal bins.
        low: Where each axis starts: 0, or less if the search may leave the cube.
        high: Where each axis ends: 1, or more if the search may leave the cube.
    """

    levels: Ints
    categorical: Bools
    log_start: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(
        cls,
        dimension: int,
        *,
        levels: ArrayLike = 0,
        categorical: ArrayLike = False,
        log_start: ArrayLike = 0.0,
        low: ArrayLike = 0.0,
        high: ArrayLike = 1.0,
    ) -> "Axes":
        """Describe `dimension` axes, continuous and bounded unless told otherwise.

        Args:
            dimension: The number of axes.
            levels, categorical, log_start, low, high: The attributes, one for all axes or one for each.

        Raises:
            ValueError: There is no axis, or there are more than the limit.
        """
        if dimension < 1:
            raise ValueError("The space is empty: give at least one variable.")
        limits.check_variables(dimension)
        return cls(
            np.full(dimension, levels, dtype=np.int64),
            np.full(dimension, categorical, dtype=bool),
            np.full(dimension, log_start, dtype=float),
            np.maximum(np.full(dimension, low, dtype=float), -_FARTHEST),
            np.minimum(np.full(dimension, high, dtype=float), _FARTHEST),
        )

    @cached_property
    def dimension(self) -> int:
        """The number of axes."""
        return len(self.levels)

    @cached_property
    def discrete(self) -> Ints:
        """Indices of the axes that have levels."""
        return np.flatnonzero(self.levels)

    @cached_property
    def ordered(self) -> Ints:
        """Indices of the axes along which distance has a meaning."""
        return np.flatnonzero(~self.categorical)

    @cached_property
    def unordered(self) -> Ints:
        """Indices of the categorical axes."""
        return np.flatnonzero(self.categorical)

    def clip(self, points: Floats) -> Floats:
        """Move coordinates that are out of bounds onto the bounds."""
        return np.minimum(np.maximum(points, self.low), self.high)

    def level_of(self, points: Floats) -> Ints:
        """Find the level, from 0, that each of the points' discrete coordinates falls in."""
        position, levels = points[..., self.discrete], self.levels[self.discrete]
        start, span = self._log_bins
        scaled = np.where(span > 0.0, start * np.expm1(position * span), position * levels)
        return np.minimum(np.maximum(scaled, 0), levels - 1).astype(np.int64)

    def position_of(self, level: Ints, within: Floats | float = 0.5) -> Floats:
        """Place levels on the discrete axes, a share `within` of the way through their bins."""
        start, span = self._log_bins
        logarithmic = np.log1p((level + within) / start) / np.where(span > 0.0, span, 1.0)
        return np.where(span > 0.0, logarithmic, (level + within) / self.levels[self.discrete])

    def snap(self, points: Floats) -> Floats:
        """Move discrete coordinates to the middle of their bins, so that equal points look equal."""
        if not len(self.discrete):
            return points
        snapped = points.copy()
        snapped[..., self.discrete] = self.position_of(self.level_of(points))
        return snapped

    def bin_widths(self, point: Floats) -> Floats:
        """Measure the bins that `point` lies in; 0 on continuous axes."""
        widths = np.zeros(self.dimension)
        if len(self.discrete):
            level = self.level_of(point)
            widths[self.discrete] = self.position_of(level, 1.0) - self.position_of(level, 0.0)
        return widths

    @cached_property
    def _log_bins(self) -> tuple[Floats, Floats]:
        """The lower edge of each discrete axis's first bin, and its length in logarithms (0 if even)."""
        first = self.log_start[self.discrete]
        start = np.where(first > 0.0, first - 0.5, 1.0)
        return start, np.where(first > 0.0, np.log1p(self.levels[self.discrete] / start), 0.0)
