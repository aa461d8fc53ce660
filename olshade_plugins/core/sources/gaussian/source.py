"""When the Gaussian starts, learns and restarts, and how large its generations are."""

import math
from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...ordering import FAILED
from ...situation import RESTARTING, Situation, random_stream, remaining_budget
from ...types import Bools, Floats
from ..outset import guessed_at, guessed_scale, is_noisy
from ..screen.serving import is_serving
from ..source import News, Source
from .averaging import Course
from .distribution import FIRST_SPREAD, Gaussian, is_spent, learn, new_gaussian, sample

SAMPLE = 7

_WEIGHT, _WEIGHT_BESIDE_MODELS = 1.0, 0.5  # The second holds beside the screen, or models of constraints.
_NOISY_WEIGHT, _NOISY_WEIGHT_IF_MIXED = 50.0, 2.0
_RUGGED_WEIGHT, _RUGGED_LEAD_PER_AXIS = 300.0, 100
_SHORT_STUDY_PER_AXIS, _LEAST_QUICK_AXES = 30, 10  # Evaluations and axes for which there is a quick start.
_LARGE_GENERATION, _STILL_GLOBAL = 100, 0.03
_CLOSE_LOOK_SIZE, _CLOSE_LOOK_SPREAD = (
    5,
    20,
)  # How many times smaller a close look's generation and spread are.
_FIRST_SIZE_FACTOR = 0.2
_LEAST_GENERATIONS = 40
_MOST_PER_AXIS, _MOST_NUMBERS, _MOST_DOUBLINGS = 200, 1e6, 20


@dataclass(eq=False)
class GaussianSource(Source):
    """One Gaussian after another: the first at the best point, and later ones anywhere and larger."""

    name = "Gaussian"
    operators = (SAMPLE,)
    repaired = True

    gaussian: Gaussian | None = None
    course: Course = field(default_factory=Course)
    guessed: int = -1
    """When the last start that it took up became known."""

    def weight(self, situation: Situation) -> float:
        axes = situation.axes
        if not (situation.config.shape and situation.best_score != FAILED and len(axes.ordered)):
            return 0.0
        if is_noisy(situation):  # It alone averages over many results.
            return _NOISY_WEIGHT_IF_MIXED if len(axes.unordered) or is_serving(situation) else _NOISY_WEIGHT
        first = self.gaussian is None or not self.gaussian.epoch
        if situation.rugged and first and situation.told < _RUGGED_LEAD_PER_AXIS * axes.dimension:
            return _RUGGED_WEIGHT  # A local model would spend a short study on the nearest ripple.
        return _WEIGHT_BESIDE_MODELS if situation.constrained or is_serving(situation) else _WEIGHT

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        if self.gaussian is None or not own.any():
            return
        epochs, best, tolerance = news.tickets[:, batch.EPOCH], situation.best_score, situation.run.tolerance
        if (newest := int(epochs[own].max())) > self.gaussian.epoch:  # Another worker has moved on.
            self.gaussian, self.course = _restart(situation, newest), Course()
        gaussian, own = self.gaussian, own & (epochs == self.gaussian.epoch)
        if len(centred := np.flatnonzero(own & (news.tickets[:, batch.LINEAGE] > 0))):
            if news.tickets[centred[-1], batch.LINEAGE] == 1 + gaussian.generation:
                gaussian.at_mean = news.scores[centred[-1]]
            own[centred] = False
        noisy = is_noisy(situation)
        if learn(gaussian, news.points[own], news.scores[own], situation.axes, tolerance, noisy):
            if noisy:
                self._average(situation, gaussian)
            if is_spent(gaussian, best, bool(situation.polished == best), bool(tolerance)):
                self.gaussian, self.course = _successor(situation, gaussian), Course()

    def prepare(self, situation: Situation) -> None:
        scale = (
            guessed_scale(situation)
            if self.gaussian is None or guessed_at(situation) > self.guessed
            else None
        )
        self.guessed = guessed_at(situation)
        if self.gaussian is None or scale is not None:
            self.gaussian, self.course = _first(situation, self.gaussian, scale), Course()

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.gaussian is not None
        gaussian = self.gaussian
        points = sample(gaussian, gaussian.size, situation.axes, rng)
        if quick := _is_quick(situation):
            points = np.concatenate([gaussian.mean[None], points])
        tickets = batch.blank_tickets(len(points), SAMPLE, gaussian.epoch)
        tickets[0, batch.LINEAGE] = quick * (1 + gaussian.generation)
        return points, tickets

    def stand_ins(
        self, situation: Situation, tickets: Floats, uniform: Floats, rng: np.random.Generator
    ) -> Floats:
        """Draw them again, so that the Gaussian neither shrinks nor drifts along them."""
        return uniform if self.gaussian is None else sample(self.gaussian, len(tickets), situation.axes, rng)

    def _average(self, situation: Situation, gaussian: Gaussian) -> None:
        """Nominate the average of the means in the later half of the generations that show no trend."""
        self.course.record(gaussian.mean, gaussian.median)
        level = self.course.level_stretch()
        situation.nominee = gaussian.elite[0].copy()
        situation.nominee[situation.axes.ordered] = self.course.means[: max(1, level // 2)].mean(axis=0)


def _is_quick(situation: Situation) -> bool:
    """Whether the study is so short that the mean is evaluated too, to set the spread by it."""
    axes = situation.axes
    short = (situation.budget or situation.told) <= _SHORT_STUDY_PER_AXIS * axes.dimension
    plain = not (is_noisy(situation) or situation.constrained or len(axes.discrete))
    return short and plain and axes.dimension >= _LEAST_QUICK_AXES


def _first(situation: Situation, last: Gaussian | None, scale: Floats | None) -> Gaussian:
    """Start at the best point, at the `scale` of the user's start if there is one."""
    axes, epoch = situation.axes, 0 if last is None else last.epoch + 1
    gaussian = new_gaussian(epoch, _size(situation, 0), situation.best_point, axes)
    if scale is not None:
        gaussian.spreads = np.where(axes.levels, FIRST_SPREAD, scale)[axes.ordered]
    return gaussian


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
    return 2 * math.ceil(max(smallest, min(first * 2 ** min(epoch, _MOST_DOUBLINGS), largest)) / 2)
