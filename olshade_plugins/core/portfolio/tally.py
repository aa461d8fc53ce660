"""Counting the runs that end in the best minimum, which says when a fit has been searched enough."""

from dataclasses import dataclass

import numpy as np

from ..archive import Entry
from ..ordering import FAILED, gains, value_of, violation_of
from ..types import Floats, Score

WORTHWHILE = 1e-3  # The least share of the value by which two minima differ.
_SAME_PLACE = 1e-6  # In the cube. On exact data, the values of one minimum differ by any factor.


@dataclass(eq=False)
class Tally:
    """The runs since the best minimum was first found, that one included."""

    point: Floats | None = None
    score: Score = FAILED
    runs: int = 0
    confirmations: int = 0
    """How many of them ended there, or as low."""

    def count(self, best: Entry, point: Floats, found: Score, refining: bool) -> None:
        """Hear where a run ended. One that was `refining` the incumbent had no start of its own."""
        if not self.is_of(best):
            self.runs = self.confirmations = 0
        self.point, self.score = best.point.copy(), best.score
        if not (refining and self.runs):
            self.runs += 1
            self.confirmations += _is_as_good(point, found, best)

    def is_of(self, best: Entry) -> bool:
        """Whether the incumbent is still in the minimum that was counted."""
        return self.point is not None and _is_as_good(self.point, self.score, best)


def beats(score: Score, other: Score, share: float) -> bool:
    """Whether a score is better than another by more than a share of its value, or in its violation."""
    if not score < other:
        return False
    return bool(other == FAILED or violation_of(other) or gains(other, score) > share * value_of(other))


def is_at(point: Floats, best: Entry) -> bool:
    """Whether a point lies in the very place of a result."""
    return bool(np.abs(point - best.point).max() < _SAME_PLACE)


def _is_as_good(point: Floats, score: Score, best: Entry) -> bool:
    return not violation_of(score) and (is_at(point, best) or not beats(best.score, score, WORTHWHILE))
