"""What a run learns of its own parameters: F and CR (eq. 29 to 33), and the mutations' odds (eq. 22, 23)."""

import math
from dataclasses import dataclass

import numpy as np

from ..types import Floats, Ints


@dataclass(eq=False)
class Memory:
    """Means of recently successful F and CR, overwritten in rotation."""

    scale_factors: Floats
    crossover_rates: Floats
    next_cell: int = 0

    @classmethod
    def filled(cls, size: int, scale_factor: float, crossover_rate: float) -> "Memory":
        """Start with the same values in every cell."""
        return cls(np.full(size, scale_factor), np.full(size, crossover_rate))

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw F and CR for `count` trials, each from a random cell (eq. 29)."""
        cell, quantile = rng.random((2, count))
        cells = (cell * len(self.scale_factors)).astype(np.intp)
        rates = self.crossover_rates.take(cells) + 0.1 * rng.standard_normal(count)
        return positive_cauchy(self.scale_factors.take(cells), quantile), np.minimum(np.maximum(rates, 0), 1)

    def remember(self, scale_factors: Floats, crossover_rates: Floats, weights: Floats) -> None:
        """Write the improving trials' means to the next cell (eq. 30, 31)."""
        self.scale_factors[self.next_cell] = lehmer_mean(scale_factors, weights)
        self.crossover_rates[self.next_cell] = lehmer_mean(crossover_rates, weights)
        self.next_cell = (self.next_cell + 1) % len(self.scale_factors)


def positive_cauchy(centres: Floats, quantiles: Floats) -> Floats:
    """Give quantiles of a Cauchy of scale 0.1 cut off below 0, capped at 1: redrawing, without a loop."""
    lowest = np.arctan(-10.0 * centres)
    return np.minimum(centres + 0.1 * np.tan(math.pi / 2 - quantiles * (math.pi / 2 - lowest)), 1.0)


def lehmer_mean(values: Floats, weights: Floats) -> float:
    """Average with a lean towards large values (eq. 32)."""
    weighted = weights * values
    total = weighted.sum()
    return float(weighted @ values / total) if total > 0.0 else 0.0


def rank_weights(gains: Floats) -> Floats:
    """Weigh successes by rank, largest gain first, so one huge gain cannot drown the rest (eq. 33)."""
    weights = np.empty(len(gains))
    weights[(-gains).argsort(kind="stable")] = np.log((len(gains) + 0.5) / np.arange(1, len(gains) + 1))
    return weights


def operator_odds(operators: Ints, successes: Floats, enabled: tuple[int, ...]) -> Floats:
    """Share the odds of operators 1 to 4 by their summed successes (eq. 22, 23).

    They are clipped to [0.1, 0.9], as in the authors' release, or one failure would end an operator.
    """
    totals = np.bincount(operators, successes, minlength=5).tolist()
    total = sum(totals)
    odds = [
        (min(max(totals[k] / total, 0.1), 0.9) if total else 1.0) if k in enabled else 0.0
        for k in (1, 2, 3, 4)
    ]
    return np.array(odds) / sum(odds)
