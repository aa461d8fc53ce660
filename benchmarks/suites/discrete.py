"""Problems over bits, labels and permutations. Each family serves either tuning or reporting.

A name is a family and a size, and fixes the data. So runs differ only by their seeds.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks.objective import Objective
from benchmarks.problem import Problem, Variable
from benchmarks.store import Outcome
from benchmarks.suites import Suite

Cost = Callable[[np.ndarray], Any]


@dataclass(frozen=True)
class DiscreteProblem(Problem):
    """A point holds whole numbers below `levels`. In a `permutation`, it holds each of them once."""

    levels: int = 2
    permutation: bool = False


class Meter(Objective):
    def outcome(self, checkpoint: int) -> Outcome:
        return Outcome(self.best_after(checkpoint))


def _edges(size: int, degree: int, rng: Generator) -> np.ndarray:
    pairs = np.array(np.triu_indices(size, 1))
    return pairs[:, rng.choice(pairs.shape[1], size * degree // 2, replace=False)]


def _distances(places: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.linalg.norm(places[:, None] - others, axis=2)


def maxcut(size: int, rng: Generator) -> Cost:
    first, second = _edges(size, 6, rng)
    weights = rng.integers(1, 11, len(first))
    return lambda x: -(weights @ (x[first] != x[second]))


def knapsack(size: int, rng: Generator) -> Cost:
    """Profits follow weights loosely. An overfull sack is worth nothing, and costs its excess."""
    weights = rng.integers(10, 100, size)
    profits, room = weights + rng.integers(-9, 30, size), 0.4 * weights.sum()
    return lambda x: excess if (excess := weights @ x - room) > 0 else -(profits @ x)


def cover(size: int, rng: Generator) -> Cost:
    """The fewest sets that cover all elements, each of which lies in four sets."""
    holders = np.array([rng.choice(size, 4, replace=False) for _ in range(3 * size)]).T
    return lambda x: x.sum() + 2 * np.count_nonzero(x[holders].sum(axis=0) == 0)


def modules(size: int, rng: Generator) -> Cost:
    """Hidden groups of four switches, each with a table of costs that has many ties."""
    groups = rng.permutation(size).reshape(-1, 4)
    costs = np.minimum(rng.permuted(np.tile(np.arange(16), (len(groups), 1)), axis=1), 4)
    rows, places = np.arange(len(groups)), 2 ** np.arange(4)
    return lambda x: costs[rows, x[groups] @ places].sum()


def approximation(size: int, rng: Generator) -> Cost:
    """The subset of correlated signals whose sum is nearest to a target."""
    signals = rng.standard_normal((size, size)) + 0.5 * rng.standard_normal((size, 1))
    target = signals @ (rng.random(size) < 0.3) + 2 * rng.standard_normal(size)
    return lambda x: np.linalg.norm(signals @ x - target)


def features(size: int, rng: Generator) -> Cost:
    """The held-out errors of the nearest class mean, and a small charge for each feature.

    The data are scikit-learn's digits (64 pixels), or the first products of its breast cancer features.
    """
    from sklearn import datasets, preprocessing

    data, labels = (datasets.load_digits if size == 64 else datasets.load_breast_cancer)(return_X_y=True)
    if size != 64:
        data = preprocessing.PolynomialFeatures(include_bias=False).fit_transform(preprocessing.scale(data))
    data = preprocessing.scale(data[:, :size])
    test, train = np.split(rng.permutation(len(data)), [280])
    means = np.array([data[train][labels[train] == label].mean(axis=0) for label in np.unique(labels)])
    held, truth = data[test], labels[test]

    def cost(x: np.ndarray) -> float:
        kept = means * x
        guesses = (held @ kept.T - (kept**2).sum(axis=1) / 2).argmax(axis=1)
        return np.count_nonzero(guesses != truth) + 0.1 * x.sum()

    return cost


def maxsat(size: int, rng: Generator) -> Cost:
    """The unsatisfied clauses of random 3-SAT, at six clauses for each variable."""
    members = np.array([rng.choice(size, 3, replace=False) for _ in range(6 * size)]).T
    wanted = rng.integers(2, size=members.shape)
    return lambda x: np.count_nonzero((x[members] != wanted).all(axis=0))


def facilities(size: int, rng: Generator) -> Cost:
    """Uncapacitated facility location."""
    travel, opening = _distances(rng.random((size, 2)), rng.random((100, 2))), rng.uniform(0.3, 0.7, size)
    return lambda x: opening @ x + travel[x > 0].min(axis=0, initial=2.0).sum()


def qubo(size: int, rng: Generator) -> Cost:
    """A quadratic form with a tenth of its coefficients set, of either sign."""
    matrix = rng.integers(-100, 101, (size, size)) * (rng.random((size, size)) < 0.1) * 1.0
    return lambda x: x @ matrix @ x


def colouring(size: int, rng: Generator, levels: int) -> Cost:
    first, second = _edges(size, 3 * levels, rng)
    return lambda x: np.count_nonzero(x[first] == x[second])


def assignment(size: int, rng: Generator, levels: int) -> Cost:
    """Generalized assignment, with a charge for work beyond an agent's capacity."""
    costs, work = rng.integers(10, 51, (size, levels)), rng.integers(5, 26, (size, levels))
    room, jobs = 0.8 * work.sum(axis=0) / levels, np.arange(size)
    return lambda x: (
        costs[jobs, x].sum() + 5 * np.maximum(np.bincount(x, work[jobs, x], levels) - room, 0).sum()
    )


def machines(size: int, rng: Generator, levels: int) -> Cost:
    """The makespan on unrelated parallel machines."""
    times, jobs = rng.integers(10, 100, (size, levels)), np.arange(size)
    return lambda x: np.bincount(x, times[jobs, x]).max()


def channels(size: int, rng: Generator, levels: int) -> Cost:
    """Interference between near transmitters on the same channel, or on adjacent ones."""
    places = rng.random((size, 2))
    coupling = np.triu(np.exp(-5 * _distances(places, places)), 1)
    overlap = np.eye(levels) + 0.3 * (np.eye(levels, k=1) + np.eye(levels, k=-1))
    return lambda x: (coupling * overlap[x][:, x]).sum()


def tour(size: int, rng: Generator) -> Cost:
    places = rng.random((size, 2))
    lengths, before = _distances(places, places), np.arange(size) - 1
    return lambda x: lengths[x[before], x].sum()


def tardiness(size: int, rng: Generator) -> Cost:
    """Total weighted tardiness on one machine."""
    times, weights = rng.integers(1, 101, size), rng.integers(1, 11, size)
    due = rng.uniform(0.1, 0.7, size) * times.sum()
    return lambda x: weights[x] @ np.maximum(times[x].cumsum() - due[x], 0)


def arrangement(size: int, rng: Generator) -> Cost:
    """The total length of a graph's edges, when node i stands at x[i] on a line."""
    first, second = _edges(size, 5, rng)
    return lambda x: np.abs(x[first] - x[second]).sum()


def seating(size: int, rng: Generator) -> Cost:
    """Guests at tables of five, with likes and dislikes. The order at a table is of no account."""
    dislikes = rng.standard_normal((size, size))
    return lambda x: dislikes[x.reshape(-1, 5, 1), x.reshape(-1, 1, 5)].sum()


def flowshop(size: int, rng: Generator) -> Cost:
    """The makespan on ten machines, with times drawn as Taillard's are."""
    times = rng.integers(1, 100, (10, size))

    def cost(x: np.ndarray) -> float:
        ordered = times[:, x]
        totals, ends = ordered.cumsum(axis=1), np.zeros(size)
        for total, start in zip(totals, totals - ordered, strict=True):
            ends = total + np.maximum.accumulate(ends - start)
        return ends[-1]

    return cost


def qap(size: int, rng: Generator) -> Cost:
    """Quadratic assignment of sparse flows to places in the plane."""
    places = rng.random((size, 2))
    flows = rng.integers(1, 10, (size, size)) * (rng.random((size, size)) < 0.3)
    lengths = _distances(places, places)
    return lambda x: (flows * lengths[x][:, x]).sum()


def ranking(size: int, rng: Generator) -> Cost:
    """The linear ordering problem."""
    votes = rng.integers(0, 100, (size, size))
    below = np.tri(size, k=-1)
    return lambda x: (votes[x][:, x] * below).sum()


def routing(size: int, rng: Generator) -> Cost:
    """A vehicle serves customers in order, and returns to its depot whenever the next load does not fit."""
    places, loads = rng.random((size + 1, 2)), rng.integers(1, 10, size).tolist()
    lengths = _distances(places, places).tolist()

    def cost(x: np.ndarray) -> float:
        total, here, carried = 0.0, size, 0
        for customer in x.tolist():
            if carried + loads[customer] > 40:
                total, here, carried = total + lengths[here][size], size, 0
            total, here, carried = total + lengths[here][customer], customer, carried + loads[customer]
        return total + lengths[here][size]

    return cost


_BITS = (maxcut, knapsack, cover, modules, approximation, features, maxsat, facilities, qubo)
_LABELS = (colouring, assignment, machines, channels)
_ORDERS = (tour, tardiness, arrangement, seating, flowshop, qap, ranking, routing)
_FAMILIES: dict[str, Any] = {family.__name__: family for family in (*_BITS, *_LABELS, *_ORDERS)}


@cache
def drawn(function: str, draw: int = 0) -> DiscreteProblem:
    name, _, shape = function.partition("-")
    family, (size, *labels) = _FAMILIES[name], map(int, shape.split("x"))
    cost = family(size, np.random.default_rng(zlib.crc32(function.encode(), draw)), *labels)
    levels = size if family in _ORDERS else labels[0] if labels else 2
    choices = tuple(range(levels)) if labels else ()
    return DiscreteProblem(
        tuple(Variable(f"x{index}", 0, levels - 1, integer=True, choices=choices) for index in range(size)),
        lambda points: [cost(np.asarray(point, dtype=np.int64)) for point in points],
        levels=levels,
        permutation=family in _ORDERS,
    )


def problem(function: str, dimension: int, instance: int) -> DiscreteProblem:
    return drawn(function)


def _suite(name: str, functions: str) -> Suite:
    return Suite(name, problem, tuple(functions.split()), per_variable=True, meter=Meter)


LABELS = _suite(
    "labels",
    "features-64 features-90 maxsat-50 maxsat-100 facilities-60 qubo-200 "
    "assignment-30x5 machines-30x4 channels-30x6",
)
TUNING_LABELS = _suite(
    "labels",
    "maxcut-80 knapsack-60 cover-70 modules-60 approximation-50 colouring-30x4",
)
PERMUTATIONS = _suite(
    "permutations", "flowshop-20 flowshop-50 qap-15 qap-30 ranking-25 ranking-40 routing-20 routing-40"
)
TUNING_PERMUTATIONS = _suite(
    "permutations", "tour-20 tour-40 tardiness-30 arrangement-20 arrangement-35 seating-25"
)
