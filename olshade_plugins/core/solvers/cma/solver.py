"""CMA-ES, with the largest population that the budget of each run allows.

`distribution` has the update and its sources. In a very short study ours also evaluates the mean, and sets
the step size by how the samples differ from it. Under noise its estimate is an average of recent means.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ... import batch
from ...context import Context
from ...ordering import FAILED
from ...portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Start, Status
from ...types import Bools, Floats, Score
from .averaging import Course
from .distribution import (
    FIRST_STEP_SIZE,
    Distribution,
    forecast,
    has_converged,
    learn,
    new_distribution,
    sample,
)

SAMPLE = 7
_MEAN_OF = batch.PAYLOAD  # 1 more than the generation whose mean a candidate is, or 0 for a sample.
_SHORT_STUDY_PER_AXIS, _LEAST_QUICK_AXES = 30, 10  # Evaluations and axes for which there is a quick start.
_SETTLED, _FRUITLESS_SHRINKING = 3e-3, 10.0  # A step size, and by what factor it may fall with no gain.
_SIZE_FACTOR = 0.25
_MOST_PER_AXIS, _MOST_NUMBERS = 200, 1e6


@dataclass(eq=False)
class CMAES(Solver):
    """One distribution after another, over the ordered axes."""

    name = "CMA-ES"
    operators = (SAMPLE,)
    role = Role.GLOBAL
    needs_exact = False
    version = 2
    repaired = True

    distribution: Distribution | None = None
    course: Course = field(default_factory=Course)
    forecast: float = -math.inf
    estimate: Floats | None = None
    """Under noise, where it takes the minimum to be."""
    rival: Score = FAILED
    rival_step_size: float = 0.0
    """With `rival`: the incumbent's score, and the step size when that last improved."""

    def status(self, context: Context) -> Status:
        if not (context.config.cma and len(context.axes.ordered)):
            return NOT_APPLICABLE
        axes, converged = context.axes, self.distribution is None
        offer = Start(self.estimate) if context.noisy and self.estimate is not None else None
        coverage = len(axes.ordered) / axes.dimension
        return Status(
            coverage=coverage, best=FAILED, forecast=self.forecast, converged=converged, offer=offer
        )

    def start(self, context: Context, start: Start) -> None:
        axes = context.axes
        self.distribution = new_distribution(_size(len(axes.ordered), start.budget), start.point, axes)
        self.course, self.forecast = Course(), -math.inf
        self.rival = FAILED
        if start.scale is not None:
            self.distribution.step_sizes = np.where(axes.levels, FIRST_STEP_SIZE, start.scale)[axes.ordered]

    def stop(self) -> None:
        self.distribution = None

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if (distribution := self.distribution) is None or not own.any():
            return
        means, tolerance = own & (news.tickets[:, _MEAN_OF] > 0), context.run.tolerance
        for row in np.flatnonzero(means):
            if news.tickets[row, _MEAN_OF] == 1 + distribution.generation:
                distribution.at_mean = news.scores[row]
        own = own & ~means
        if learn(distribution, news.points[own], news.scores[own], context.axes, tolerance, context.noisy):
            if context.noisy:
                self._average(context, distribution)
            else:
                self.forecast = forecast(distribution)
            if has_converged(distribution, drifting=bool(tolerance)) or self._is_redundant(
                context, distribution
            ):
                self.stop()

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.distribution is not None
        distribution = self.distribution
        points = sample(distribution, distribution.size, context.axes, rng)
        if quick := _is_quick(context):
            points = np.concatenate([distribution.mean[None], points])
        tickets = batch.blank_tickets(len(points), SAMPLE)
        tickets[0, _MEAN_OF] = quick * (1 + distribution.generation)
        return points, tickets

    def impute(self, context: Context, tickets: Floats, uniform: Floats, rng: np.random.Generator) -> Floats:
        """Draw them again, so that the distribution neither shrinks nor drifts along them."""
        if self.distribution is None:
            return uniform
        return sample(self.distribution, len(tickets), context.axes, rng)

    def _is_redundant(self, context: Context, distribution: Distribution) -> bool:
        """Whether it is only closing in on an incumbent that another solver has refined."""
        best, step_size = context.incumbent.score, float(distribution.step_sizes.max())
        if best < self.rival:
            self.rival, self.rival_step_size = best, step_size
        settled = step_size < min(_SETTLED, self.rival_step_size / _FRUITLESS_SHRINKING)
        return bool(settled and not context.noisy and best < distribution.bests.min())

    def _average(self, context: Context, distribution: Distribution) -> None:
        """Average the means in the later half of the generations that show no trend."""
        self.course.record(distribution.mean, distribution.median)
        level = self.course.level_stretch()
        self.estimate = distribution.elite[0].copy()
        self.estimate[context.axes.ordered] = self.course.means[: max(1, level // 2)].mean(axis=0)


def _is_quick(context: Context) -> bool:
    """Whether the study is so short that the mean is evaluated too, to set the step size by it."""
    axes, length = context.axes, context.budget or context.told
    short = (
        context.weighted_sum.budget if context.weighted_sum else length
    ) <= _SHORT_STUDY_PER_AXIS * axes.dimension
    plain = not (context.noisy or context.constrained or len(axes.discrete))
    return short and plain and axes.dimension >= _LEAST_QUICK_AXES


def _size(dimension: int, budget: float) -> int:
    """Give the largest generation that leaves time to converge."""
    smallest = 4 + int(3 * math.log(dimension + 1))  # Hansen's default.
    largest = min(
        _SIZE_FACTOR * budget / (dimension + 1) ** 1.5, _MOST_PER_AXIS * dimension, _MOST_NUMBERS / dimension
    )
    return 2 * math.ceil(max(smallest, largest) / 2)
