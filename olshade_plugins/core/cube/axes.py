"""What the engine knows of a search space: the unit cube, and which of its axes are cut into levels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..options import limits
from ..plain import stored_as
from ..types import Bools, Floats, Ints

_FARTHEST = 1e12  # Where an open axis ends, in cube widths, so that no arithmetic overflows.
_MOST_CELL_BITS = 40
_MOST_LABELS, _MOST_ORDERED_LABELS = 256, 8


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
        permutations: The first axis of each permutation. One of n items takes n categorical axes of n levels,
            and their levels are their coordinates' ranks. So every point of the cube holds a permutation.
        logarithmic: Whether the user's units are on a log scale along any axis, as is usual in tuning.
    """

    levels: Ints
    categorical: Bools
    log_start: Floats
    low: Floats
    high: Floats
    permutations: tuple[int, ...] = ()
    logarithmic: bool = False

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
        permutations: Iterable[int] = (),
        logarithmic: bool = False,
    ) -> "Axes":
        """Describe `dimension` axes, continuous and bounded unless told otherwise.

        The other arguments set the attributes of the same names. All but the last two take one value for
        all axes, or one for each.

        Raises:
            ValueError: There is no axis, there are more than the limit, or a permutation lacks its axes.
        """
        if dimension < 1:
            raise ValueError("The space is empty: give at least one variable.")
        limits.check_variables(dimension)
        axes = cls(
            np.full(dimension, levels, dtype=np.int64),
            np.full(dimension, categorical, dtype=bool),
            np.full(dimension, log_start, dtype=float),
            np.maximum(np.full(dimension, low, dtype=float), -_FARTHEST),
            np.minimum(np.full(dimension, high, dtype=float), _FARTHEST),
            tuple(sorted(map(int, permutations))),
            logarithmic,
        )
        end = 0
        for first in axes.permutations:
            size = int(axes.levels[first]) if end <= first < dimension else 0
            end = first + size
            if not size or ((axes.levels == size) & axes.categorical)[first:end].sum() < size:
                raise ValueError(
                    f"The permutation at axis {first} needs n categorical axes of n levels each."
                )
        return axes

    @cached_property
    def dimension(self) -> int:
        """The number of axes."""
        return len(self.levels)

    @cached_property
    def discrete(self) -> Ints:
        """Indices of the axes that have levels."""
        return np.flatnonzero(self.levels)

    @property
    def floats(self) -> int:
        """How many axes have no levels."""
        return self.dimension - len(self.discrete)

    @cached_property
    def ordered(self) -> Ints:
        """Indices of the axes along which distance has a meaning."""
        return np.flatnonzero(~self.categorical)

    @cached_property
    def unordered(self) -> Ints:
        """Indices of the categorical axes."""
        return np.flatnonzero(self.categorical)

    @cached_property
    def groups(self) -> list[slice]:
        """The axes of each permutation."""
        return [slice(first, first + int(self.levels[first])) for first in self.permutations]

    @cached_property
    def permuted(self) -> Ints:
        """Indices of the axes that belong to a permutation."""
        return np.array([axis for group in self.groups for axis in range(group.start, group.stop)], np.int64)

    @cached_property
    def labelled(self) -> Ints:
        """Indices of the bits, categories and short integers, whose levels are few enough to try each."""
        few = (self.levels > 1) & (
            self.levels <= np.where(self.categorical, _MOST_LABELS, _MOST_ORDERED_LABELS)
        )
        few[self.permuted] = False
        return np.flatnonzero(few)

    def clip(self, points: Floats) -> Floats:
        """Move coordinates that are out of bounds onto the bounds."""
        return np.minimum(np.maximum(points, self.low), self.high)

    def magnitudes(self, point: Floats) -> Floats:
        """Give the unit of length at a point: 1 in the cube, and beyond it the distance along each axis."""
        return np.maximum(np.abs(point), 1.0)

    def level_of(self, points: Floats) -> Ints:
        """Find the level, from 0, that each of the points' discrete coordinates falls in."""
        position, levels = points.take(self.discrete, axis=-1), self._counts
        scaled = position * levels
        if self._has_log_bins:
            start, span = self._log_bins
            scaled = np.where(span > 0.0, start * np.expm1(position * span), scaled)
        for group in self.groups:
            ranks = points[..., group].argsort(axis=-1, kind="stable").argsort(axis=-1)
            first = self.discrete.searchsorted(group.start)
            scaled[..., first : first + ranks.shape[-1]] = ranks
        return np.minimum(np.maximum(scaled, 0.0), levels - 1.0).astype(np.int64)

    def position_of(self, level: Ints, within: Floats | float = 0.5) -> Floats:
        """Place levels on the discrete axes, a share `within` of the way through their bins."""
        even = (level + within) / self._counts
        if not self._has_log_bins:
            return even
        start, span = self._log_bins
        return np.where(
            span > 0.0, np.log1p((level + within) / start) / np.where(span > 0.0, span, 1.0), even
        )

    def snap(self, points: Floats) -> Floats:
        """Move discrete coordinates to the middle of their bins, so that equal points look equal."""
        if not len(self.discrete):
            return points
        if len(self.discrete) == self.dimension:
            return self.position_of(self.level_of(points))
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
    def cells(self) -> float:
        """The number of points in the space, or infinity if it is too large to run out of them."""
        if len(self.discrete) < self.dimension or np.log2(self.radices).sum() > _MOST_CELL_BITS:
            return math.inf
        return float(self.radices.prod())

    def cell_points(self, numbers: Ints) -> Floats:
        """Give the points with these numbers below `cells`. A permutation's digits are its Lehmer code."""
        level = numbers[:, None] // (np.cumprod(self.radices) // self.radices) % self.radices
        for group in self.groups:
            for axis in range(group.stop - 2, group.start - 1, -1):
                later = level[:, axis + 1 : group.stop]
                later += later >= level[:, axis, None]
        return self.position_of(level)

    @cached_property
    def radices(self) -> Ints:
        """How many levels each axis has left, once those before it are chosen."""
        radices = self.levels.copy()
        for group in self.groups:
            radices[group] -= np.arange(group.stop - group.start)
        return radices

    @cached_property
    def _counts(self) -> Floats:
        return self.levels[self.discrete].astype(float)

    @cached_property
    def _has_log_bins(self) -> bool:
        return bool(self.log_start[self.discrete].any())

    @cached_property
    def _log_bins(self) -> tuple[Floats, Floats]:
        """The lower edge of each discrete axis's first bin, and its length in logarithms (0 if even)."""
        first = self.log_start[self.discrete]
        start = np.where(first > 0.0, first - 0.5, 1.0)
        return start, np.where(first > 0.0, np.log1p(self.levels[self.discrete] / start), 0.0)
