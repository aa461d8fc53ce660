"""Moving from one solution of equalities in whole numbers to others, which branching would rarely hit.

The solutions form a lattice, and a reduced basis of it holds the short moves (Aardal, Hurkens and Lenstra).
"""

import numpy as np

from ..core.types import Floats
from .integers import System

MOST_VARIABLES = 64  # The reduction takes about a second for so many.

_WEIGHT = 1e7  # Of the equalities, against the length of a move.
_EXACT = 1e-11  # What a move may change a row by, whose largest coefficient is 1.
_LOVASZ = 0.9
_MOST_EXCHANGES, _MOST_MOVES = 50_000, 100


class Lattice:
    """The whole-number moves that leave `equalities @ x` as it is."""

    def __init__(self, equalities: Floats) -> None:
        equalities = equalities / np.abs(equalities).max(axis=1, keepdims=True)
        count = equalities.shape[1]
        basis = _reduced(np.hstack([np.eye(count), _WEIGHT * equalities.T]))[:, :count]
        self._basis = basis = basis[np.abs(basis @ equalities.T).max(axis=1) <= _EXACT]
        first, second = np.triu_indices(len(basis), 1)
        moves = np.vstack([basis, basis[first] + basis[second], basis[first] - basis[second]])
        self._moves = np.vstack([np.zeros(count), moves, -moves])
        self._inverse = np.linalg.pinv(basis)

    def near(self, system: System, solution: Floats, target: Floats) -> Floats:
        """Go from a solution of the system towards the target, and give another or the same."""
        rounded = solution + ((target - solution) @ self._inverse).round() @ self._basis
        for start in (rounded, solution):
            found, is_inside = self._descended(system, start, target)
            if is_inside:
                return found
        return solution

    def _descended(self, system: System, x: Floats, target: Floats) -> tuple[Floats, bool]:
        """Take the move that leaves the least violation, and then the least distance, while one gains."""
        for _ in range(_MOST_MOVES):
            reached = x + self._moves
            outside = np.maximum(np.maximum(system.low - reached, reached - system.high), 0.0).sum(axis=1)
            outside += np.maximum(reached @ system.matrix.T - system.levels, 0.0).sum(axis=1)
            distances = np.where(outside > outside.min(), np.inf, ((reached - target) ** 2).sum(axis=1))
            x = reached[best := distances.argmin()]
            if not best:
                break
        return x, not outside[best]


def _reduced(basis: Floats) -> Floats:
    """Make a lattice's basis, in rows, short and nearly orthogonal (Lenstra, Lenstra and Lovász, 1982)."""
    triangle, row = np.linalg.qr(basis.T)[1], 1
    for _ in range(_MOST_EXCHANGES):
        if row >= len(basis):
            break
        for earlier in range(row - 1, -1, -1):
            if times := round(triangle[earlier, row] / triangle[earlier, earlier]):
                triangle[:, row] -= times * triangle[:, earlier]
                basis[row] -= times * basis[earlier]
        pair = [row - 1, row]
        above, on = triangle[pair, row]
        if above**2 + on**2 >= _LOVASZ * triangle[row - 1, row - 1] ** 2:
            row += 1
            continue
        basis[pair], triangle[:, pair] = basis[pair[::-1]], triangle[:, pair[::-1]]
        triangle[pair] = np.array([[above, on], [-on, above]]) / np.hypot(above, on) @ triangle[pair]
        row = max(1, row - 1)
    return basis
