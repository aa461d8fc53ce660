"""The places where runs have been, so that the next can begin elsewhere."""

from dataclasses import dataclass, field

import numpy as np

from ..archive import Entry
from ..evolution.population import Population
from ..numerics.distances import squared_distances
from ..ordering import FAILED
from ..types import Floats

APART = 0.1  # From earlier places: a root mean square, in the cube.
REMEMBERED = 100
GUESS_REACH = 10.0  # In the scales of the user's start.


@dataclass(eq=False)
class Places:
    """The latest ones."""

    points: Floats = field(default_factory=lambda: np.empty(0))

    def add(self, point: Floats) -> None:
        """Remember one more."""
        self.points = np.vstack([self.points.reshape(-1, len(point)), point])[-REMEMBERED:]

    def best_apart(self, population: Population) -> Entry | None:
        """Give the best member that lies apart from them all, if any does."""
        usable, points = population.scores != FAILED, population.points
        if usable.any() and len(self.points):
            usable &= squared_distances(points, self.points).min(axis=1) > APART**2 * points.shape[1]
        if not usable.any():
            return None
        row = np.flatnonzero(usable)[population.scores[usable].argmin()]
        return Entry(points[row].copy(), population.scores[row])


def is_near(point: Floats, guess: Floats, scale: Floats) -> bool:
    """Whether the scale of the user's start still holds at a point."""
    return bool((((point - guess) / scale) ** 2).mean() <= GUESS_REACH**2)
