"""Differential evolution: OLSHADE-CS (Kumar, Biswas and Suganthan, 2022), whose steps are in `evolution`.

Beside other solvers it breeds from a part of the population at a time. With several objectives the
population spans the front, so some parents mate with their neighbours, as in MOEA/D (Zhang and Li, 2007).
"""

from dataclasses import dataclass

import numpy as np

from .. import batch
from ..context import Context
from ..evolution.breeding import breed
from ..evolution.run import ARRAY
from ..first_sample import first_sample
from ..numerics.distances import squared_distances
from ..portfolio.solver import Role, Solver, Status
from ..types import Floats, Ints

_LEAST_TRIALS, _RESULTS_PER_TRIAL = 8, 20  # A whole generation would keep the other solvers waiting.
_LEAST_BUDGET_PER_AXIS = 1000  # In a shorter study, CMA-ES and restarts of local solvers gain more.
_LEAST_FRONT_BUDGET_PER_AXIS = 10
_NEAR_SHARE, _MATES = 0.3, 8


@dataclass(eq=False)
class DifferentialEvolution(Solver):
    """Trials bred from the run's population, which absorbing keeps up to date."""

    name = "differential evolution"
    operators = (batch.FOREIGN, batch.START, *batch.PARENTED, batch.ARRAY)
    role = Role.POPULATION
    populates = True
    repaired = True

    def status(self, context: Context) -> Status:
        per_axis = _LEAST_BUDGET_PER_AXIS if context.objectives == 1 else _LEAST_FRONT_BUDGET_PER_AXIS
        return Status(least_budget=per_axis * context.axes.dimension)

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        run, mates = context.run, None
        if run.stage == ARRAY:
            return first_sample(context, rng)
        parents = np.arange(size := len(run.population))
        if context.objectives > 1:
            parents = rng.permutation(size)
            mates = _mates(run.population.points, parents[: round(_NEAR_SHARE * size)])
        elif (
            context.config.shares_turns
            and (count := _LEAST_TRIALS + context.told // _RESULTS_PER_TRIAL) < size
        ):
            parents = rng.permutation(size)[:count]
        return breed(run, context.config, context.axes, parents, rng, mates)

    def impute(self, context: Context, tickets: Floats, uniform: Floats, rng: np.random.Generator) -> Floats:
        """A trial inherits its parent's, and the rest are uniform."""
        population = context.run.population
        places = population.places_of_parents(tickets)
        uniform[places >= 0] = population.points[places[places >= 0]]
        return uniform


def _mates(points: Floats, parents: Ints) -> Ints:
    """List each parent's nearest other members, best first."""
    squares = squared_distances(points[parents], points)
    squares[np.arange(len(parents)), parents] = np.inf
    return np.sort(squares.argsort(axis=1, kind="stable")[:, : min(_MATES, len(points) - 1)], axis=1)
