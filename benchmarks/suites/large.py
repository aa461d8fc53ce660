"""Families of problems with hundreds of variables, whose cost grows only in proportion to their number.

A family draws a function of rows of offsets from a random place in the box.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benchmarks.problem import Problem, box

Cost = Callable[[np.ndarray], np.ndarray]


def _squares(rows: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", rows, rows)


def _mixing(size: int, rng: Generator) -> Cost:
    """Turn random pairs of variables, so that no variable can be solved alone."""
    order, turn = rng.permutation(size), np.exp(1j * rng.uniform(0.3, 1.2, size // 2))
    return lambda z: (z.take(order, axis=1).view(complex) * turn).view(float)


def ellipsoid(size: int, rng: Generator) -> Cost:
    mix, scales = _mixing(size, rng), 10 ** rng.uniform(0, 2, size)
    return lambda z: _squares(mix(z) * scales)


def valley(size: int, rng: Generator) -> Cost:
    """Rosenbrock's chain."""
    return lambda z: 100 * _squares(z[:, 1:] - z[:, :-1] * (z[:, :-1] + 2)) + _squares(z)


def denoising(size: int, rng: Generator) -> Cost:
    """A signal of steps, by its total variation."""
    data = rng.normal(0, 0.3, size // 10).repeat(10) + rng.normal(0, 0.1, size)
    return lambda z: _squares(z - data) + 0.5 * np.abs(np.diff(z)).sum(axis=1)


def factors(size: int, rng: Generator) -> Cost:
    """A few dense directions matter far more than the rest."""
    directions = rng.normal(0, 30 / size**0.5, (size, 5))
    return lambda z: np.sqrt(_squares(z @ directions) + _squares(z))


def double_wells(size: int, rng: Generator) -> Cost:
    """A chain in which each variable has a second, higher minimum."""
    sides = rng.choice([-1, 1], size)
    return lambda z: 4 * _squares(z * (z - sides)) + 0.2 * _squares(z) + 0.3 * _squares(np.diff(z))


def classifier(size: int, rng: Generator) -> Cost:
    """Logistic regression with few examples and a penalty on the weights."""
    examples = rng.normal(size=(size, 24)) * rng.lognormal(0, 1, (size, 1)) / size**0.5
    return lambda z: np.logaddexp(0, z @ examples).sum(axis=1) + 0.02 * _squares(z)


def membrane(size: int, rng: Generator) -> Cost:
    """A loaded string on a stiffening bed."""
    stiffness, loads = 10 ** rng.uniform(0, 1, size - 1), rng.normal(0, 1, size)
    return lambda z: _squares(np.diff(z) * stiffness) + _squares(z * z) + z @ loads


def tracking(size: int, rng: Generator) -> Cost:
    """The inputs that make an integrator with saturation follow a path."""
    path = rng.normal(0, 0.3, size).cumsum()
    return lambda z: _squares((z / np.sqrt(1 + z * z)).cumsum(axis=1) - path) / size + 0.1 * _squares(z)


def lasso(size: int, rng: Generator) -> Cost:
    design, data = rng.normal(size=(size, 24)) / size**0.5, rng.normal(size=24)
    return lambda z: _squares(z @ design - data) + 0.05 * np.abs(z).sum(axis=1)


def powers(size: int, rng: Generator) -> Cost:
    """Squares and fourth powers of unequal weight. A third of the directions do nothing."""
    mix, weights = _mixing(size, rng), 10 ** rng.uniform(-1, 1, size) * (rng.random(size) > 1 / 3)
    return lambda z: _squares((y := mix(z) * weights)[:, ::2]) + _squares(y[:, 1::2] ** 2)


def corrugated(size: int, rng: Generator) -> Cost:
    """A bowl with triangular ripples."""
    mix = _mixing(size, rng)
    return lambda z: _squares(y := mix(z)) + np.abs(2 * y - np.rint(2 * y)).sum(axis=1)


def worst_case(size: int, rng: Generator) -> Cost:
    """The largest of ten groups' errors."""
    mix, weights = _mixing(size, rng), 10 ** rng.uniform(0, 1, size)
    return lambda z: ((mix(z) * weights) ** 2).reshape(len(z), 10, -1).sum(axis=2).max(axis=1)


TUNING = {one.__name__: one for one in (ellipsoid, valley, denoising, factors, double_wells, classifier)}
REPORTING = {one.__name__: one for one in (membrane, tracking, lasso, powers, corrugated, worst_case)}


def problem(family: str, dimension: int, instance: int) -> Problem:
    """The dimension is a multiple of 10."""
    rng = np.random.default_rng([instance, *family.encode()])
    cost, place = (TUNING | REPORTING)[family](dimension, rng), rng.uniform(-1.5, 1.5, dimension)
    return Problem(box([-2] * dimension, [2] * dimension), lambda points: cost(np.asarray(points) - place))
