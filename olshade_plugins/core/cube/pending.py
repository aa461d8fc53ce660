"""The latest candidates that are being evaluated, so that a model can propose others."""

from dataclasses import dataclass, field

import numpy as np

from ..types import Floats

MOST_PENDING = 48  # Older ones may never come back.


@dataclass(eq=False)
class Pending:
    """Points with their serials. A coordinate is NaN if it is unused or not known."""

    points: Floats = field(default_factory=lambda: np.empty((0, 0)))
    serials: Floats = field(default_factory=lambda: np.empty(0))

    def add(self, points: Floats, serials: Floats) -> None:
        """Note candidates that go out."""
        self.points = np.concatenate([self.points.reshape(-1, points.shape[1]), points])[-MOST_PENDING:]
        self.serials = np.concatenate([self.serials, serials])[-MOST_PENDING:]

    def remove(self, serials: Floats) -> None:
        """Forget candidates whose results are back."""
        waiting = (self.serials[:, None] != serials).all(axis=1)
        self.points, self.serials = self.points[waiting], self.serials[waiting]
