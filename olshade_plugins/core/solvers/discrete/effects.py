"""A model of what it would cost to change any one label, kept up to date as the others change.

Each label remembers its cost when it was last tried, and the point where that was: its anchor. When it is
tried again, any difference is put down to the variables that have changed since, which shows the variables
that belong together (as in Tinós, Przewozniczek and Whitley, 2022). We also fit how they do: each pair has a
cost for holding the same label, as in a Potts model, which for bits is any quadratic function. The fit is a
Kalman filter with a diagonal covariance. An update takes time linear in the number of variables.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...types import Bools, Floats, Ints

_MOST_ANCHOR_CELLS = 500_000  # Past it no pairs are modelled, and any change ages every estimate alike.
_UNEXPLAINED = 0.05  # The weight of a changed variable that has neither taken the label nor left it.
_LEARNING_RATE, _SURPRISE_CAP = 0.5, 20.0
_EXACT, _EXACT_SHRINKING = 1e-12, 0.3  # An exact prediction clears all the variables that had changed.
_LEAST_DOUBT = 0.02  # Of the first.
_CALIBRATION_RATE, _MEAN_SURPRISE, _VOLATILITIES = 0.02, 0.6, (1e-4, 1e4)


@dataclass(eq=False)
class Effects:
    """The first axis of each array is the variable, and the second its label or another variable."""

    labels: Ints
    """The point that the estimates are for."""
    costs: Floats
    """Only the differences within a row have a meaning. A label that a variable lacks costs infinity."""
    variances: Floats
    untried: Bools
    anchors: NDArray[np.uint8]
    couplings: Floats
    doubts: Floats
    """What a change of one variable adds to the variance of another's costs."""
    volatility: float = 1.0
    """It turns variances into squares of the typical change."""

    @classmethod
    def at(cls, labels: Ints, counts: Ints) -> "Effects":
        """Begin at a point whose variables have so many labels each."""
        size, every = len(labels), np.arange(counts.max())
        width = size if size * size * len(every) <= _MOST_ANCHOR_CELLS else 0
        exists = every < counts[:, None]
        return cls(
            labels.copy(),
            np.where(exists, 0.0, np.inf),
            np.zeros(exists.shape),
            exists & (every != labels[:, None]),
            np.tile(labels[:width].astype(np.uint8), (*exists.shape, 1)),
            np.zeros((size, width)),
            (1.0 - np.eye(size, width)) / size,
        )

    def predict(self) -> tuple[Floats, Floats]:
        """Give each move's expected change, infinite if it is none, and its deviation in typical changes."""
        present = np.arange(len(self.labels)), self.labels
        changes = self.costs - self.costs[present][:, None]
        changes[present] = np.inf
        variances = np.maximum(self.variances + self.variances[present][:, None], 0.0)
        return changes, np.sqrt(self.volatility * variances)

    def linkage(self, variables: list[int], unit: float) -> Floats:
        """Say how strongly each variable interacts with the given ones."""
        if not self.couplings.size:
            return np.ones(len(self.labels))
        return (self.volatility * self.doubts[variables] + (self.couplings[variables] / unit) ** 2).sum(
            axis=0
        )

    def age(self, share: float) -> None:
        """Doubt every estimate more, as if this share of the variables had changed."""
        self.variances += share

    def move_to(self, labels: Ints) -> None:
        """Make the estimates those of another point."""
        moved = np.flatnonzero(labels != self.labels)
        if not self.couplings.size:
            self.age(len(moved) / len(labels))
        elif len(moved):
            anchors = self.anchors[:, :, moved]
            shifts, weights = _drift(labels[moved], anchors)
            old_shifts, old_weights = _drift(self.labels[moved], anchors)
            self.costs += ((shifts - old_shifts) @ self.couplings[:, moved, None])[..., 0]
            self.variances += ((weights - old_weights) @ self.doubts[:, moved, None])[..., 0]
        self.labels = labels.copy()

    def learn(self, variable: int, label: int, change: float, unit: float) -> None:
        """Take in what one move from the present point has changed."""
        present, costs = self.labels[variable], self.costs[variable]
        if self.couplings.size:
            if not self.untried[variable, label]:
                self._explain(variable, label, change - (costs[label] - costs[present]), unit)
            self.anchors[variable, label] = self.anchors[variable, present] = self.labels
        costs[label] = costs[present] + change
        costs -= costs[present]
        self.variances[variable, label] = self.variances[variable, present] = 0.0
        self.untried[variable, label] = self.untried[variable, present] = False

    def _explain(self, variable: int, label: int, error: float, unit: float) -> None:
        """Share an error among the variables that have changed, each by the doubt about it."""
        shifts, weights = _drift(self.labels, self.anchors[variable])
        present, doubts = self.labels[variable], self.doubts[variable]
        slopes, parts = shifts[label] - shifts[present], (weights[label] + weights[present]) * doubts
        if (variance := parts.sum()) <= 0.0:
            return
        shares, surprise = parts / variance, min(abs(error) / unit, 1e50) ** 2 / (variance * self.volatility)
        factors = 1.0 + _LEARNING_RATE * shares * (min(surprise, _SURPRISE_CAP) - 1.0)
        if surprise < _EXACT:
            factors[slopes != 0.0] *= _EXACT_SHRINKING
        growth = np.maximum(doubts * factors, _LEAST_DOUBT / len(doubts)) - doubts
        growth[variable] = 0.0
        steps = error * shares * slopes / np.maximum(slopes * slopes, 1.0)
        for matrix, added in ((self.couplings, steps), (self.doubts, growth)):
            matrix[variable] += added
            matrix[:, variable] = matrix[variable]
        self.costs[variable] += shifts @ steps
        self.variances[variable] += weights @ growth
        shifts, weights = _drift(self.labels[variable], self.anchors[:, :, variable, None])
        self.costs += shifts[..., 0] * steps[:, None]
        self.variances += weights[..., 0] * growth[:, None]
        calibrated = self.volatility * np.exp(_CALIBRATION_RATE * (min(surprise**0.5, 2.0) - _MEAN_SURPRISE))
        self.volatility = float(min(max(calibrated, _VOLATILITIES[0]), _VOLATILITIES[1]))


def _drift(labels: Ints, anchors: NDArray[np.uint8]) -> tuple[Floats, Floats]:
    """Say which variables have taken (1) or left (-1) each label since its anchor, and weigh their doubts."""
    each = np.arange(anchors.shape[-2])[:, None]
    shifts = (labels == each).astype(float) - (anchors == each)
    return shifts, shifts * shifts + _UNEXPLAINED * (labels != anchors)
