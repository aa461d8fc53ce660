"""The population as a source for several objectives. It spans the front, so some mates are neighbours."""

from dataclasses import dataclass

import numpy as np

from ... import batch
from ...evolution.breeding import breed
from ...situation import Situation
from ...types import Floats, Ints
from .stateless import StatelessSource

_WEIGHT = 1.0
_DOUBLING_PER_AXIS, _MOST_GROWTH = 200, 2.0
_NEAR_SHARE, _MATES = 0.3, 8


@dataclass(eq=False)
class SpreadPopulationSource(StatelessSource):
    """Trials bred from the run's population, which `evolution` itself keeps up to date."""

    name = "population"
    operators = (batch.FOREIGN, batch.START, *batch.PARENTED, batch.ARRAY)
    repaired = True

    def weight(self, situation: Situation) -> float:
        return _WEIGHT * (
            1.0 + min(_MOST_GROWTH, situation.told / (_DOUBLING_PER_AXIS * situation.axes.dimension))
        )

    def propose(self, situation: Situation, rng: np.random.Generator) -> tuple[Floats, Floats]:
        run = situation.run
        parents = rng.permutation(len(run.population))
        mates = _mates(run.population.points, parents[: round(_NEAR_SHARE * len(parents))])
        return breed(run, situation.config, situation.axes, parents, rng, mates)


def _mates(points: Floats, parents: Ints) -> Ints:
    """List each parent's nearest other members, best first."""
    centred = points - points[0]
    distances = (centred * centred).sum(axis=1) - 2.0 * centred[parents] @ centred.T
    distances[np.arange(len(parents)), parents] = np.inf
    return np.sort(distances.argsort(axis=1, kind="stable")[:, : min(_MATES, len(points) - 1)], axis=1)
