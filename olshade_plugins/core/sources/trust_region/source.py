"""Where the trust region goes, when it restarts, and how much of the evaluations it deserves."""

from dataclasses import dataclass

import numpy as np

from ... import batch
from ...ordering import FAILED
from ...situation import RESTARTING, Situation, random_stream
from ...types import Bools, Floats
from ..screen.choosing import is_screening
from ..source import News, Source
from .region import PROBE, STEP, Region, learn, move, new_region, propose, refit, remember

_MOST_AXES = 100  # With more, the model is not worth its cost.
_FIRST_ACCURACY, _FIRST_ACCURACY_IF_MIXED = 0.5, 0.15
_USELESS_ACCURACY, _FULL_ACCURACY = 0.02, 0.18
_POLISHING_ACCURACY = 0.1
_LEADING_WEIGHT, _LEADING_WEIGHT_BESIDE_SCREEN = 20.0, 2.0
_EXPLORING_WEIGHT, _UNTRUSTED_SHARE = 0.2, 0.3
_COSTLY_RESULTS, _COSTLY_AXES = 20_000, 20  # At each, the exploring weight has halved.
_REFINING = 8  # How many times smaller than a fresh region is one that refines another source's find.


@dataclass(eq=False)
class TrustRegionSource(Source):
    """One region after another: at the best point while it gains there, and otherwise anywhere."""

    name = "trust region"
    operators = (STEP, PROBE)

    region: Region | None = None

    def weight(self, situation: Situation) -> float:
        """It leads while its model predicts well at the best point. Elsewhere it fades, for its cost."""
        if self.region is None:
            return 0.0
        trust = (self.region.accuracy - _USELESS_ACCURACY) / (_FULL_ACCURACY - _USELESS_ACCURACY)
        trust = min(1.0, max(0.0, trust))
        cost = (1.0 + situation.told / _COSTLY_RESULTS) * (
            1.0 + (situation.axes.dimension / _COSTLY_AXES) ** 2
        )
        weight = _EXPLORING_WEIGHT * (_UNTRUSTED_SHARE + (1.0 - _UNTRUSTED_SHARE) * trust) / cost
        if self.region.score == situation.best_score:
            weight += (
                _LEADING_WEIGHT_BESIDE_SCREEN if is_screening(situation) else _LEADING_WEIGHT
            ) * trust**3
        return weight

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        axes, best = situation.axes, situation.best_score
        suited = len(axes.discrete) < axes.dimension and len(axes.ordered) <= _MOST_AXES
        if not (situation.config.step and suited and best != FAILED):
            return
        if self.region is None:
            accuracy = _FIRST_ACCURACY_IF_MIXED if len(axes.discrete) else _FIRST_ACCURACY
            self.region = new_region(0, situation.best_point, best, accuracy, axes)
        if own.any():
            epochs = news.tickets[:, batch.EPOCH]
            if (newest := int(epochs[own].max())) > self.region.epoch:  # Another worker has moved on.
                self.region = _restart(situation, newest, self.region.accuracy)
            own = own & (epochs == self.region.epoch)
            if own.any():
                learn(
                    self.region, news.points[own], news.scores[own], news.tickets[own], situation.asked, axes
                )
        region = self.region
        if best != news.previous_best and region.score != best:  # Another source found it: go and refine it.
            if region.score == news.previous_best:
                move(region, situation.best_point, best, axes)
            else:
                self.region = new_region(region.epoch + 1, situation.best_point, best, region.accuracy, axes)
                self.region.radius /= _REFINING
        remember(self.region, news.points, news.scores, axes)

    def prepare(self, situation: Situation) -> None:
        region, best = self.region, situation.best_score
        if region is not None and region.stale and not refit(region, best, situation.axes):
            if region.score == best and region.accuracy > _POLISHING_ACCURACY:
                situation.polished = best
            self.region = _restart(situation, region.epoch + 1, region.accuracy)

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.region is not None
        return propose(self.region, situation.informed, situation.axes, rng)


def _restart(situation: Situation, epoch: int, accuracy: float) -> Region:
    """Look for another basin, from a random place."""
    centre = random_stream(situation, RESTARTING, 2 * epoch).random(situation.axes.dimension)
    return new_region(epoch, centre, FAILED, accuracy, situation.axes)
