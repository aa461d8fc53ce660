"""Constraints on which variables are non-zero, such as a limit on a blend's number of ingredients."""

import zlib
from collections.abc import Callable

import numpy as np

from ..core import Axes
from ..core.types import Bools, Floats
from .restoring import Look, Spot, by_linearising

_AT_ZERO = 1e-14  # In the cube.
_UNDONE, _EXCHANGING = 0.5, 0.5  # If zeroing leaves less of a step than this, so many become exchanges.


class Blend:
    """Leaves variables out.

    Args:
        axes: The cube.
        zeros: Where on each axis its variable is left out, or NaN if nowhere.
        holding: Gives a look that keeps some axes at their zeros, while linear constraints move the others.
    """

    def __init__(self, axes: Axes, zeros: Floats, holding: Callable[[Bools], Look]) -> None:
        self._axes, self._zeros, self._holding = axes, zeros, holding

    def is_sparse(self, anchors: list[Spot]) -> bool:
        """Whether each of some allowed points leaves a variable out."""
        return all(self._left_out(anchor.point).any() for anchor in anchors)

    def counts(self, anchors: list[Spot]) -> Bools:
        """Mark the constraints that mostly keep their value when the same ingredients get other shares."""
        votes, rng = np.zeros(len(anchors[0].values)), np.random.default_rng(0)
        for anchor in anchors if self.is_sparse(anchors) else ():
            held = self._left_out(anchor.point)
            (other,) = self._holding(held)(rng.random((1, len(held))))
            if np.array_equal(self._left_out(other.point), held):
                moved = not np.array_equal(self._axes.snap(other.point), self._axes.snap(anchor.point))
                votes += moved * np.where(other.values == anchor.values, 1, -1)
        return votes > 0

    def thinned(self, spot: Spot, best: Floats | None = None) -> Spot | None:
        """Give an allowed point with fewer ingredients.

        A small step from the `best` point that adds one would only be undone. So that blends with other
        ingredients get tried, the newcomer may take over the whole share of an old one instead.
        """
        found = self._zeroed(spot)
        if found is None or best is None or found.distance(best) >= _UNDONE * spot.distance(best):
            return found
        rng, shares = np.random.default_rng(zlib.crc32(spot.point.tobytes())), self._shares(found.point)
        present, held = np.flatnonzero(np.abs(shares) > _AT_ZERO), self._left_out(found.point)
        if not len(present) or rng.random() >= _EXCHANGING:
            return found
        new, old = np.where(held, np.abs(self._shares(spot.point)), 0.0).argmax(), rng.choice(present)
        point = found.point.copy()
        point[new], held[new], held[old] = self._zeros[new] + shares[old], False, True
        (exchanged,) = self._holding(held)(self._axes.clip(point)[None])
        return exchanged if exchanged.allowed else found

    def _shares(self, point: Floats) -> Floats:
        return self._axes.snap(point) - self._zeros

    def _left_out(self, point: Floats) -> Bools:
        return np.abs(self._shares(point)) <= _AT_ZERO

    def _zeroed(self, spot: Spot) -> Spot | None:
        """Leave out the smallest shares until the point is allowed, and bring back any that did not help."""
        start, held, idle = spot.point[None], self._left_out(spot.point), []
        order = np.abs(self._shares(spot.point)).argsort(kind="stable")
        order = order[~(held | np.isnan(self._zeros))[order]]
        size = max(1, len(order) // 2)
        if held.any() and (exact := self._holding(held)(start)[0]).violation < np.inf:
            spot = exact  # Rounding may have left traces of those that are out.
        while len(order) and not spot.allowed:  # Each pass shortens the order, or halves the size.
            group, more = order[:size], held.copy()
            more[group] = True
            (tried,) = (look := self._holding(more))(start)
            broken = spot.values > 0.0
            is_enough = tried.allowed or (tried.values[broken] <= 0.0).any()
            if size > 1 and (is_enough or tried.violation == np.inf):
                size //= 2
                continue
            order = order[size:]
            if tried.violation == np.inf:  # The linear constraints need this one.
                continue
            if not (tried.values < spot.values)[broken].any():
                idle.append(group)
            elif is_enough and not tried.allowed:  # The other constraints may be smooth.
                tried = by_linearising(look, tried, self._axes) or tried
            spot, held = tried, more
        if not spot.allowed:
            return None
        for group in reversed(idle):
            fewer = held.copy()
            fewer[group] = False
            if (tried := self._holding(fewer)(start)[0]).allowed:
                spot, held = tried, fewer
        return spot
