"""One example of a host's manual, which runs with the host's optimizer or with ours."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np

_REFERENCE = 1.1  # Where hypervolumes end, on the scale on which the true front spans 0 to 1.


@dataclass(frozen=True)
class Example:
    """A small program, of which one line names the optimizer.

    Attributes:
        name: Unique within its host.
        rival: The optimizer that ours replaces.
        run: Takes whether to use ours, and a seed. Gives the value of the answer, which is infinite if that
            is infeasible, and the number of evaluations. With several objectives, the value is a row for each
            feasible point evaluated, so that neither side gains by returning more of them.
        seeds: How many runs each side makes.
        best: The least value, if it is known.
        front: Points of the true front, if there are several objectives.
    """

    name: str
    rival: str
    run: Callable[[bool, int], tuple[Any, int]]
    seeds: int
    best: float | None = None
    front: Any = None

    def score(self, found: Any) -> float:
        """Give the value, or the share of the true front's hypervolume that is missing."""
        if self.front is None:
            return float(found)
        return 1.0 - self._hypervolume(found) / self._hypervolume(self.front) if len(found) else 1.0

    def _hypervolume(self, values: Any) -> float:
        scaled = (np.asarray(values) - self.front.min(axis=0)) / np.ptp(self.front, axis=0)
        return float(moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], _REFERENCE)))


def along(low: float, high: float) -> np.ndarray:
    """Give enough points of a range to stand for a true front."""
    return np.linspace(low, high, 100_001)
