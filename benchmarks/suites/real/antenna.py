"""Linear antenna arrays and a radar code. Lengths are in wavelengths, and directions are sines."""

import numpy as np

from benchmarks.suites.real.task import KINKED, RUGGED, from_cec2011, written

_SIDELOBES = 2 * np.pi * np.linspace(0.1, 1, 120)[:, None]


def spacing(x: np.ndarray) -> float:
    """The peak sidelobe in dB of 20 symmetric elements, from their gaps (Khodier and Christodoulou, 2005)."""
    places = x.cumsum() - x[0] / 2
    return 20 * np.log10(np.abs(np.cos(_SIDELOBES * places).sum(axis=1)).max() / len(x))


_DIRECTIONS = np.linspace(-1, 1, 81)
_STEERING = np.exp(1j * np.pi * np.outer(_DIRECTIONS, np.arange(17))) / np.sqrt(17)
_COSECANT = np.where((_DIRECTIONS > 0.04) & (_DIRECTIONS < 0.71), 1 / np.maximum(_DIRECTIONS, 0.2), 0)
_COSECANT /= np.sqrt(np.mean(_COSECANT**2))


def shaped_beam(x: np.ndarray) -> float:
    """A cosecant beam from the phases of 17 elements alone (Chakraborty, Das and Sanyal, 1982)."""
    errors = np.abs(_STEERING[:, 0] + _STEERING[:, 1:] @ np.exp(1j * x)) - _COSECANT
    return errors @ errors


TASKS = {
    "spacing": written(KINKED, spacing, [(0.25, 1.25)] * 10),
    "shaped-beam": written(RUGGED, shaped_beam, [(0, 2 * np.pi)] * 16),
    "radar-code": from_cec2011(RUGGED, 7),
}
