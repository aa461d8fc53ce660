"""Digital filters and synthesis. The recursive filters are in poles and zeros, as in Deczky (1972)."""

import numpy as np

from benchmarks.suites.real.task import KINKED, RUGGED, SMOOTH, from_cec2011, written

_PASS, _STOP = np.pi * np.linspace(0, 0.3, 30), np.pi * np.linspace(0.4, 1, 50)
_BANDS = np.concatenate([_PASS, _STOP])
_WANTED = np.concatenate([np.ones_like(_PASS), np.zeros_like(_STOP)])
_WEIGHTS = 3 - 2 * _WANTED
_HARMONICS = np.cos(np.outer(_BANDS, np.arange(12)))
_DELAY = np.exp(-1j * _BANDS)


def fir(x: np.ndarray) -> float:
    """The largest weighted error of a low-pass filter of 23 symmetric taps (Parks and McClellan, 1972)."""
    return np.abs(_WEIGHTS * (_HARMONICS @ x - _WANTED)).max()


def iir(x: np.ndarray) -> float:
    """The squared error in magnitude of three sections, whose zeros lie on the unit circle."""
    radii, poles, zeros = x[:9].reshape(3, 3, 1)
    below = 1 + radii * _DELAY * (radii * _DELAY - 2 * np.cos(poles))
    gains = 10 ** x[9] * np.abs((2 * (_DELAY.real - np.cos(zeros)) / below).prod(axis=0))
    return ((_WEIGHTS * (gains - _WANTED)) ** 2).sum()


def _group_delay(radii: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Of all-pass sections, each with a pair of poles."""
    radii, angles = np.concatenate([radii, radii])[:, None], np.concatenate([angles, -angles])[:, None]
    return ((1 - radii**2) / (1 + radii**2 - 2 * radii * np.cos(_PASS - angles))).sum(axis=0)


# A filter with its zeros on the unit circle has half the delay of the all-pass filter with its poles.
_LOW_PASS_DELAY = _group_delay(np.array([0.66, 0.79, 0.93]), np.array([0.33, 0.8, 1.0])) / 2


def equalizer(x: np.ndarray) -> float:
    """The ripple in group delay that four all-pass sections leave in a low-pass filter."""
    delays = _LOW_PASS_DELAY + _group_delay(x[:4], x[4:])
    return delays.max() - delays.min()


TASKS = {
    "fir": written(KINKED, fir, [(-0.4, 1)] * 12),
    "iir": written(SMOOTH, iir, [(0, 0.98)] * 3 + [(0, np.pi)] * 6 + [(-3, 0)]),
    "equalizer": written(RUGGED, equalizer, [(0, 0.95)] * 4 + [(0, np.pi / 2)] * 4),
    "fm-sound": from_cec2011(RUGGED, 1),
}
