"""A derivative-free trust region on quadratic models (Conn, Scheinberg and Vicente, 2009).

Under constraints it takes composite steps and judges them by a merit function, as COBYQA does (Ragonneau,
2022). Ours fits its models by regression to the archive's nearest results, keeps them informed by random
probes in place of geometry steps, and shapes the region by the fitted Hessian.
"""

from dataclasses import dataclass

import numpy as np

from ... import batch
from ...archive import Entry
from ...constraints.polytope import confine
from ...context import Context
from ...ordering import FAILED, UNEVALUATED, violation_of
from ...portfolio.solver import NOT_APPLICABLE, News, Role, Solver, Start, Status
from ...types import Bools, Floats
from . import integers
from .fitting import refit
from .integers import IntegerSearch
from .region import (
    PROBE,
    STEP,
    Region,
    candidates,
    centre_merit,
    learn,
    merits,
    move,
    new_region,
    rescale,
    write_predictions,
)

_MOST_AXES = 100  # With more, the model is not worth its cost.
_FIRST_ACCURACY, _FIRST_ACCURACY_IF_MIXED = 0.5, 0.15
_EVEN_ACCURACY = 0.05  # At this accuracy the model is as good a guide as sampling.
_LEAST_SKILL, _MOST_SKILL = 0.02, 0.97


@dataclass(eq=False)
class TrustRegion(Solver):
    """One region after another, over the ordered axes. Each inherits the accuracy of the last."""

    name = "trust region"
    operators = (STEP, PROBE)
    role = Role.LOCAL
    cost = 0.5
    models_constraints = True
    version = 2

    region: Region | None = None
    converged: bool = True
    search: IntegerSearch | None = None
    """What follows a run's first region, if there are integers."""
    solving: bool = False
    """Whether the region is one of that search's, over the floats alone."""

    def status(self, context: Context) -> Status:
        axes, region = context.axes, self.region
        if not (context.config.trust_region and integers.applies(axes)) or len(axes.ordered) > _MOST_AXES:
            return NOT_APPLICABLE
        skill = max(
            _LEAST_SKILL, _MOST_SKILL / (1.0 + (_EVEN_ACCURACY / max(self._accuracy(context), 1e-9)) ** 4)
        )
        if region is None:
            return Status(skill=skill, best=FAILED, converged=True)
        if self.search is not None:
            return Status(skill=skill, best=self.search.found, converged=self.converged)
        return Status(skill=skill, best=region.found, forecast=region.forecast, converged=self.converged)

    def start(self, context: Context, start: Start) -> None:
        self.region = region = new_region(start.point, start.score, self._accuracy(context), context.axes)
        region.centre_constraints, self.converged = start.constraints, False
        self.search, self.solving = None, False
        if start.leads:
            region.found = context.incumbent.score
        else:
            # Earlier runs have left tight clusters of results, which would crowd out its own.
            region.rival, region.since = context.incumbent.score, context.told
        if start.scale is not None:
            rescale(region, start.scale, context.axes)

    def stop(self) -> None:
        self.converged = True

    def learn(self, context: Context, news: News, own: Bools) -> None:
        if (region := self.region) is None or self.converged:
            return
        search, best = self.search, context.incumbent
        if search is None or self.solving:
            self._learn(self._view(context), region, news, own)
        elif own.any():
            integers.note(search, news.points[own], news.scores[own])
        if search is not None:
            search.found = min(search.found, region.found)
            if best.score < search.found <= news.previous_best:
                integers.follow(search, best, context.axes)

    def prepare(self, context: Context) -> None:
        if self.region is None or self.converged:
            return
        if self.search is None:
            if not self.region.stale or self._goes_on(context):
                return
            self.search = integers.begin(self.region, context.axes)
        self.converged = self.search is None or not self._advance(self.search, context)

    def propose(self, context: Context, rng: np.random.Generator) -> tuple[Floats, Floats]:
        assert self.region is not None
        if self.search is not None and not self.solving:
            queue = self.search.queue[-max(1, self.search.due) :]
            return queue.copy(), batch.blank_tickets(len(queue), PROBE)
        axes = self._view(context).axes
        points, tickets = candidates(self.region, context.informed, axes, rng)
        if context.polytope is not None:
            points = confine(context.polytope, points, context.axes, rng)
        write_predictions(self.region, points, tickets, axes)
        return points, tickets

    def _view(self, context: Context) -> Context:
        return integers.with_integers_fixed(context) if self.solving else context

    def _learn(self, context: Context, region: Region, news: News, own: Bools) -> None:
        region.stale = True
        if own.any():
            results = news.points[own], news.scores[own], news.constraints[own], news.tickets[own]
            learn(region, *results, context.asked, context.axes)
        if context.incumbent.score < min(news.previous_best, region.found):
            self._follow(context, region, held=bool(region.found <= news.previous_best))

    def _goes_on(self, context: Context) -> bool:
        """Refit the region, and say whether it still promises anything."""
        assert self.region is not None
        return refit(self.region, self._view(context)) and not integers.is_stuck(self.region, context)

    def _advance(self, search: IntegerSearch, context: Context) -> bool:
        """Take the search of the integers to where it needs results, and say whether it does."""
        while (region := self.region) is not None and search.due <= 0:
            if self.solving:
                if not region.stale or (self._goes_on(context) and integers.is_worth_solving(search, region)):
                    break
                self.solving = False
                integers.judge(
                    search, Entry(region.centre, region.score, region.centre_constraints), context.axes
                )
            elif search.target is not None:
                if opened := integers.float_region(search, region.accuracy, context):
                    self.region, self.solving = opened, True
            elif not integers.plan(search, context):
                return False
        return True

    def _accuracy(self, context: Context) -> float:
        if self.region is not None:
            return self.region.accuracy
        return _FIRST_ACCURACY_IF_MIXED if len(context.axes.discrete) else _FIRST_ACCURACY

    def _follow(self, context: Context, region: Region, held: bool) -> None:
        """Take up another solver's new incumbent, unless an infeasible centre has the better merit."""
        best = context.incumbent
        rival = merits(region, np.array([best.score]), best.constraints[None])[0]
        if violation_of(region.score) and centre_merit(region) < min(rival, UNEVALUATED):
            region.found = best.score
        elif held:
            move(region, best.point, best.score, context.axes)
            region.centre_constraints = best.constraints
