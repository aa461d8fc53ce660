"""One descent: its trust region, and the results with their residuals that it keeps."""

from dataclasses import dataclass, field

import numpy as np

from ...batch import PAYLOAD, widen
from ...cube.axes import Axes
from ...ordering import FAILED, no_scores, value_of, violation_of
from ...types import Bools, Floats, Ints, Score, Scores

# A step's payload: the merit at its start, its predicted gain, the region's radius, and its length in radii.
STEP_COLUMNS = slice(PAYLOAD, PAYLOAD + 4)

_WIDEST, _WIDEST_IF_OPEN = 0.5, 10.0  # Of an axis's range, and of the centre's magnitude.
_POOR, _GOOD, _EXACT = 0.1, 0.7, 0.1  # Ratios of a step's gain to the prediction, and a distance from 1.
_SHRINKING, _DOUBTFUL_SHRINKING, _FASTEST_SHRINKING = 0.5, 0.7, 0.1
_GROWTH, _EXACT_GROWTH, _LEAST_KEPT = 2.0, 4.0, 0.3
_SPARE_PER_AXIS, _MOST_SPARE, _MOST_SPARE_NUMBERS = 2, 100, 10_000_000  # Results beyond what slopes need.
_SHARE_OF_BIN = 0.25  # An integer is held once the region is narrower than this share of one level.


@dataclass(eq=False)
class Run:
    """The region spans `radius * scale` along each axis of the cube. The first result is its centre."""

    start: Floats
    first_scale: Floats
    scale: Floats
    thorough: bool = False
    """Whether it goes on for every digit, or only while it may gain much."""
    radius: float = 1.0
    found: Score = FAILED
    """The best score that it has seen."""
    points: Floats = field(default_factory=lambda: np.empty((0, 0)))
    scores: Scores = field(default_factory=no_scores)
    residuals: Floats = field(default_factory=lambda: np.empty((0, 0)))
    constraints: Floats = field(default_factory=lambda: np.empty((0, 0)))
    penalties: Floats | None = None
    """What a unit of each constraint's violation adds to the merit, once they have been modelled."""
    trail: Floats = field(default_factory=lambda: np.empty(0))
    """The merit at each of its latest steps."""
    well_poised: bool = True
    """Whether the results determined the slopes well when the last step was planned."""
    doubted: bool = False
    """Whether the last step failed, so that the slopes are to be checked."""
    since_step: int = 0
    """How many of its results have come since that of a step."""
    awaited_until: int = 0
    """The number of results up to which the last step may still be under way."""

    @property
    def centre(self) -> Floats:
        """The point of least merit, or the start before any result."""
        return self.points[0] if len(self.scores) else self.start

    def merits(self, scores: Scores, constraints: Floats) -> Floats:
        """Add the penalties of the violations to the values."""
        if self.penalties is None or constraints.shape[1] != len(self.penalties):
            return value_of(scores)
        return value_of(scores) + np.maximum(constraints, 0.0) @ self.penalties

    def region(self, axes: Axes) -> tuple[Ints, Floats]:
        """Give the axes along which it moves, and the region's length on each."""
        lengths = np.minimum(self.radius * self.scale, self._widest(axes))
        if not len(axes.discrete):
            return axes.ordered, lengths
        bins = axes.bin_widths(self.centre)
        moving = np.flatnonzero(~axes.categorical & (lengths >= _SHARE_OF_BIN * bins))
        return moving, np.maximum(lengths, bins)[moving]

    def add(self, points: Floats, scores: Scores, residuals: list[Floats], constraints: Floats) -> None:
        """Take in results that have not failed."""
        self.found = min(self.found, scores.min())
        if len(self.scores):
            width = max(constraints.shape[1], self.constraints.shape[1])
            constraints = np.vstack([widen(self.constraints, width), widen(constraints, width)])
            points, scores = np.vstack([self.points, points]), np.append(self.scores, scores)
            residuals = [self.residuals, *residuals]
        self.points, self.scores, self.constraints = points, scores, constraints
        self.residuals = np.vstack(residuals)

    def recentre(self, axes: Axes) -> None:
        """Put the result of least merit first and the nearest after it, and drop those of no more use."""
        ranked = self.scores if self.penalties is None else self.merits(self.scores, self.constraints)
        best = int(ranked.argmin())
        moves = self.points - self.points[best]
        distances = ((moves / self.scale) ** 2).sum(axis=1)
        distances[best] = -1.0
        order = distances.argsort()
        if len(axes.discrete):
            self._keep(order)
            held = np.setdiff1d(axes.discrete, self.region(axes)[0])
            order = np.flatnonzero(~moves[order][:, held].any(axis=1))
        spare = min(
            _SPARE_PER_AXIS * axes.dimension, _MOST_SPARE, _MOST_SPARE_NUMBERS // self.residuals.shape[1]
        )
        self._keep(order[: axes.dimension + 2 + spare])

    def judge(self, merit: float, payload: Floats, axes: Axes) -> None:
        """Resize the region by how a step's result compares with its prediction."""
        baseline, predicted, radius, length = payload.tolist()
        self.since_step = self.awaited_until = 0
        if not (predicted > 0.0 and radius > 0.0):
            return
        ratio, length = (baseline - merit) / predicted, min(length, 1.0)
        self.doubted = not ratio >= _POOR
        if self.doubted and (self.well_poised or merit == np.inf):
            factor = max(min(_SHRINKING, length), _FASTEST_SHRINKING)
        elif self.doubted:
            factor = _DOUBTFUL_SHRINKING
        elif ratio < _GOOD:
            factor = max(_SHRINKING, length)
        else:
            factor = max(_LEAST_KEPT, length * (_EXACT_GROWTH if abs(ratio - 1.0) < _EXACT else _GROWTH))
        self.radius = min(factor * radius, (self._widest(axes) / self.scale).max())

    def shrink(self, factor: float = _SHRINKING) -> None:
        """Narrow the region."""
        self.radius *= factor

    def _widest(self, axes: Axes) -> Floats:
        return np.minimum(_WIDEST * (axes.high - axes.low), _WIDEST_IF_OPEN * axes.magnitudes(self.centre))

    def _keep(self, rows: Ints | Bools) -> None:
        self.points, self.scores = self.points[rows], self.scores[rows]
        self.residuals, self.constraints = self.residuals[rows], self.constraints[rows]

    @property
    def is_feasible(self) -> bool:
        """Whether the centre meets the constraints."""
        return not violation_of(self.scores[0])
