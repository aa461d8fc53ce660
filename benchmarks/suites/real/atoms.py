"""The least energy of a cluster of atoms.

Wales and Doye (1997) list the minima of Lennard-Jones clusters, and Doye, Wales and Berry (1995) study Morse
clusters. The first atom is at the origin, the second on an axis and the third in a plane.
"""

from functools import cache

import numpy as np

from benchmarks.suites.real.task import RUGGED, from_cec2011, written

_MORSE_RANGE = 6


@cache
def _pairs(count: int) -> np.ndarray:
    """The matrix that takes places to the differences between them."""
    first, second = np.triu_indices(count, 1)
    return np.eye(count)[first] - np.eye(count)[second]


def _squared_distances(x: np.ndarray) -> np.ndarray:
    places = np.concatenate([(0, 0, 0, x[0], 0, 0, x[1], x[2], 0), x[3:]]).reshape(-1, 3)
    return ((_pairs(len(places)) @ places) ** 2).sum(axis=1)


def lennard_jones(x: np.ndarray) -> float:
    attraction = np.maximum(_squared_distances(x), 1e-4) ** -3
    return 4 * attraction @ (attraction - 1)


def morse(x: np.ndarray) -> float:
    attraction = np.exp(_MORSE_RANGE * (1 - np.sqrt(_squared_distances(x))))
    return attraction @ (attraction - 2)


def _bounds(atoms: int) -> list[tuple[float, float]]:
    return [(0, 2), (-2, 2), (0, 2)] + [(-2, 2)] * (3 * atoms - 9)


TASKS = {
    "lennard-jones": written(RUGGED, lennard_jones, _bounds(7)),
    "morse": written(RUGGED, morse, _bounds(6)),
    "tersoff": from_cec2011(RUGGED, 5),
}
