"""Robots in a plane of round obstacles, whose depth of collision is a penalty (Schulman et al., 2014)."""

import numpy as np

from benchmarks.suites.real.task import RUGGED, as_complex, written

_CENTRES = np.array([2 + 2.2j, 5 + 5.3j, 7.9 + 7.6j, 2.2 + 6j, 5.6 + 1.8j, 8 + 4.2j, 4.8 + 8.6j])[:, None]
_RADII = np.array([1.1, 1.5, 1.0, 1.2, 1.3, 1.0, 0.9])[:, None]
_PENALTY = 10


def _collision(corners: np.ndarray) -> float:
    starts, steps = corners[:-1], corners[1:] - corners[:-1]
    offsets = _CENTRES - starts
    along = (offsets * steps.conj()).real / (np.abs(steps) ** 2 + 1e-12)
    clearances = np.abs(offsets - np.minimum(np.maximum(along, 0), 1) * steps)
    return _PENALTY * np.maximum(_RADII - clearances, 0).sum()


def path(x: np.ndarray) -> float:
    """The length of a path through six waypoints, from one corner of the room to the other."""
    corners = np.concatenate([[0], as_complex(x), [10 + 10j]])
    return np.abs(corners[1:] - corners[:-1]).sum() + _collision(corners)


def arm(x: np.ndarray) -> float:
    """An arm of ten links must reach a place with its hand level, and bend little."""
    links = 1.3 * np.exp(1j * x.cumsum())
    joints = np.concatenate([[0], links.cumsum()])
    miss = abs(joints[-1] - (8.5 + 5.9j)) ** 2 + abs(links[-1] - 1.3) ** 2
    return 3 * miss + x[1:] @ x[1:] + _collision(joints)


TASKS = {
    "path": written(RUGGED, path, [(0, 10)] * 12),
    "arm": written(RUGGED, arm, [(-1, 3)] + [(-2, 2)] * 9),
}
