"""A run's members and its archive."""

from dataclasses import dataclass

import numpy as np

from .. import batch
from ..ordering import epsilon_constrained, no_scores
from ..types import Floats, Ints, Score, Scores

_HAS_PARENT = np.isin(np.arange(batch.OPERATORS), batch.PARENTED)


@dataclass(eq=False)
class Population:
    """Members with their scores and lineages, and the parents that they replaced."""

    points: Floats
    scores: Scores
    lineages: Floats
    archive: Floats
    values: Floats | None = None
    """With several objectives, each member's values. Its score then holds its rank among the members."""

    @classmethod
    def empty(cls, dimension: int) -> "Population":
        """Start with no member."""
        return cls(np.empty((0, dimension)), no_scores(), np.empty(0), np.empty((0, dimension)))

    def __len__(self) -> int:
        return len(self.scores)

    def _places(self, lineages: Floats) -> Ints:
        """Find where each lineage is now, or -1 if it is gone."""
        if len(lineages) == len(self) and (lineages == self.lineages).all():
            return np.arange(len(self))
        if not len(self):
            return np.full(len(lineages), -1)
        order = self.lineages.argsort()
        found = order.take(self.lineages.searchsorted(lineages, sorter=order), mode="clip")
        return np.where(self.lineages[found] == lineages, found, -1)

    def places_of_parents(self, tickets: Floats) -> Ints:
        """Find the place of each ticket's parent, or -1 if it had none or that lineage is gone."""
        has_parent = _HAS_PARENT.take(tickets[:, batch.OPERATOR].astype(np.intp))
        return np.where(has_parent, self._places(tickets[:, batch.LINEAGE]), -1)

    def add(self, points: Floats, scores: Scores, lineages: Floats) -> None:
        """Found new lineages."""
        self.points = np.concatenate([self.points, points])
        self.scores = np.concatenate([self.scores, scores])
        self.lineages = np.concatenate([self.lineages, lineages])

    def replace(self, places: Ints, points: Floats, scores: Scores | Score) -> None:
        """Put new occupants in distinct places, and the old ones in the archive."""
        self.archive = np.concatenate([self.archive, self.points.take(places, axis=0)])
        self.points[places] = points
        self.scores[places] = scores

    def keep_best(self, size: int, tolerance: float) -> None:
        """Sort, best first, and let the worst leave (eq. 35)."""
        order = epsilon_constrained(self.scores, tolerance).argsort(kind="stable")[:size]
        self.points = self.points.take(order, axis=0)
        self.scores = self.scores.take(order)
        self.lineages = self.lineages.take(order)
        if self.values is not None:
            self.values = self.values.take(order, axis=0)

    def trim_archive(self, rate: float, rng: np.random.Generator) -> None:
        """Let random points leave an archive that is too large (eq. 36)."""
        capacity = round(rate * len(self))
        if len(self.archive) > capacity:
            self.archive = self.archive.take(rng.random(len(self.archive)).argsort()[:capacity], axis=0)
