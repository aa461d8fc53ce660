"""The paper's population as a source. While the screen lasts, it picks among the population's trials."""

from dataclasses import dataclass

import numpy as np

from .. import batch
from ..evolution.breeding import breed
from ..evolution.run import ARRAY
from ..situation import Situation
from ..types import Bools, Floats
from .screen import model, serving
from .screen.choosing import NEARBY, screened_trials
from .source import News, Source

_WEIGHT, _OPENING_WEIGHT = 0.25, 3.0
_SCREENED_WEIGHT, _FIRST_SCREENED_WEIGHT, _SCREENED_HALVING = 6.0, 60.0, 90
_CONSTRAINED_FACTOR = 4.0
_DOUBLING_PER_AXIS = 10_000  # Results after which the weight has doubled: it is the best use of a long study.
_LEAST_TRIALS, _RESULTS_PER_TRIAL = 8, 20


@dataclass(eq=False)
class PopulationSource(Source):
    """Trials bred from the run's population, which `evolution` itself keeps up to date."""

    name = "population"
    operators = (batch.FOREIGN, batch.START, *batch.PARENTED, batch.ARRAY, NEARBY)
    repaired = True

    screen: model.Screen | None = None
    started: bool = False
    """Whether the user has given a point to start from, which on free floats the trust region refines."""

    def screens(self, situation: Situation) -> bool:
        """Whether the screen chooses the next trials."""
        return self._is_ready(situation) and self.screen is not None and len(self.screen.leaders) > 0

    def weight(self, situation: Situation) -> float:
        if self._is_ready(situation):
            if not serving.is_screening(situation):
                return _OPENING_WEIGHT
            age = (situation.told - situation.cut_short) / _SCREENED_HALVING
            return _SCREENED_WEIGHT + _FIRST_SCREENED_WEIGHT / (1.0 + age**4)
        age = situation.told / (_DOUBLING_PER_AXIS * situation.axes.dimension)
        return _WEIGHT * (_CONSTRAINED_FACTOR if situation.constrained else 1.0) * (1.0 + age)

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        if news.cut_short is not None and news.reports is not None:
            situation.cut_short += int(news.cut_short[np.unique(news.reports[:, 0]).astype(np.intp)].sum())
        # Where there are learning curves, a pruner may yet begin to stop evaluations.
        curves = news.reports is not None or (self.screen is not None and self.screen.curves is not None)
        if not (serving.is_serving(situation) or (curves and serving.is_affordable(situation))):
            self.screen = None
            return
        self.started = self.started or bool((news.operators == batch.START).any())
        self.screen = self.screen or model.new_screen(situation.axes.dimension)
        model.remember(self.screen, news)
        situation.pending.remove(news.tickets[:, batch.SERIAL])
        if situation.run.stage == ARRAY and serving.fills_population(situation):
            self.prepare(situation)  # Turns are not passed until the population is full.

    def prepare(self, situation: Situation) -> None:
        if self.screen is not None and self.screen.unfitted and self._is_ready(situation):
            model.refit(self.screen, situation.axes)

    def _is_ready(self, situation: Situation) -> bool:
        if self.screen is None or len(self.screen.scores) < serving.FIRST_RESULTS:
            return False
        return serving.is_screening(situation) or (serving.is_opening(situation) and not self.started)

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        if self.screen is not None and self.screens(situation):
            return screened_trials(situation, self.screen, rng)
        count = size = len(situation.run.population)
        if (
            situation.config.shares_turns
        ):  # A whole generation would keep the others waiting in a short study.
            count = min(size, _LEAST_TRIALS + situation.told // _RESULTS_PER_TRIAL)
        parents = np.arange(size) if count == size else rng.permutation(size)[:count]
        return breed(situation.run, situation.config, situation.axes, parents, rng)

    def stand_ins(
        self, situation: Situation, tickets: Floats, uniform: Floats, rng: np.random.Generator
    ) -> Floats:
        """A trial inherits its parent's, a variation the best point's, and the rest are uniform."""
        nearby = tickets[:, batch.OPERATOR, None] == NEARBY
        points = np.where(nearby, super().stand_ins(situation, tickets, uniform, rng), uniform)
        places = situation.run.population.places_of_parents(tickets)
        points[places >= 0] = situation.run.population.points[places[places >= 0]]
        return points
