"""The individuals behind a front or a noisy answer, which the search knows only as numbers.

Each is held with a row that names it. Arrays are replaced and never changed, so snapshots may share them.
"""

import copy

import numpy as np
from pymoo.core.population import Population

from ..core.answer import Answer
from ..core.fronts.front import Front
from ..core.types import Floats
from .encoding import Encoding

_RECENT = 500

Held = tuple[Population, Floats]


def joined(held: Held | None, individuals: Population, rows: Floats) -> Held:
    """Add individuals to those that are held."""
    if held is None:
        return individuals, rows
    return np.concatenate([held[0], individuals]).view(Population), np.concatenate([held[1], rows])


def on_front(held: Held, front: Front) -> Held:
    """Keep the front's members, sorted by their values. A row counts the results before its individual."""
    individuals, places = held
    order = places.argsort()
    kept = order[places[order].searchsorted(front.points[front.values[:, 0].argsort(kind="stable"), -1])]
    return individuals[kept], places[kept]


def near_answer(held: Held, believed: Answer | None, encoding: Encoding) -> Held:
    """Keep the latest individuals, and first the one that the answer is about. A row is its numbers."""
    individuals, numbers = held
    kept = np.arange(len(numbers))[-_RECENT:]
    if believed is not None:
        distances = np.abs(numbers - encoding.space.to_numbers(believed.point[None])).sum(axis=1)
        nearest = len(numbers) - 1 - distances[::-1].argmin()
        kept = np.append(nearest, kept[kept != nearest])
    return individuals[kept], numbers[kept]


def answering(held: Held, believed: Answer, encoding: Encoding) -> Population:
    """Give the answer, with its estimate as `F`. `G` and `H` are those of its latest evaluation."""
    individual = copy.copy(near_answer(held, believed, encoding)[0][0])
    individual.X = encoding.decode(encoding.space.to_numbers(believed.point[None]))[0]
    individual.F, individual.CV = np.array([believed.value]), np.array([believed.violation])
    individual.data = {**individual.data, "standard_error": believed.standard_error}
    return Population([individual])
