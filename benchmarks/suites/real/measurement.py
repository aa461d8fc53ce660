"""When to measure, and where the instruments are."""

import numpy as np

from benchmarks.suites.real.task import RUGGED, SMOOTH, as_complex, written

_RATES = np.array([4, 0.7, 0.09])[:, None]


def sampling_times(x: np.ndarray) -> float:
    """The D-optimal design (Box and Lucas, 1959) for a sum of three decays, in logarithms of eight times."""
    exponents = _RATES * 10**x
    decays = np.exp(-exponents)
    slopes = np.concatenate([decays, exponents * decays])
    return -np.linalg.slogdet(slopes @ slopes.T + 1e-9 * np.eye(6))[1]


_ANCHORS = np.array([1 + 1j, 9 + 2j, 4 + 9j])
_NODES = np.concatenate([as_complex(np.random.default_rng(4).uniform(0, 10, 16)), _ANCHORS])
_FIRST, _SECOND = np.nonzero(np.triu(np.abs(_NODES[:, None] - _NODES) < 6, 1)[:8])
_RANGES = np.abs(_NODES[_FIRST] - _NODES[_SECOND]) * np.random.default_rng(5).normal(1, 0.03, len(_FIRST))


def localization(x: np.ndarray) -> float:
    """The places of eight sensors, from three anchors and noisy short ranges (Biswas and Ye, 2004)."""
    nodes = np.concatenate([as_complex(x), _ANCHORS])
    errors = np.abs(nodes[_FIRST] - nodes[_SECOND]) - _RANGES
    return errors @ errors


TASKS = {
    "sampling-times": written(SMOOTH, sampling_times, [(-2, 2)] * 8),
    "localization": written(RUGGED, localization, [(0, 10)] * 16),
}
