"""How much a result adds to a front, and how much each solver's results have lately added."""

import math
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from ..types import Floats
from .dominance import epsilon_indicator, ideal_and_range, normalized

_BEYOND = 0.3  # How far past its ends a front's area counts, in its spans.
_LARGEST_GAIN = 0.3
_LEAST_WINDOW, _WINDOW_SHARE = 50, 0.15  # Of the results over which credit fades.
_PRIOR_RESULTS = 3.0


def gains(values: Floats, front: Floats) -> Floats:
    """Measure what each row would add to a scaled front, as a length. Below 0, it is how far it lies behind.

    With two objectives it is the root of the area gained. With more, where volume is dear, it is the lead.
    """
    gain = epsilon_indicator(values, front).min(axis=1).astype(float)
    if values.shape[1] == 2:
        gain[gain > 0.0] = np.sqrt(_areas(values[gain > 0.0], front))
    return gain


def gains_beside(values: Floats) -> Floats:
    """Measure for each pair of rows the most that the first can gain once the second is on the front."""
    lead = epsilon_indicator(values, values)
    if values.shape[1] > 2:
        return lead
    return np.where(lead > 0.0, np.sqrt(np.abs(lead * np.maximum(lead.T, 0.0))), lead)


def _areas(values: Floats, front: Floats) -> Floats:
    """Measure the area that each row alone would dominate: between the front's points, and past its ends."""
    first, second = front[front[:, 0].argsort()].T
    widths = np.maximum(first[1:] - np.maximum(first[:-1], values[:, :1]), 0.0)
    between = (widths * np.maximum(second[:-1] - values[:, 1:], 0.0)).sum(axis=1)
    past = np.maximum([first[0], second[-1]] - values, 0.0)
    return between + _BEYOND * past.sum(axis=1) + past[:, 0] * np.maximum(second[0] - values[:, 1], 0.0)


@dataclass(eq=False)
class Credit:
    """For each proposer, fading sums of its results' gains and of their number."""

    gained: dict[str, float] = field(default_factory=dict)
    spent: dict[str, float] = field(default_factory=dict)

    def add(self, proposers: list[str], values: Floats, violations: Floats, front: Floats, told: int) -> None:
        """Measure results against the front as it was before them."""
        if not len(front):
            return
        normalization, feasible, gain = (
            ideal_and_range(front, front),
            violations == 0.0,
            np.zeros(len(values)),
        )
        gain[feasible] = gains(normalized(values[feasible], normalization), normalized(front, normalization))
        kept = math.exp(-len(values) / (_LEAST_WINDOW + _WINDOW_SHARE * told))
        for sums, amounts in (
            (self.gained, gain.clip(0.0, _LARGEST_GAIN).tolist()),
            (self.spent, repeat(1.0)),
        ):
            for name in sums:
                sums[name] *= kept
            for name, amount in zip(proposers, amounts, strict=False):
                sums[name] = sums.get(name, 0.0) + amount

    def merits(self, names: list[str]) -> dict[str, float]:
        """Give each proposer's gain for a result, as a share of the largest."""
        prior = _PRIOR_RESULTS * sum(self.gained.values()) / (sum(self.spent.values()) or 1.0)
        rates = [
            (self.gained.get(name, 0.0) + prior) / (self.spent.get(name, 0.0) + _PRIOR_RESULTS)
            for name in names
        ]
        return {name: rate / (max(rates) or 1.0) for name, rate in zip(names, rates, strict=True)}
