"""Under noise: averaging the distribution's means while its results show no trend."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...ordering import no_scores, ranks
from ...types import Floats, Score, Scores

_STRETCHES = (4, 8, 12, 16, 24, 32, 48, 64, 96)  # Generations.
_CLEAR_TREND = 1.5  # Standard errors of a rank correlation.


@dataclass(eq=False)
class Course:
    """The means and the median scores of recent generations, newest first."""

    means: Floats = field(default_factory=lambda: np.empty(0))
    medians: Scores = field(default_factory=no_scores)

    def record(self, mean: Floats, median: Score) -> None:
        """Add a generation."""
        self.means = np.vstack([mean, self.means.reshape(-1, len(mean))])[: _STRETCHES[-1]]
        self.medians = np.append(median, self.medians)[: _STRETCHES[-1]]

    def level_stretch(self) -> int:
        """Count the recent generations in which the medians have not fallen."""
        level = 0
        for stretch in _STRETCHES:
            if stretch > len(self.medians) or _fall(self.medians[:stretch]) > _CLEAR_TREND:
                break
            level = stretch
        return level


def _fall(medians: Scores) -> float:
    """Give the correlation of rank with age, in its standard errors."""
    count = len(medians)
    ages = np.arange(count) - (count - 1) / 2
    return float(ranks(medians) @ ages / (ages @ ages)) * math.sqrt(count - 1)
