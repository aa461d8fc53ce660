"""Families that draw a new problem of 4 to 12 variables for each instance, where real problems run out."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benchmarks.problem import Problem
from benchmarks.suites.real.task import KINKED, RUGGED, SMOOTH, as_complex, written

Drawn = tuple[Callable[[np.ndarray], float], list[tuple[float, float]]]
_TIMES = np.linspace(0, 1, 24)


def _curve(rng: Generator) -> np.ndarray:
    """A random smooth signal, at `_TIMES`."""
    return np.sin(np.outer(_TIMES, rng.uniform(1, 9, 3)) + rng.uniform(0, 7, 3)) @ rng.normal(0, 0.6, 3)


def network(pairs: int, rng: Generator) -> Drawn:
    """The weights of a small network of tanh units, with weight decay."""
    units, inputs, targets = max(2, 2 * pairs // 3), 4 * _TIMES - 2, _curve(rng)

    def cost(x: np.ndarray) -> float:
        slopes, shifts, weights = x.reshape(3, units)
        errors = weights @ np.tanh(slopes[:, None] * inputs + shifts[:, None]) - targets
        return errors @ errors + 0.01 * x @ x

    return cost, [(-4, 4)] * 3 * units


def minimax(pairs: int, rng: Generator) -> Drawn:
    """The largest error of a sum of sines."""
    targets = _curve(rng) + np.abs(_TIMES - rng.random())
    phases = rng.uniform(0, 7, (pairs, 1))

    def cost(x: np.ndarray) -> float:
        return np.abs(x[::2] @ np.sin(x[1::2, None] * _TIMES + phases) - targets).max()

    return cost, [(-2, 2), (0, 12)] * pairs


def thrusters(pairs: int, rng: Generator) -> Drawn:
    """Steer a random linear system to a target with little fuel. Small commands have no effect."""
    effects = rng.normal(size=(3, 2 * pairs)).cumsum(axis=1) / pairs
    target = effects @ rng.uniform(-0.8, 0.8, 2 * pairs)

    def cost(x: np.ndarray) -> float:
        thrust = x - np.minimum(np.maximum(x, -0.1), 0.1)
        miss = effects @ thrust - target
        return 5 * np.sqrt(miss @ miss) + np.abs(thrust).sum()

    return cost, [(-1, 1.3)] * 2 * pairs


def springs(pairs: int, rng: Generator) -> Drawn:
    """The energy of a loaded chain of springs of unequal stiffness, between two anchors."""
    stiffness, loads = 10 ** rng.uniform(0, 3, pairs + 1), rng.uniform(0.5, 3, pairs)
    length, end = rng.uniform(1, 2) / pairs, 1 + 1j * rng.uniform(-0.5, 0.5)

    def cost(x: np.ndarray) -> float:
        joints = np.concatenate([[0], as_complex(x), [end]])
        return stiffness @ (np.abs(joints[1:] - joints[:-1]) - length) ** 2 + loads @ x[1::2]

    return cost, [(-0.5, 1.5), (-3, 1)] * pairs


def packing(pairs: int, rng: Generator) -> Drawn:
    """Spread points in a square, as far as can be from each other and from four fixed ones."""
    fixed, own = as_complex(rng.random(8)), 9 * np.eye(pairs, pairs + 4)

    def cost(x: np.ndarray) -> float:
        places = as_complex(x)
        return -(np.abs(places[:, None] - np.concatenate([places, fixed])) + own).min()

    return cost, [(0, 1)] * 2 * pairs


def wells(pairs: int, rng: Generator) -> Drawn:
    """A bowl with wells sunk into it, the deepest away from its bottom, in the manner of GKLS."""
    bottom, centres = rng.uniform(-0.6, 0.6, 2 * pairs), rng.uniform(-0.8, 0.8, (10, 2 * pairs))
    floors, steepness = rng.uniform(-1, 0.3, 10), rng.uniform(2, 8, 10)

    def cost(x: np.ndarray) -> float:
        in_wells = floors + steepness * ((x - centres) ** 2).sum(axis=1)
        return min((x - bottom) @ (x - bottom), in_wells.min())

    return cost, [(-1, 1)] * 2 * pairs


def mixture(pairs: int, rng: Generator) -> Drawn:
    """The likelihood of a mixture of normal distributions, by their means and log deviations."""
    data = rng.normal(rng.uniform(-3, 3, pairs), rng.uniform(0.2, 1, pairs), (12, pairs)).reshape(-1, 1)

    def cost(x: np.ndarray) -> float:
        densities = np.exp(-0.5 * ((data - x[::2]) * np.exp(-x[1::2])) ** 2 - x[1::2])
        return -np.log(densities.sum(axis=1) + 1e-9).sum()

    return cost, [(-5, 5), (-2, 1)] * pairs


def steering(pairs: int, rng: Generator) -> Drawn:
    """The turns that take a vehicle to a place and a heading, in a current, with little effort."""
    steps = 2 * pairs
    current, goal = 0.3 * as_complex(rng.normal(size=2))[0], 0.6 * np.exp(1j * rng.uniform(-2, 2))
    heading, effort = rng.uniform(-2, 2), 10 ** rng.uniform(-3, -1)

    def cost(x: np.ndarray) -> float:
        angles = x.cumsum()
        miss = np.exp(1j * angles).sum() / steps + current - goal
        return 10 * abs(miss) ** 2 + (angles[-1] - heading) ** 2 + effort * x @ x

    return cost, [(-2, 2)] * steps


def hinges(pairs: int, rng: Generator) -> Drawn:
    """The absolute error of a network of rectified units. A unit beyond the data does nothing."""
    targets = _curve(rng)

    def cost(x: np.ndarray) -> float:
        return np.abs(x[::2] @ np.maximum(_TIMES - x[1::2, None], 0) + targets[0] - targets).sum()

    return cost, [(-12, 12), (-0.2, 1.2)] * pairs


def storage(pairs: int, rng: Generator) -> Drawn:
    """Charge a battery against prices, with a fee on the peak load and a penalty on leaving its range."""
    prices, demand = rng.uniform(0.5, 2, (2, 2 * pairs))
    capacity = rng.uniform(0.8, 2)

    def cost(x: np.ndarray) -> float:
        load, charge = demand + x + 0.1 * np.abs(x), x.cumsum()
        return prices @ load + 2 * load.max() + 10 * np.maximum(np.abs(charge - 0.3) - capacity / 2, 0).sum()

    return cost, [(-1.2, 1)] * 2 * pairs


def depots(pairs: int, rng: Generator) -> Drawn:
    """Weber's problem with several sources: each customer goes to the nearest depot."""
    customers, weights = as_complex(rng.random(60))[:, None], rng.lognormal(0, 0.7, 30)
    return lambda x: weights @ np.abs(customers - as_complex(x)).min(axis=1), [(0, 1)] * 2 * pairs


def echoes(pairs: int, rng: Generator) -> Drawn:
    """The strengths and delays of the echoes of an oscillating pulse."""
    times, frequency = np.linspace(0, 1, 60), rng.uniform(20, 50)

    def signal(x: np.ndarray) -> np.ndarray:
        lags = times - x[1::2, None]
        return x[::2] @ (np.cos(frequency * lags) * np.exp(-60 * lags**2))

    data = signal(rng.uniform(0.1, 0.9, 2 * pairs)) + rng.normal(0, 0.03, len(times))
    return lambda x: (errors := signal(x) - data) @ errors, [(0, 1)] * 2 * pairs


TUNING = {
    network: SMOOTH,
    minimax: KINKED,
    packing: RUGGED,
    springs: SMOOTH,
    thrusters: KINKED,
    wells: RUGGED,
}
REPORTING = {
    mixture: SMOOTH,
    hinges: KINKED,
    depots: RUGGED,
    steering: SMOOTH,
    storage: KINKED,
    echoes: RUGGED,
}
KINDS = {family.__name__: kind for family, kind in (TUNING | REPORTING).items()}


def problem(name: str, instance: int) -> Problem:
    rng = np.random.default_rng([instance, *name.encode()])
    family = next(family for family in TUNING | REPORTING if family.__name__ == name)
    return written(KINDS[name], *family(int(rng.integers(2, 7)), rng)).build()
