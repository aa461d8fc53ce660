"""The individuals behind a front or a noisy answer, which the search knows only as numbers.

Each is held with a row that names it. Arrays are replaced and never changed, so snapshots may share them.
"""

import copy
import math

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from ..core.answer import Answer
from ..core.fronts.front import Front
from ..core.fronts.strays import strays
from ..core.types import Bools, Floats
from .encoding import Encoding
from .evaluated import feasible_up_to, set_constraints

_RECENT = 500
_CV_OF_FAILURE = 1e300  # Finite, since pymoo's terminations subtract and divide violations.

Held = tuple[Population, Floats]


def with_failures_infeasible(individuals: Population, failed: Bools) -> Population:
    """Replace failures by copies that pymoo calls infeasible, so that nothing of its own reads their `F`."""
    individuals = individuals.copy()
    for index in np.flatnonzero(failed):
        individuals[index] = copy.copy(individuals[index])
        individuals[index].CV = np.array([_CV_OF_FAILURE])
    return individuals


def verdict(success: bool, failures: int, told: int) -> str:
    """Say whether the result holds a feasible point, and count the failures."""
    if told and failures == told:
        return f"Every evaluation failed, {told:,} in all."
    found = "A feasible point was found." if success else "No point met the constraints."
    return f"{found} {failures:,} of {told:,} evaluations failed." if failures else found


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


def without_strays(front: Population) -> Population:
    """Leave out the members that gain a hair on one objective and lose much on the others."""
    return front[~strays(np.array([each.F for each in front], float))]


def near_answer(held: Held, believed: Answer | None, encoding: Encoding) -> Held:
    """Keep the latest individuals, and first the one that the answer is about. A row is its numbers."""
    individuals, numbers = held
    kept = np.arange(len(numbers))[-_RECENT:]
    if believed is not None:
        distances = np.abs(encoding.space.to_cube(numbers) - encoding.space.axes.snap(believed.point)).max(
            axis=1
        )
        nearest = len(numbers) - 1 - distances[::-1].argmin()
        kept = np.append(nearest, kept[kept != nearest])
    return individuals[kept], numbers[kept]


def without_estimate(luckiest: Individual) -> Population:
    """Give the best single draw of a noisy search, which stands in until a feasible point has an estimate."""
    individual = copy.copy(luckiest)
    individual.data = {**individual.data, "standard_error": math.nan}
    return Population([individual])


def answering(held: Held, believed: Answer, numbers: Floats, encoding: Encoding) -> Population:
    """Give the answer, which is at a row of `numbers`, with its estimates as `F`, `G` and `H`."""
    individual = copy.copy(near_answer(held, believed, encoding)[0][0])
    individual.X = encoding.decode(numbers)[0]
    individual.F = np.array([believed.value])
    set_constraints(individual, believed.constraints)
    individual.CV = np.array([believed.violation and believed.violation + feasible_up_to(individual)])
    individual.data = {**individual.data, "standard_error": believed.standard_error}
    return Population([individual])
