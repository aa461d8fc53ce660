"""Orthogonal arrays by the construction of Leung and Wang (eq. 14 to 17)."""

import math

import numpy as np

from ..primes import least_prime
from ..types import Floats, Ints


def basic_columns(levels: int, dimension: int) -> int:
    """Count the basic columns, J, that give `dimension` columns. The array has `levels ** J` rows."""
    count = 2
    while (levels**count - 1) // (levels - 1) < dimension:
        count += 1
    return count


def orthogonal_rows(levels: int, dimension: int, rows: Ints) -> Ints:
    """Compute the given rows of the array, as levels from 0, without building the others."""
    basics = basic_columns(levels, dimension)
    array = np.empty((len(rows), dimension), dtype=np.int64)
    for k in range(basics):
        j = (levels**k - 1) // (levels - 1)
        if j == dimension:
            break
        array[:, j] = rows // levels ** (basics - 1 - k) % levels  # eq. 14, 15
        s, t = np.divmod(np.arange(min(j * (levels - 1), dimension - j - 1)), levels - 1)
        array[:, j + 1 : j + 1 + len(s)] = (array[:, s] * (t + 1) + array[:, [j]]) % levels  # eq. 16
    return array


def published_points(levels: int, dimension: int, rows: Ints) -> Floats:
    """Spread the levels evenly from bound to bound (eq. 17)."""
    return orthogonal_rows(levels, dimension, rows) / (levels - 1)


def randomised_points(count: int, dimension: int, rng: np.random.Generator) -> Floats:
    """Take `count` rows of an array with shuffled levels, each jittered within its cell.

    Without its first column, every `levels` rows of the array hold each level once in every column, so
    its first rows are spread evenly along each axis, and no two share a cell in any two axes.
    """
    levels = least_prime(max(math.sqrt(count), dimension))
    array = orthogonal_rows(levels, dimension + 1, np.arange(count))[:, 1:]
    shuffled = np.column_stack([rng.permutation(levels)[column] for column in array.T])
    return (shuffled + rng.random((count, dimension))) / levels


def chained_points(count: int, dimension: int, rng: np.random.Generator) -> Floats:
    """Take `count` rows of an array with its levels in order, each axis rolled by a random distance.

    Successive rows are one level apart on every axis, so nearest rows are very near. The published points
    share this, but their first chain runs through the centre of the cube. Rolled, they favour no place.
    """
    levels = max(math.ceil(math.sqrt(count)), dimension)
    array = orthogonal_rows(levels, dimension + 1, np.arange(count))[:, 1:]
    return (array / levels + rng.random(dimension)) % 1.0
