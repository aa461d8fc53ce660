"""When the Gaussian starts, learns and restarts, and how large its generations are."""

import math
from dataclasses import dataclass

import numpy as np

from ... import batch
from ...ordering import FAILED
from ...situation import RESTARTING, Situation, random_stream, remaining_budget
from ...types import Bools, Floats
from ..source import News, Source
from .distribution import Gaussian, is_spent, learn, new_gaussian, sample

SAMPLE = 7

_WEIGHT = 0.5
_LARGE_GENERATION, _STILL_GLOBAL = 100, 0.03
_CLOSE_LOOK_SIZE, _CLOSE_LOOK_SPREAD = (
    5,
    20,
)  # How many times smaller a close look's generation and spread are.
_FIRST_SIZE_FACTOR = 0.12
_LEAST_GENERATIONS = 40
_MOST_PER_AXIS, _MOST_NUMBERS, _MOST_DOUBLINGS = 200, 1e6, 20


@dataclass(eq=False)
class GaussianSource(Source):
    """One Gaussian after another: the first at the best point, and later ones anywhere and larger."""

    name = "Gaussian"
    operators = (SAMPLE,)
    repaired = True

    gaussian: Gaussian | None = None

    def weight(self, situation: Situation) -> float:
        suited = situation.config.shape and situation.best_score != FAILED and len(situation.axes.ordered)
        return _WEIGHT if suited else 0.0

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        if self.gaussian is None or not own.any():
            return
        epochs, best, tolerance = news.tickets[:, batch.EPOCH], situation.best_score, situation.run.tolerance
        if (newest := int(epochs[own].max())) > self.gaussian.epoch:  # Another worker has moved on.
            self.gaussian = _restart(situation, newest)
        own = own & (epochs == self.gaussian.epoch)
        complete = learn(self.gaussian, news.points[own], news.scores[own], situation.axes, tolerance)
        if complete and is_spent(self.gaussian, best, bool(situation.polished == best), bool(tolerance)):
            self.gaussian = _successor(situation, self.gaussian)

    def prepare(self, situation: Situation) -> None:
        if self.gaussian is None:
            self.gaussian = new_gaussian(0, _size(situation, 0), situation.best_point, situation.axes)

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.gaussian is not None
        points = sample(self.gaussian, self.gaussian.size, situation.axes, rng)
        return points, batch.blank_tickets(len(points), SAMPLE, self.gaussian.epoch)

    def stand_ins(
        self, situation: Situation, tickets: Floats, uniform: Floats, rng: np.random.Generator
    ) -> Floats:
        """Draw them again, so that the Gaussian neither shrinks nor drifts along them."""
        return uniform if self.gaussian is None else sample(self.gaussian, len(tickets), situation.axes, rng)


def _successor(situation: Situation, spent: Gaussian) -> Gaussian:
    if spent.size <= _LARGE_GENERATION or spent.spreads.max() <= _STILL_GLOBAL:
        return _restart(situation, spent.epoch + 1)
    # Even a large generation found no trend at this scale, so look closely round the best point.
    close = new_gaussian(
        spent.epoch + 1, spent.size // _CLOSE_LOOK_SIZE, situation.best_point, situation.axes
    )
    close.spreads /= _CLOSE_LOOK_SPREAD
    return close


def _restart(situation: Situation, epoch: int) -> Gaussian:
    centre = random_stream(situation, RESTARTING, 2 * epoch + 1).random(situation.axes.dimension)
    return new_gaussian(epoch, _size(situation, epoch), centre, situation.axes)


def _size(situation: Situation, epoch: int) -> int:
    """Double the generation at each restart, as far as the budget leaves time to converge."""
    dimension = len(situation.axes.ordered)
    smallest = 4 + int(3 * math.log(dimension + 1))  # Hansen's default.
    left = remaining_budget(situation) or situation.told
    first = max(smallest, _FIRST_SIZE_FACTOR * left / (dimension + 1) ** 1.5)
    affordable = left / (_LEAST_GENERATIONS * math.sqrt(dimension + 5))
    largest = min(affordable, _MOST_PER_AXIS * dimension, _MOST_NUMBERS / dimension)
    return int(max(smallest, min(first * 2 ** min(epoch, _MOST_DOUBLINGS), largest)))
