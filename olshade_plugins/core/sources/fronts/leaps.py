"""Changing one variable of a point of the front, by any distance. No model has a say."""

from dataclasses import dataclass

import numpy as np

from ... import batch
from ...situation import Situation
from ...types import Floats
from .stateless import StatelessSource

LEAP = 21

_WEIGHT = 1.0
_SHORTEST, _LONGEST = 0.003, 0.5
_ANYWHERE_SHARE, _CROSSED_SHARE = 0.35, 0.15
_LEAST_LEAPS, _RESULTS_PER_LEAP, _MOST_LEAPS = 2, 30, 50


@dataclass(eq=False)
class LeapSource(StatelessSource):
    """It regains a part of the front that was lost, and crosses ridges that lie along the axes."""

    name = "leaps"
    operators = (LEAP,)

    def weight(self, situation: Situation) -> float:
        return _WEIGHT if situation.config.axis_moves else 0.0

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Start most often from the newest points. Some also take half of another's variables."""
        axes, front = situation.axes, situation.front
        members = front.points[::-1] if front else situation.run.population.points
        count = min(_MOST_LEAPS, _LEAST_LEAPS + situation.told // _RESULTS_PER_LEAP)
        starts, donors = members[(len(members) * rng.random((2, count)) ** 2).astype(np.intp)]
        kind, size, side, place = rng.random((4, count, 1))
        steps = _SHORTEST * (_LONGEST / _SHORTEST) ** size * np.where(side < 0.5, 1.0, -1.0)
        in_turn = (rng.integers(axes.dimension) + np.arange(count)[:, None]) % axes.dimension
        leapt = np.where((kind < _ANYWHERE_SHARE) | axes.categorical, place, axes.clip(starts + steps))
        crossed = (kind > 1.0 - _CROSSED_SHARE) & (rng.random(starts.shape) < 0.5)
        points = np.where(crossed, donors, np.where(np.arange(axes.dimension) == in_turn, leapt, starts))
        return points, batch.blank_tickets(count, LEAP)
