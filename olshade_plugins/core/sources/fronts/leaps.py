"""Changing one variable of a point of the front, by any distance. No model has a say."""

from dataclasses import dataclass

import numpy as np

from ... import batch
from ...fronts.dominance import frame_of, scaled
from ...situation import Situation
from ...types import Floats
from .stateless import StatelessSource

LEAP = 21

_WEIGHT = 1.9
_HALF_WEIGHT_PER_AXIS = 15  # Results. Before them, a model uses evaluations better.
_LEAST_LEAPS, _RESULTS_PER_LEAP, _MOST_LEAPS = 3, 50, 50
_FOREMOST_SHARE, _EVENNESS = 0.7, 5.0
_SHORTEST, _LONGEST = 0.003, 0.3
_ANYWHERE_SHARE, _BORROWED_SHARE, _CROSSED_SHARE = 0.3, 0.2, 0.1
_LEAST_SCALE_FACTOR = 0.05


@dataclass(eq=False)
class LeapSource(StatelessSource):
    """It regains a part of the front that was lost, and crosses ridges that lie along the axes."""

    name = "leaps"
    operators = (LEAP,)

    def weight(self, situation: Situation) -> float:
        ripeness = situation.told / (situation.told + _HALF_WEIGHT_PER_AXIS * situation.axes.dimension)
        return _WEIGHT * ripeness if situation.config.axis_moves else 0.0

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Most leaps start from the best point by a random sum, so that their gains add up in one place."""
        front = situation.front
        members = front.points[::-1] if front else situation.run.population.points
        count = min(_MOST_LEAPS, _LEAST_LEAPS + situation.told // _RESULTS_PER_LEAP)
        starts, donors = members[(len(members) * rng.random((2, count)) ** 2).astype(np.intp)]
        if front:
            weights = rng.dirichlet(np.full(situation.objectives, _EVENNESS))
            sums = scaled(front.values, frame_of(front.values, front.values)) @ weights
            starts[: round(_FOREMOST_SHARE * count)] = front.points[sums.argmin()]
        return situation.axes.clip(_leap(situation, starts, donors, rng)), batch.blank_tickets(count, LEAP)


def _leap(situation: Situation, starts: Floats, donors: Floats, rng: np.random.Generator) -> Floats:
    """Take the axes in turn. Go anywhere on one, or a random way, or to about the donor's place on it.

    A few also take half of their donor's variables.
    """
    axes, count, others = situation.axes, len(starts), situation.run.population.points
    kind, size, side, place = rng.random((4, count, 1))
    first, second = others[rng.integers(len(others), size=(2, count))]
    borrowed = donors + _LEAST_SCALE_FACTOR**size * (first - second)
    leapt = starts + _SHORTEST * (_LONGEST / _SHORTEST) ** size * np.where(side < 0.5, 1.0, -1.0)
    leapt = np.where(kind < _ANYWHERE_SHARE + _BORROWED_SHARE, borrowed, leapt)
    leapt = np.where((kind < _ANYWHERE_SHARE) | axes.categorical, place, leapt)
    in_turn = (rng.integers(axes.dimension) + np.arange(count)[:, None]) % axes.dimension
    crossed = (kind > 1.0 - _CROSSED_SHARE) & (rng.random(starts.shape) < 0.5)
    return np.where(np.arange(axes.dimension) == in_turn, leapt, np.where(crossed, donors, starts))
