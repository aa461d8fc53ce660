"""The init phase's neighbourhood search: each row of the array breeds with its nearest rows alone."""

import numpy as np

from ..types import Floats, Ints, Scores
from .crossover import crossover_mask
from .mutation import distinct_donors

_DISTANCES_AT_ONCE = 4_000_000


def nearest_rows(points: Floats, count: int) -> Ints:
    """List each point's `count` nearest points, itself first."""
    count = min(count, len(points))
    squares = (points**2).sum(axis=1)
    nearest = np.empty((len(points), count), dtype=np.intp)
    block = max(1, _DISTANCES_AT_ONCE // len(points))
    for start in range(0, len(points), block):
        rows = np.arange(start, min(start + block, len(points)))
        # An array's distances tie. Rounding keeps the last bits of a matrix product from deciding.
        distances = (squares - 2.0 * points[rows] @ points.T).round(9)
        distances[rows - start, rows] = -np.inf
        nearest[rows] = distances.argpartition((0, count - 1), axis=1)[:, :count]
    return nearest


def neighbourhood_trials(
    points: Floats,
    scores: Scores,
    neighbours: Ints,
    scale_factors: Floats,
    crossover_rates: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Make a current-to-pbest/1 trial with binomial crossover for every row."""
    size, count = neighbours.shape
    rows = np.arange(size)
    top = max(1, min(count, size // 100))
    ranks = scores.argsort(kind="stable").argsort()
    best = ranks.take(neighbours).argsort(axis=1)[rows, rng.integers(top, size=size)]
    first, second, _ = distinct_donors(np.zeros(size, dtype=np.intp), count, 0, rng)
    pbest, plus, minus = (points.take(neighbours[rows, donor], axis=0) for donor in (best, first, second))
    mutants = points + scale_factors[:, None] * (pbest - points + plus - minus)
    return np.where(crossover_mask(crossover_rates, points.shape[1], 1.0, rng), mutants, points)
