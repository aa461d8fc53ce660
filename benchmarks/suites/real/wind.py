"""The percentage of a wind farm's power that is lost in wakes. Lengths are in rotor diameters.

Deficits add as squares, and power goes with the cube of the speed.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.suites.real.task import RUGGED, SMOOTH, as_complex, written

_THRUST = 8 / 9
_LEAST_SPACING = 2
_BEARINGS = np.linspace(0, 2 * np.pi, 12, endpoint=False) + 0.1
_TURNS = np.exp(-1j * _BEARINGS)[:, None, None]
_ROSE = np.exp(0.7 * np.cos(_BEARINGS - 0.6) + 0.4 * np.cos(2 * _BEARINGS))
_ROSE /= _ROSE.sum()


def jensen(behind: np.ndarray, aside: np.ndarray) -> np.ndarray:
    """The wake of Katic, Højstrup and Jensen (1986), which is even across its width."""
    width = 1 + 0.15 * behind
    return (2 * np.abs(aside) < width) * (1 - np.sqrt(1 - _THRUST)) / width**2


def gaussian(behind: np.ndarray, aside: np.ndarray) -> np.ndarray:
    """The wake of Bastankhah and Porté-Agel (2014), as simplified for the case studies of IEA Task 37."""
    variance = (0.0324555 * behind + 8**-0.5) ** 2
    return (1 - np.sqrt(1 - _THRUST / 8 / variance)) * np.exp(np.maximum(-0.5 * aside**2 / variance, -50))


def _powers(wake: Callable[..., np.ndarray], behind: np.ndarray, aside: np.ndarray) -> np.ndarray:
    deficits = wake(np.abs(behind), aside) * (behind > 0)
    return (1 - np.sqrt(np.einsum("...i,...i", deficits, deficits))) ** 3


def layout(wake: Callable[..., np.ndarray], x: np.ndarray) -> float:
    places = as_complex(x)
    offsets = places[:, None] - places
    turned = offsets * _TURNS
    crowding = np.maximum(_LEAST_SPACING - np.abs(offsets), 0).sum() - _LEAST_SPACING * len(places)
    return 100 - 100 * (_ROSE @ _powers(wake, turned.real, turned.imag)).sum() / len(places) + 10 * crowding


# Two rows of five, almost in line with the wind.
_ROWS = (5 * np.arange(5)[:, None] + [0, 2 + 2.5j]).ravel() * np.exp(0.03j)
_OFFSETS = _ROWS[:, None] - _ROWS
_DRIFT = np.abs(_OFFSETS.real) / (1 + 0.1 * np.abs(_OFFSETS.real))


def yaw(x: np.ndarray) -> float:
    """Each turbine turns, in degrees, to deflect its wake (Jiménez, Crespo and Migoya, 2010)."""
    angles = np.radians(x)
    skews = _THRUST / 2 * np.cos(angles) ** 2 * np.sin(angles)
    powers = _powers(gaussian, _OFFSETS.real, _OFFSETS.imag + skews * _DRIFT)
    return 100 - 100 * powers @ np.cos(angles) ** 2 / len(x)


TASKS = {
    "jensen": written(RUGGED, partial(layout, jensen), [(0, 7)] * 16),
    "gaussian": written(RUGGED, partial(layout, gaussian), [(0, 8)] * 12),
    "yaw": written(SMOOTH, yaw, [(-30, 30)] * 10),
}
