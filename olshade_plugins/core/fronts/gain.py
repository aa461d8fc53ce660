"""How much a result adds to a front, and how much each source's results have lately added."""

import math
from dataclasses import dataclass

import numpy as np

from ..types import Floats, Ints
from .dominance import frame_of, leads, scaled

_BEYOND = 0.3  # How far past its ends a front's area counts, in its spans.
_LARGEST_GAIN = 0.3
_LEAST_WINDOW, _WINDOW_SHARE = 50, 0.15  # Of the results over which yields fade.
_PRIOR_RESULTS = 3.0


def gains(values: Floats, front: Floats) -> Floats:
    """Measure what each row would add to a scaled front, as a length. Below 0, it is how far it lies behind.

    With two objectives it is the root of the area gained. With more, where volume is dear, it is the lead.
    """
    gain = leads(values, front).min(axis=1).astype(float)
    if values.shape[1] == 2:
        gain[gain > 0.0] = np.sqrt(_areas(values[gain > 0.0], front))
    return gain


def gains_beside(values: Floats) -> Floats:
    """Measure for each pair of rows the most that the first can gain once the second is on the front."""
    lead = leads(values, values)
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
class Yields:
    """For each source, fading sums of its results' gains and of their number."""

    gained: Floats
    spent: Floats

    def credit(self, owners: Ints, values: Floats, violations: Floats, front: Floats, told: int) -> None:
        """Measure results against the front as it was before them."""
        if not len(front):
            return
        frame, feasible = frame_of(front, front), violations == 0.0
        gain = np.clip(gains(scaled(values[feasible], frame), scaled(front, frame)), 0.0, _LARGEST_GAIN)
        kept = math.exp(-len(values) / (_LEAST_WINDOW + _WINDOW_SHARE * told))
        self.gained = kept * self.gained + np.bincount(owners[feasible], gain, len(self.gained))
        self.spent = kept * self.spent + np.bincount(owners, minlength=len(self.spent))

    def merits(self) -> Floats:
        """Give each source's gain for a result, as a share of the largest."""
        usual = self.gained.sum() / (self.spent.sum() or 1.0)
        rates = (self.gained + _PRIOR_RESULTS * usual) / (self.spent + _PRIOR_RESULTS)
        return rates / (rates.max() or 1.0)
