"""A source that proposes from what the situation knows, and keeps nothing of its own."""

import numpy as np

from ...situation import Situation
from ...types import Bools, Floats
from ..source import News, Source


class StatelessSource(Source):
    """Its candidates are bred from the front or the population, which absorbing keeps up to date."""

    def learn(self, situation: Situation, news: News, own: Bools) -> None:
        pass

    def stand_ins(
        self, situation: Situation, tickets: Floats, uniform: Floats, rng: np.random.Generator
    ) -> Floats:
        """A trial inherits its parent's, and the rest are uniform."""
        population = situation.run.population
        places = population.places_of_parents(tickets)
        uniform[places >= 0] = population.points[places[places >= 0]]
        return uniform
