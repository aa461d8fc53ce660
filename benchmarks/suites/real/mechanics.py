"""A linkage, a truss and vibration absorbers."""

import numpy as np

from benchmarks.suites.real.task import KINKED, RUGGED, written

_CRANK_ANGLES = np.linspace(0, 2 * np.pi, 12, endpoint=False)
# The stride of a walking machine's foot: flat on the ground, and lifted on its way back.
_STRIDE = 3 + 2 * np.cos(_CRANK_ANGLES) + 1j * (np.maximum(np.sin(_CRANK_ANGLES), 0) - 4)


def four_bar(x: np.ndarray) -> float:
    """Path synthesis with prescribed timing (Cabrera, Simon and Prado, 2002). The crank must turn fully."""
    frame, crank, coupler, rocker, along, across, east, north, tilt, phase = x.tolist()
    pin = crank * np.exp(1j * (_CRANK_ANGLES + phase))
    diagonal = frame - pin
    length = np.abs(diagonal) + 1e-12
    cosine = (coupler**2 + length**2 - rocker**2) / (2 * coupler * length)
    heading = diagonal / length * np.exp(1j * np.arccos(np.minimum(np.maximum(cosine, -1), 1)))
    errors = complex(east, north) + np.exp(1j * tilt) * (pin + complex(along, across) * heading) - _STRIDE
    jam = max(frame + crank - coupler - rocker, 0) + max(abs(coupler - rocker) - abs(frame - crank), 0)
    return np.vdot(errors, errors).real + 100 * jam


# In inches and kips. The last two joints are fixed, and the two lower free ones carry 100 each.
_JOINTS = 360 * np.array([[2, 1], [2, 0], [1, 1], [1, 0], [0, 1], [0, 0]])
_BARS = np.array([[4, 2], [2, 0], [5, 3], [3, 1], [2, 3], [0, 1], [4, 3], [5, 2], [2, 1], [3, 0]])
_INCIDENCE = np.eye(6)[_BARS[:, 1]] - np.eye(6)[_BARS[:, 0]]
_SPANS = _INCIDENCE @ _JOINTS
_LENGTHS = np.linalg.norm(_SPANS, axis=1)
_STRAINS = (_INCIDENCE[:, :4, None] * _SPANS[:, None]).reshape(10, 8) / _LENGTHS[:, None] ** 2
_LOADS = np.array([0, 0, 0, -100.0, 0, 0, 0, -100.0])
_MODULUS, _DENSITY, _LARGEST_STRESS, _LARGEST_SHIFT = 1e4, 0.1, 25, 2


def truss(x: np.ndarray) -> float:
    """The weight in pounds of the ten-bar truss (Haftka and Gürdal, 1992), from its cross-sections."""
    shifts = np.linalg.solve((_STRAINS.T * (_MODULUS * x * _LENGTHS)) @ _STRAINS, _LOADS)
    stress = _MODULUS * np.abs(_STRAINS @ shifts).max()
    usage = max(stress / _LARGEST_STRESS, np.abs(shifts).max() / _LARGEST_SHIFT, 1)
    return _DENSITY * (x @ _LENGTHS) * usage**2


_S = 1j * np.linspace(0.7, 1.3, 120)
_STRUCTURE = _S**2 + 0.02 * _S + 1
_ABSORBER_MASS = 0.0125


def absorbers(x: np.ndarray) -> float:
    """The peak response of a structure with four tuned mass dampers (Zuo and Nayfeh, 2005)."""
    frequencies, dampings = x.reshape(2, 4, 1)
    links = frequencies * (frequencies + 2 * dampings * _S)
    return 1 / np.abs(_STRUCTURE + _ABSORBER_MASS * _S**2 * (links / (links + _S**2)).sum(axis=0)).min()


TASKS = {
    "four-bar": written(RUGGED, four_bar, [(0.2, 10)] * 4 + [(-10, 10)] * 4 + [(0, 2 * np.pi)] * 2),
    "truss": written(KINKED, truss, [(0.1, 35)] * 10),
    "absorbers": written(KINKED, absorbers, [(0.5, 2)] * 4 + [(0.01, 0.4)] * 4),
}
