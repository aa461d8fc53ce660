"""Coordinate mutation on a front: one variable of a point changes, by any distance, and no model has a say.

It does the work of NSGA-II's polynomial mutation (Deb et al., 2002), with log-uniform and uniform moves.
"""

from dataclasses import dataclass

import numpy as np

from .. import batch
from ..context import Context
from ..fronts.dominance import ideal_and_range, normalized
from ..portfolio.solver import Role, Solver, Status
from ..types import Floats

MUTANT = 21

_LEAST_BUDGET_PER_AXIS = 20
_LEAST_MOVES, _RESULTS_PER_MOVE, _MOST_MOVES = 3, 50, 50
_FOREMOST_SHARE, _EVENNESS = 0.7, 5.0
_SHORTEST, _LONGEST = 0.003, 0.3
_ANYWHERE_SHARE, _BORROWED_SHARE, _CROSSED_SHARE = 0.3, 0.2, 0.1
_LEAST_SCALE_FACTOR = 0.05


@dataclass(eq=False)
class CoordinateMutation(Solver):
    """It regains a part of the front that was lost, and crosses ridges that lie along the axes."""

    name = "coordinate mutation"
    operators = (MUTANT,)
    role = Role.POPULATION

    def status(self, context: Context) -> Status:
        applies = context.objectives > 1 and context.config.coordinate_search
        return Status(applies, least_budget=_LEAST_BUDGET_PER_AXIS * context.axes.dimension)

    def impute(self, context: Context, tickets: Floats, uniform: Floats, rng: np.random.Generator) -> Floats:
        return uniform

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Most moves start from the best point by a random sum, so that their gains add up in one place."""
        front = context.front
        members = front.points[::-1] if front else context.run.population.points
        count = min(_MOST_MOVES, _LEAST_MOVES + context.told // _RESULTS_PER_MOVE)
        starts, donors = members[(len(members) * rng.random((2, count)) ** 2).astype(np.intp)]
        if front:
            weights = rng.dirichlet(np.full(context.objectives, _EVENNESS))
            sums = normalized(front.values, ideal_and_range(front.values, front.values)) @ weights
            starts[: round(_FOREMOST_SHARE * count)] = front.points[sums.argmin()]
        return context.axes.clip(_mutate(context, starts, donors, rng)), batch.blank_tickets(count, MUTANT)


def _mutate(context: Context, starts: Floats, donors: Floats, rng: np.random.Generator) -> Floats:
    """Take the axes in turn. Go anywhere on one, or a random way, or to about the donor's place on it.

    A few also take half of their donor's variables.
    """
    axes, count, others = context.axes, len(starts), context.run.population.points
    kind, size, side, place = rng.random((4, count, 1))
    first, second = others[rng.integers(len(others), size=(2, count))]
    borrowed = donors + _LEAST_SCALE_FACTOR**size * (first - second)
    moved = starts + _SHORTEST * (_LONGEST / _SHORTEST) ** size * np.where(side < 0.5, 1.0, -1.0)
    moved = np.where(kind < _ANYWHERE_SHARE + _BORROWED_SHARE, borrowed, moved)
    moved = np.where((kind < _ANYWHERE_SHARE) | axes.categorical, place, moved)
    in_turn = (rng.integers(axes.dimension) + np.arange(count)[:, None]) % axes.dimension
    crossed = (kind > 1.0 - _CROSSED_SHARE) & (rng.random(starts.shape) < 0.5)
    return np.where(np.arange(axes.dimension) == in_turn, moved, np.where(crossed, donors, starts))
