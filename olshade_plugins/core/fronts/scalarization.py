"""Weighted sums of the normalized objectives, which let the solvers of one objective work on a front."""

from dataclasses import dataclass

import numpy as np

from ..ordering import score
from ..types import Floats, Scores
from .dominance import ideal_and_range, normalized

_SIDE_WEIGHT = 1e-3  # Of the other objectives at an end of the front, to tell its ties apart.
_EVENNESS = 2.0  # Of the Dirichlet distribution that the other weights come from.


@dataclass(eq=False)
class WeightedSum:
    """One sum in the sequence: the middle of the front, then each end, and so on with other middles."""

    number: int
    ideal: Floats
    range: Floats
    weights: Floats
    budget: int
    """The most evaluations that go to it."""
    spent: int = 0
    improved_at: int = 0
    """How many had gone to it when it last fell by a worthwhile amount."""

    def scores(self, values: Floats, violations: Floats) -> Scores:
        """Score results by the sum. A failure has an infinite violation, and stays one."""
        return score(normalized(values, (self.ideal, self.range)) @ self.weights, violations)


def weighted_sum(
    number: int, front: Floats, others: Floats, budget: int, rng: np.random.Generator
) -> WeightedSum:
    """Make the sum of that number, normalized by the `front`'s values, or by the `others` if it has none."""
    objectives = others.shape[1]
    weights = rng.dirichlet(np.full(objectives, _EVENNESS)) if number else np.ones(objectives)
    if end := number % (objectives + 1):
        weights = np.where(np.arange(objectives) == end - 1, 1.0, _SIDE_WEIGHT)
    return WeightedSum(number, *ideal_and_range(front if len(front) else others, others), weights, budget)
