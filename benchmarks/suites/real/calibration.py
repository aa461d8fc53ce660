"""Parameters of linear differential equations, fitted by least squares to their solutions in closed form."""

import numpy as np
from scipy.special import exprel

from benchmarks.suites.real.task import RUGGED, SMOOTH, written

# Minutes, and the percentages of five species, as measured by Fuguitt and Hawkins (1947).
_PINENE = np.array(
    [
        [1230, 88.35, 7.3, 2.3, 0.4, 1.75],
        [3060, 76.4, 15.6, 4.5, 0.7, 2.8],
        [4920, 65.1, 23.1, 5.3, 1.1, 5.8],
        [7800, 50.4, 32.9, 6.0, 1.5, 9.3],
        [10680, 37.5, 42.7, 6.0, 1.9, 12.0],
        [15030, 25.9, 49.1, 5.9, 2.2, 17.0],
        [22620, 14.0, 57.4, 5.1, 2.6, 21.0],
        [36420, 4.5, 63.1, 3.8, 2.9, 25.7],
    ]
)


def pinene(x: np.ndarray) -> float:
    """Alpha-pinene isomerizes (Box, Hunter, MacGregor and Erjavec, 1973), in logarithms of rates."""
    k1, k2, k3, k4, k5 = (10**x).tolist()
    fast = (k3 + k4 + k5 + ((k3 + k4 - k5) ** 2 + 4 * k4 * k5) ** 0.5) / 2
    a, b, c = k1 + k2, fast, k3 * k5 / fast
    # Each species is a constant plus three decays, whose rates are a, b and c.
    residues = [k2 / ((b - a) * (c - a)), k2 / ((a - b) * (c - b)), k2 / ((a - c) * (b - c))]
    third = [residue * (k5 - rate) for residue, rate in zip(residues, (a, b, c), strict=True)]
    fourth = [-k3 * weight / rate for weight, rate in zip(third, (a, b, c), strict=True)]
    weights = [
        [1, 0, 0, 0],
        [-k1 / a, 0, 0, k1 / a],
        [*third, 0],
        [*fourth, k2 / a],
        [*(k4 * residue for residue in residues), 0],
    ]
    decays = np.exp(np.multiply.outer((-a, -b, -c, 0), _PINENE[:, 0]))
    return ((100 * np.dot(weights, decays) - _PINENE[:, 1:].T) ** 2).sum()


_HOURS = np.geomspace(0.1, 96, 18)


def _log_concentrations(x: np.ndarray) -> np.ndarray:
    """An oral dose in three compartments (Gibaldi and Perrier, 1982). The rates are made symmetric."""
    absorption, out, k12, k21, k13, k31, volume = (10**x).tolist()
    rates, modes = np.linalg.eigh(
        [[out + k12 + k13, 0, 0], [-((k12 * k21) ** 0.5), k21, 0], [-((k13 * k31) ** 0.5), 0, k31]]
    )
    slower, gap = np.minimum(rates, absorption)[:, None], np.abs(rates - absorption)[:, None]
    amounts = modes[0] ** 2 @ (np.exp(-slower * _HOURS) * exprel(-gap * _HOURS))
    return np.log(100 * absorption / volume * _HOURS * amounts + 1e-6)


_BLOOD_SAMPLES = _log_concentrations(np.log10([3.1, 0.21, 0.9, 0.55, 0.16, 0.03, 14]))
_BLOOD_SAMPLES += np.random.default_rng(1).normal(0, 0.05, len(_HOURS))


def pharmacokinetics(x: np.ndarray) -> float:
    return ((_log_concentrations(x) - _BLOOD_SAMPLES) ** 2).sum()


_SECONDS = np.linspace(0.4, 20, 50)
_DRIFTS = np.eye(5) - np.eye(5, k=-1)


def _sway(x: np.ndarray) -> np.ndarray:
    """The roof of a five-storey shear building with Rayleigh damping, after a blow (Chopra, 1995)."""
    squares, modes = np.linalg.eigh((_DRIFTS.T * x[:5]) @ _DRIFTS)
    decays = (x[5] + x[6] * squares) / 2
    frequencies = np.sqrt(squares - decays**2)
    waves = np.exp(-decays[:, None] * _SECONDS) * np.sin(frequencies[:, None] * _SECONDS)
    return 10 * (modes[-1] ** 2 / frequencies) @ waves


_SWAYS = _sway(np.array([16, 12.5, 4.5, 7, 3, 0.04, 0.006])) + np.random.default_rng(2).normal(0, 0.05, 50)


def building(x: np.ndarray) -> float:
    return ((_sway(x) - _SWAYS) ** 2).sum()


TASKS = {
    "pinene": written(SMOOTH, pinene, [(-6, -1)] * 5),
    "pharmacokinetics": written(SMOOTH, pharmacokinetics, [(-2.5, 1)] * 6 + [(0, 3)]),
    "building": written(RUGGED, building, [(1, 20)] * 5 + [(0, 0.3), (0, 0.05)]),
}
