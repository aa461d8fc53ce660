"""Convex quadratic programs in which some variables are whole numbers, by branch and bound (Dakin, 1965)."""

import heapq
from collections.abc import Callable, Collection
from itertools import count

import numpy as np

from ..types import Floats, Ints
from .least_squares import HARD, multipliers

_MOST_NODES = 40  # Past them the search only dives.
_WHOLE = 1e-4


class Program:
    """Minimise a quadratic with a positive definite Hessian, subject to `normals @ x <= levels`.

    A row may be broken at a cost of its excess squared over twice its softness, in units in which the
    Hessian is the identity and the row has length 1.
    """

    def __init__(
        self, gradient: Floats, hessian: Floats, normals: Floats, softness: Floats, whole: Ints
    ) -> None:
        self._whole, self._root = whole, np.linalg.inv(np.linalg.cholesky(hessian)).T
        self._free = -gradient @ self._root
        rows = np.vstack([normals @ self._root, self._root[whole], -self._root[whole]])
        self._lengths = np.linalg.norm(rows, axis=1)
        self._rows = rows / self._lengths[:, None]
        self._softness = np.append(softness, np.full(2 * len(whole), HARD))

    def relaxed(
        self, levels: Floats, box: Floats, guess: Floats | None = None
    ) -> tuple[float, Floats, Floats]:
        """Give the least value up to a constant, its point and the multipliers, as if all were floats.

        The `box` has the lower and the upper bounds of the whole numbers.
        """
        excess = self._rows @ self._free - np.concatenate([levels, box[1], -box[0]]) / self._lengths
        duals = multipliers(self._rows, excess, self._softness, guess)
        if not np.isfinite(move := duals @ self._rows).all():
            raise np.linalg.LinAlgError("The program has overflowed.")
        return 0.5 * float(move @ move + self._softness @ duals**2), self._root @ (self._free - move), duals

    def best_whole(
        self, levels_near: Callable[[Floats], Floats], box: Floats, tried: Collection[tuple[float, ...]]
    ) -> Floats | None:
        """Find a good point whose whole numbers are not among those `tried`: the best, in a small tree.

        The rows may stand for curved constraints: `levels_near` gives the levels that hold near a point.
        """
        order = count()
        nodes = [(0.0, next(order), box, np.zeros(len(self._free)), np.zeros(len(self._rows)))]
        children = list(nodes)
        nodes.clear()
        while nodes or children:
            solved = []
            for _, _, part, near, guess in children:
                value, point, duals = self.relaxed(levels_near(near), part, guess)
                solved.append((value, next(order), part, point, duals))
            solved.sort(reverse=True)
            diving = solved.pop() if solved and solved[-1][1] > _MOST_NODES else None
            for node in solved:
                heapq.heappush(nodes, node)
            *_, box, point, duals = diving or heapq.heappop(nodes)
            numbers = np.clip(point[self._whole], *box)
            if np.abs(numbers - numbers.round()).max() < _WHOLE and tuple(numbers.round()) not in tried:
                return self.relaxed(levels_near(point), np.array([numbers.round()] * 2), duals)[1]
            children = [(0.0, 0, part, point, duals) for part in _split(box, numbers)]
        return None


def _split(box: Floats, numbers: Floats) -> list[Floats]:
    """Cut a box at its most fractional number. If all are whole, cut so that their point can be left out."""
    fractions = np.where(box[0] < box[1], np.abs(numbers - numbers.round()), -1.0)
    axis = int(fractions.argmax())
    if fractions[axis] < 0.0:
        return []
    low, high, at = *box[:, axis], numbers[axis]
    cuts = [np.floor(at)] if fractions[axis] >= _WHOLE else [round(at) - 1, round(at)]
    parts = []
    for first, last in zip([low, *(cut + 1 for cut in cuts)], [*cuts, high], strict=True):
        if first <= last:
            parts.append(box.copy())
            parts[-1][:, axis] = first, last
    return parts
