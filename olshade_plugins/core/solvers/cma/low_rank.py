"""A covariance of low rank, for many variables: LM-MA-ES (Loshchilov, Glasmachers and Beyer, 2019).

Each of a few paths averages the mean's whitened steps over another span of time, and stretches the samples
along itself. Results come back as points, so ours also undoes the stretching.
"""

import math

import numpy as np

from ...types import Floats

_SLOWING, _WEAKENING = 4.0, 1.5  # From one path to the next.
_PATHS = 6


def no_paths(dimension: int) -> Floats:
    """Give paths that stretch nothing."""
    return np.zeros((_PATHS, dimension))


def stretched(steps: Floats, paths: Floats) -> Floats:
    """Stretch rows of standard normal steps."""
    for path, strength in zip(paths, _strengths(paths), strict=True):
        steps = steps + np.multiply.outer(strength * (steps @ path), path)
    return steps


def whitened(steps: Floats, paths: Floats) -> Floats:
    """Undo `stretched`."""
    for path, strength in zip(paths[::-1], _strengths(paths)[::-1], strict=True):
        steps = steps - np.multiply.outer(strength / (1.0 + strength * (path @ path)) * (steps @ path), path)
    return steps


def followed(paths: Floats, shift: Floats, size: int) -> Floats:
    """Add the mean's whitened shift, from a generation of this size, to every path."""
    rates = (min(0.5, size / paths.shape[1]) / _SLOWING ** np.arange(len(paths)))[:, None]
    return (1.0 - rates) * paths + np.sqrt(rates * (2.0 - rates)) * shift


def _strengths(paths: Floats) -> list[float]:
    return [1.0 / (math.pow(_WEAKENING, place) * paths.shape[1]) for place in range(len(paths))]
