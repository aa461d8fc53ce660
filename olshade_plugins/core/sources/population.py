"""The paper's population as a source. While the screen lasts, it picks among the population's trials."""

from dataclasses import dataclass

import numpy as np

from .. import batch
from ..evolution.breeding import breed
from ..situation import Situation
from ..types import Bools, Floats
from .screen import model
from .screen.choosing import NEARBY, is_screening, screened_trials
from .source import News, Source

_WEIGHT, _SCREENED_WEIGHT = 0.25, 6.0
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

    def weight(self, situation: Situation) -> float:
        if self.screen is not None:
            return _SCREENED_WEIGHT
        age = situation.told / (_DOUBLING_PER_AXIS * situation.axes.dimension)
        return _WEIGHT * (_CONSTRAINED_FACTOR if situation.constrained else 1.0) * (1.0 + age)

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        if is_screening(situation):
            self.screen = self.screen or model.new_screen(situation.axes.dimension)
            model.remember(self.screen, news.seen, news.scores)
        else:
            self.screen = None

    def prepare(self, situation: Situation) -> None:
        if self.screen is not None and situation.informed:
            model.refit(self.screen, situation.axes)

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        if self.screen is not None and len(self.screen.fitted):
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
