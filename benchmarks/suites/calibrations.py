"""Models fitted to their own output plus noise. An instance draws the true parameters and the noise.

Those with several minima have no start. The others are for tuning, so that NIST's fits need not be.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from numpy import cos, exp, pi, sin

from benchmarks.problem import box
from benchmarks.suites import Suite
from benchmarks.suites.residuals import WIDE, Fit, FitMeter, bounds_around, squares

Model = Callable[[np.ndarray], np.ndarray]

NOISE = 0.02  # Of the spread of the true outputs.
_MARGIN = 0.1  # The share of each range, at either end, in which no true parameter lies.
_START_ERRORS = (
    0.5,
    1.2,
)  # By turns, the standard deviation of the logarithm of a start over its true value.
_REFERENCE_POINTS = 51
T = np.linspace(0, 10, 80)


def _orbit(change: Callable[[float, float, float], tuple[float, float]], u: float, v: float) -> np.ndarray:
    """Integrate two equations up to time 10 by the midpoint rule. Their states are the two rows."""
    step, states = 0.1, []
    for count in range(100):
        du, dv = change(count * step, u, v)
        du, dv = change((count + 0.5) * step, u + step / 2 * du, v + step / 2 * dv)
        u, v = u + step * du, v + step * dv
        states.append((u, v))
    return np.array(states[1::2]).T


def _predators(p):
    a, b, c, d, u, v = p.tolist()
    return _orbit(lambda t, u, v: (u * (a - b * v), v * (c * u - d)), u, v).ravel()


def _neuron(p):
    """FitzHugh and Nagumo's model, of which only the voltage is seen."""
    a, b, c, rate, u = p.tolist()
    return _orbit(lambda t, u, v: (c * (u - u * u * u / 3 + v), -rate * (u - a + b * v)), u, 0.5)[0]


def _duffing(p):
    damping, linear, cubic, force, frequency = p.tolist()
    drive = (force * cos(frequency * np.arange(201) / 20)).tolist()
    return _orbit(
        lambda t, u, v: (v, drive[round(20 * t)] - damping * v - u * (linear + cubic * u * u)), 1, 0
    )[0]


def _van_der_pol(p):
    damping, stiffness, u, v = p.tolist()
    return _orbit(lambda t, u, v: (v, damping * (1 - u * u) * v - stiffness * u), u, v)[0]


def _ringings(p):
    return sum(a * exp(-rate * T) * sin(w * T + phase) for a, rate, w, phase in p.reshape(-1, 4))


def _gaussians(p):
    return sum(a * exp(-0.5 * ((T - centre) / width) ** 2) for a, centre, width in p.reshape(-1, 3))


def _lorentzians(p):
    return sum(a / (1 + ((T - centre) / width) ** 2) for a, centre, width in p.reshape(-1, 3))


def _film(p):
    """The reflectance of an absorbing film on a substrate, over visible wavelengths."""
    thickness, index, dispersion, absorption, substrate = p
    wavelength = 0.4 + 0.04 * T
    film = index + dispersion / wavelength**2 + 1j * absorption
    top, bottom = (1 - film) / (1 + film), (film - substrate) / (film + substrate)
    echo = bottom * exp(4j * pi * film * thickness / wavelength)
    return np.abs((top + echo) / (1 + top * echo)) ** 2


def _sources(p):
    """The field of point sources below a grid of sensors."""
    x, y = np.mgrid[0:10:7j, 0:10:7j].reshape(2, -1)
    return sum(q / ((x - a) ** 2 + (y - b) ** 2 + 1) for q, a, b in p.reshape(-1, 3))


def _tones(p):
    return sum(a * sin(w * T) + b * cos(w * T) for a, b, w in p.reshape(-1, 3))


Ranges = Sequence[tuple[float, float]]
SEVERAL_MINIMA: dict[str, tuple[Model, Ranges]] = {
    "ringings": (_ringings, [(0.5, 3), (0, 0.4), (0.5, 12), (-pi, pi)] * 2),
    "chirp": (lambda p: p[0] * sin(p[1] * T + p[2] * T**2 + p[3]), [(0.5, 3), (0.5, 6), (0, 0.4), (-pi, pi)]),
    "lorentzians": (_lorentzians, [(0.5, 5), (0, 10), (0.1, 1)] * 4),
    "film": (_film, [(0.1, 2), (1.3, 2.6), (0, 0.05), (0, 0.03), (3, 4.5)]),
    "predators": (_predators, [(0.5, 3)] * 4 + [(0.3, 2)] * 2),
    "neuron": (_neuron, [(-0.6, 0.6), (0, 0.8), (1, 4), (0.3, 3), (-2, 2)]),
}
SEVERAL_MINIMA_FOR_TUNING: dict[str, tuple[Model, Ranges]] = {
    "sine": (lambda p: p[0] * sin(p[1] * T + p[2]) + p[3] * T, [(0.5, 3), (0.5, 20), (-pi, pi), (-0.3, 0.3)]),
    "tones": (_tones, [(-2, 2), (-2, 2), (0.5, 10)] * 3),
    "gaussians": (_gaussians, [(0.5, 5), (0, 10), (0.1, 0.8)] * 3),
    "sources": (_sources, [(-5, 5), (0, 10), (0, 10)] * 4),
    "duffing": (_duffing, [(0.05, 0.5), (0.5, 12), (0, 3), (0.5, 4), (0.5, 6)]),
    "van-der-pol": (_van_der_pol, [(0.1, 2), (1, 30), (-2, 2), (-3, 3)]),
}


def _rod(p):
    """Temperatures along a rod whose sections conduct differently, heated at each joint in turn."""
    joints = np.diag(p[:-1] + p[1:] + 0.3) - np.diag(p[1:-1], 1) - np.diag(p[1:-1], -1)
    return np.linalg.inv(joints)[::2].ravel()


def _circuit(p):
    frequency = 10 ** (T[::2] / 2)
    impedance = p[0] + p[1] / (1 + (1j * frequency * p[2]) ** p[3]) + p[4] / (1 + 1j * frequency * p[5])
    return np.concatenate([impedance.real, impedance.imag])


def _distances(p):
    """Squared distances between points in a plane, and to three that are fixed."""
    points = np.append(p[::2] + 1j * p[1::2], [0, 5, 5j])
    return (np.abs(points - points[:, None]) ** 2)[np.triu_indices(len(points), 1)]


def _reactor(p):
    """The balance of diffusion and reaction in a row of cells."""
    return 30 * np.diff(p, 2, prepend=1, append=2) - p**3


def _moments(p):
    return p[::2] @ p[1::2, None] ** np.arange(8)


# Each model, its usual parameters, and its noise.
FROM_A_START: dict[str, tuple[Model, Sequence[float], float]] = {
    "hill": (lambda p: p[0] + p[1] / (1 + (p[2] / (T + 0.1)) ** p[3]), (20, 300, 3, 2.5), NOISE),
    "arrhenius": (lambda p: p[0] * exp(-p[1] / (300 + 10 * T)), (4e4, 3000), NOISE),
    "viscosity": (lambda p: p[0] + p[1] / (400 + 30 * T - p[2]), (-2, 900, 120), 1e-3),
    "doses": (
        lambda p: p[0] * exp(-p[1] * T) + p[2] * exp(-p[3] * T) - p[4] * exp(-p[5] * T),
        (9, 0.9, 2, 0.1, 11, 4),
        1e-4,
    ),
    "gompertz": (lambda p: p[0] * exp(-p[1] * exp(-p[2] * T)), (800, 6, 0.5), 0.1),
    "inhibition": (lambda p: p[0] * T / (p[1] + T + T**2 / p[2]), (0.003, 2, 5), NOISE),
    "stretched": (lambda p: p[0] * exp(-((T / p[1]) ** p[2])) + p[3], (50, 2, 0.7, 4), 1e-3),
    "pade": (
        lambda p: np.polyval(p[:3], 30 * T) / (1 + 30 * T * np.polyval(p[3:], 30 * T)),
        (2e-3, 0.3, 5, 1e-4, 4e-3),
        1e-3,
    ),
    "power": (lambda p: p[0] * (T + p[1]) ** p[2] + p[3], (40, 3, -1.2, 1), 0.0),
    "line": (lambda p: _lorentzians(p[:3]) + p[3] * exp(-p[4] * T), (700, 3, 0.8, 200, 0.2), 0.05),
    "circuit": (_circuit, (10, 200, 0.02, 0.6, 60, 2e-4), 0.005),
    "rod": (_rod, (1, 2, 0.5, 3, 1, 0.7, 2, 4, 1, 0.5, 2, 1), NOISE),
    "chain": (lambda p: np.append(20 * (p[1:] - p[:-1] ** 2 / 2), p[0]), (2, 2, 2, 2, 2), 0.0),
    "distances": (_distances, (1, 2, 3, 1, 4, 4, -2, 3, 2, -3, 6, 2, -1, -1, 1, 6), 0.1),
    "reactor": (_reactor, np.linspace(1, 2, 20), 0.0),
    "moments": (_moments, (1, -0.8, 2, 0.4, 0.5, 1.1), 0.0),
    "product": (lambda p: np.outer(p[:4], p[4:]).ravel(), (1, -20, 3, 0.4, 5, 0.1, -2, 1), 0.2),
    "quadrics": (
        lambda p: (np.vander(T[::4] / 10, 4) @ p[:4]) ** 2 + (p[4] * cos(T[::4])) ** 2,
        (1, -2, 1, 0.5, 1),
        2.0,
    ),
    "scatter": (
        lambda p: p[0] * exp(-p[1] * T) + p[2] * np.tanh(p[3] * (T - p[4])),
        (5, 0.8, 2, 0.9, 4),
        1.0,
    ),
}


def _with_data(model: Model, true: np.ndarray, noise: float, rng: np.random.Generator) -> Model:
    exact = model(true)
    data = exact + noise * exact.std() * rng.standard_normal(len(exact))
    return lambda point: model(point) - data


def _optimum(residuals: Model, true: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    """The least sum of squares near the true parameters."""
    from scipy.optimize import least_squares

    with np.errstate(all="ignore"):
        return (
            2
            * least_squares(residuals, true, bounds=(lower, upper), x_scale="jac", ftol=1e-12, gtol=None).cost
        )


@cache
def without_start(function: str, dimension: int, instance: int) -> Fit:
    """Progress counts from the median sum of squares of random points."""
    model, ranges = (SEVERAL_MINIMA | SEVERAL_MINIMA_FOR_TUNING)[function]
    rng = np.random.default_rng([instance, *function.encode()])
    lower, upper = np.array(ranges, dtype=float).T
    true = lower + (upper - lower) * rng.uniform(_MARGIN, 1 - _MARGIN, len(lower))
    residuals = _with_data(model, true, NOISE, rng)
    sample = rng.uniform(lower, upper, (_REFERENCE_POINTS, len(lower)))
    reference = float(np.median([squares(residuals(point)) for point in sample]))
    return Fit(box(lower, upper), residuals, _optimum(residuals, true, lower, upper), reference=reference)


@cache
def with_start(
    function: str, dimension: int, instance: int, digits: int | None = None, widening: float = 1.0
) -> Fit:
    model, usual, noise = FROM_A_START[function]
    rng = np.random.default_rng([instance, *function.encode()])
    true = usual * rng.uniform(0.8, 1.2, len(usual))
    residuals = _with_data(model, true, noise, rng)
    start = true * exp(_START_ERRORS[instance % 2] * rng.standard_normal(len(true)))
    bounds = bounds_around(np.array([start, usual]), rng, widening)
    optimum = _optimum(residuals, true, *np.array([(one.low, one.high) for one in bounds]).T)
    return Fit(bounds, residuals, optimum, None, squares(residuals(start)), start, digits)


_suite = partial(Suite, per_variable=True, meter=FitMeter)
CALIBRATIONS = _suite("calibrations", without_start, tuple(SEVERAL_MINIMA))
CALIBRATIONS_FOR_TUNING = _suite("calibrations", without_start, tuple(SEVERAL_MINIMA_FOR_TUNING))
STARTED = _suite("started-fits", with_start, tuple(FROM_A_START))
STARTED_ROUNDED = _suite("started-fits-rounded", partial(with_start, digits=4), tuple(FROM_A_START))
STARTED_LOOSE = _suite("started-fits-wide", partial(with_start, widening=WIDE), tuple(FROM_A_START))
