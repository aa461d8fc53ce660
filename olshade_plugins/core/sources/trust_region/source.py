"""Where the trust region goes, when it restarts, and how much of the evaluations it deserves."""

from dataclasses import dataclass, replace

import numpy as np

from ... import batch
from ...constraints.polytope import confine
from ...ordering import FAILED, UNEVALUATED, violation_of
from ...situation import RESTARTING, Situation, random_stream
from ...types import Bools, Floats
from ..quasi_newton.descent import DIFFERENCE
from ..quasi_newton.source import suits
from ..screen.serving import is_screening
from ..source import News, Source
from .fitting import refit
from .region import (
    FIRST_RADIUS,
    PROBE,
    STEP,
    Region,
    candidates,
    centre_merit,
    learn,
    merits,
    move,
    new_region,
    remember,
    rescale,
    write_predictions,
)

_MOST_AXES = 100  # With more, the model is not worth its cost.
_FIRST_ACCURACY, _FIRST_ACCURACY_IF_MIXED = 0.5, 0.15
_USELESS_ACCURACY, _FULL_ACCURACY = 0.02, 0.18
_POLISHING_ACCURACY = 0.1
_LEADING_WEIGHT, _LEADING_WEIGHT_BESIDE_SCREEN = 20.0, 2.0
_EXPLORING_WEIGHT, _UNTRUSTED_SHARE, _SHARE_BESIDE_DESCENTS = 0.2, 0.3, 0.1
_COSTLY_RESULTS, _COSTLY_AXES = 20_000, 20  # At each, the exploring weight has halved.
_REFINING = 8  # How many times smaller than a fresh region is one that refines another source's find.
_WALLED_WEIGHT, _WALLED_FADING_PER_AXIS = 6.0, 300
_WIDENING_ROUND_GUESS = 1000.0  # The most times its own scale at which a restart looks round a start.


@dataclass(eq=False)
class TrustRegionSource(Source):
    """One region after another: at the best point while it gains there, and otherwise anywhere."""

    name = "trust region"
    operators = (STEP, PROBE)

    region: Region | None = None
    guessed: int = -1
    """When the last start that it took up became known."""

    def weight(self, situation: Situation) -> float:
        """It leads while its model predicts well at the best point. Elsewhere it fades, for its cost."""
        if self.region is None:
            return 0.0
        trust = (self.region.accuracy - _USELESS_ACCURACY) / (_FULL_ACCURACY - _USELESS_ACCURACY)
        trust, told, dimension = min(1.0, max(0.0, trust)), situation.told, situation.axes.dimension
        cost = (1.0 + told / _COSTLY_RESULTS) * (1.0 + (dimension / _COSTLY_AXES) ** 2)
        weight = _EXPLORING_WEIGHT * (_UNTRUSTED_SHARE + (1.0 - _UNTRUSTED_SHARE) * trust) / cost
        if suits(situation):  # Descents look for other basins at a fraction of the cost.
            weight *= _SHARE_BESIDE_DESCENTS
        screening = is_screening(situation)
        if situation.constrained and not screening:  # Under constraints, restarting it is the best search.
            weight += _WALLED_WEIGHT * trust**3 / (1.0 + told / (_WALLED_FADING_PER_AXIS * dimension)) ** 2
        if self.region.found == situation.best_score:
            weight += (_LEADING_WEIGHT_BESIDE_SCREEN if screening else _LEADING_WEIGHT) * trust**3
        return weight

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        axes, best = situation.axes, situation.best_score
        suited = len(axes.discrete) < axes.dimension and len(axes.ordered) <= _MOST_AXES
        if not (situation.config.step and suited and best != FAILED):
            return
        if self.region is None:
            accuracy = _FIRST_ACCURACY_IF_MIXED if len(axes.discrete) else _FIRST_ACCURACY
            self.region = new_region(0, situation.best_point, best, accuracy, axes)
            self.region.standing = news.constraints[news.scores.argmin()].copy()
        if own.any():
            epochs = news.tickets[:, batch.EPOCH]
            if (newest := int(epochs[own].max())) > self.region.epoch:  # Another worker has moved on.
                self.region = _restart(situation, newest, self.region.accuracy)
            own = own & (epochs == self.region.epoch)
            if own.any():
                results = news.points[own], news.scores[own], news.constraints[own], news.tickets[own]
                learn(self.region, *results, situation.asked, axes)
        if best != news.previous_best and self.region.found != best:
            self._follow_new_best(situation, news, self.region)
        rows = news.operators != DIFFERENCE  # Those lie too close together for its model.
        remember(self.region, news.points[rows], news.scores[rows], news.constraints[rows], axes)

    def prepare(self, situation: Situation) -> None:
        if self.region is not None and situation.guess is not None and situation.guess.told > self.guessed:
            self._take_up_guess(situation, self.region)
        region, best = self.region, situation.best_score
        if region is not None and region.stale and not refit(region, situation):
            if region.found == best and region.accuracy > _POLISHING_ACCURACY:
                situation.polished = best
            self.region = _restart(situation, region.epoch + 1, region.accuracy)

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.region is not None
        points, tickets = candidates(self.region, situation.informed, situation.axes, rng)
        if situation.polytope is not None:
            points = confine(situation.polytope, points, situation.axes, rng)
        write_predictions(self.region, points, tickets, situation.axes)
        return points, tickets

    def _take_up_guess(self, situation: Situation, old: Region) -> None:
        """Move to the user's start, at its own scale, keeping the results that found that scale."""
        assert situation.guess is not None
        guess, axes = situation.guess, situation.axes
        region = new_region(old.epoch + 1, guess.point, guess.score, old.accuracy, axes)
        rescale(region, guess.scale, axes)
        remember(region, old.points, old.scores, old.constraints, axes)
        region.standing, region.found = guess.constraints, min(guess.score, situation.best_score)
        self.guessed, self.region = guess.told, region

    def _follow_new_best(self, situation: Situation, news: News, region: Region) -> None:
        """Go and refine what another source found, unless the region is on its way to something better."""
        best, axes = situation.best_score, situation.axes
        row = [int(news.scores.argmin())]
        if violation_of(region.score):
            rival = merits(region, news.scores[row], news.constraints[row])[0]
            if centre_merit(region) < min(rival, UNEVALUATED):
                return
        if region.found == news.previous_best:
            move(region, situation.best_point, best, axes)
        else:
            self.region = region = new_region(
                region.epoch + 1, situation.best_point, best, region.accuracy, axes
            )
            region.radius /= _REFINING
        region.standing = news.constraints[row[0]].copy()


def _restart(situation: Situation, epoch: int, accuracy: float) -> Region:
    """Look for another basin: from a random place, or every other time from one round the user's start."""
    axes, guess, rng = situation.axes, situation.guess, random_stream(situation, RESTARTING, 2 * epoch)
    centre = rng.random(axes.dimension)
    if guess is None or epoch % 2:
        return replace(new_region(epoch, centre, FAILED, accuracy, axes), rival=situation.best_score)
    scale = np.minimum(guess.scale * _WIDENING_ROUND_GUESS ** rng.random(), FIRST_RADIUS)
    centre = np.where(
        scale < FIRST_RADIUS, guess.point + 2.0 * scale * rng.standard_normal(axes.dimension), centre
    )
    region = replace(new_region(epoch, axes.clip(centre), FAILED, accuracy, axes), rival=situation.best_score)
    rescale(region, scale, axes)
    return region
