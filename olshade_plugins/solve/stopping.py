"""When a call has done enough: by one of the user's rules, or since nothing is left to find."""

import math
from dataclasses import dataclass
from time import monotonic

import numpy as np

from ..core.finishing import confirming_starts
from ..core.options import limits
from ..core.ordering import FAILED, violation_of
from ..core.types import Floats
from ..driving.space_driver import SpaceDriver
from .hypervolume import hypervolume_gain

_DOUBT = 2.0  # Standard errors by which a noisy answer must beat the target, or the last gain.
_CHECKS = 10  # In each stretch of patience, of a front or a noisy answer, which are dear to measure.


@dataclass(eq=False)
class Progress:
    """How the search stood at its last gain. A checkpoint holds it, so that patience outlasts a rerun.

    Attributes:
        gained_at, checked_at: How many results there were at that gain, and when one was last looked for.
        violation, value: Of the best result.
        estimated: Whether they are means of a noisy answer.
        front: The front's values.
        pending: The points that `evaluated` gave as pending, which this search leaves to the user.
    """

    gained_at: int = 0
    checked_at: int = -1
    violation: float = math.inf
    value: float = math.inf
    estimated: bool = False
    front: Floats | None = None
    pending: Floats | None = None


@dataclass(eq=False)
class Stopping:
    """The rules of one call. `target` is in the driver's direction, where smaller is better."""

    driver: SpaceDriver
    progress: Progress
    budget: int | None
    target: float | None
    max_time: float | None
    patience: int | None
    tol: float
    until_exhausted: bool
    until_confirmed: bool
    began: float

    def __post_init__(self) -> None:
        driver = self.driver
        self._ledger = driver.ledger
        self._noisy = driver.state.config.noisy
        self.until_exhausted = self.until_exhausted and not self._noisy
        self._size = driver.count_points() if self.until_exhausted else math.inf
        if self._size > limits.REMEMBERED_POINTS:
            self._size = math.inf
        self._confirmed = 0
        self._tried: set[bytes] = set()
        if self._ledger.evaluations is not None and self._size < math.inf:
            numbers = self._ledger.evaluations.numbers
            if self.progress.pending is not None:
                numbers = np.vstack([numbers, driver.space.on_grid(self.progress.pending)])
            self.note(driver.allowed(numbers[(driver.space.on_grid(numbers) == numbers).all(axis=1)]))
        self.progress.gained_at = max(self.progress.gained_at, self._ledger.earlier)

    @property
    def needs_each_result(self) -> bool:
        """Whether the rules must be asked after every evaluation. A plain target is quicker to compare."""
        return (
            self.max_time is not None
            or self.patience is not None
            or (self.target is not None and self._noisy)
        )

    def note(self, numbers: Floats) -> None:
        """Hear of points that were tried, unless they are back in the queue."""
        if self._size < math.inf:
            self._tried.update(row.tobytes() for row in numbers + 0.0)  # Adding zero turns -0.0 into 0.0.
            for portion in self.driver.queue:
                self._tried.difference_update(row.tobytes() for row in portion.numbers + 0.0)

    def room(self) -> float:
        """Count the evaluations that may still be made."""
        untried = self._size - len(self._tried)
        return untried if self.budget is None else min(untried, self.budget - self._ledger.spent)

    def has_reached_target(self) -> bool:
        """Whether the answer is feasible and good enough."""
        best = self._ledger.best
        if self.target is None or best is None or violation_of(best.score) or not best.value <= self.target:
            return False
        if not self._noisy:
            return True
        believed = self.driver.driver.answer()  # The best value is only the luckiest.
        return bool(
            believed
            and not believed.violation
            and believed.value + _DOUBT * believed.standard_error <= self.target
        )

    def reason(self) -> str | None:
        """Name any other rule that ends the call."""
        if len(self._tried) >= self._size:
            return f"The space is exhausted: all of its {self._size:,.0f} points were tried."
        if self.until_exhausted and self.driver.known and self.driver.known.ran_out and self._ledger.told:
            return "No untried point was found within the known constraints, though there may be one."
        if self.until_confirmed:  # Results that were under way do not take this back.
            self._confirmed = self._confirmed or confirming_starts(self.driver.state)
        if self._confirmed:
            return f"{self._confirmed} different starts led to this minimum, and none to a better one."
        if self.budget is not None and self._ledger.spent >= self.budget:
            return f"The budget of {self.budget:,} evaluations was spent."
        if self.patience is not None and self._is_out_of(self.patience):
            gainer = "The front's hypervolume" if self.driver.has_front else "The best value"
            return f"{gainer} gained no more than tol={self.tol:g} in patience={self.patience} evaluations."
        if self.max_time is not None and self._ledger.best and monotonic() - self.began >= self.max_time:
            return f"The time limit of max_time={self.max_time:g} seconds was reached."
        return None

    def _is_out_of(self, patience: int) -> bool:
        driver, progress = self.driver, self.progress
        interval = max(1, patience // _CHECKS) if self._noisy or driver.has_front else 1
        due = min(progress.checked_at + interval, progress.gained_at + patience)
        if self._ledger.told >= due and self._ledger.told > progress.checked_at:
            progress.checked_at = self._ledger.told
            self._look_for_gain()
        return self._ledger.told - progress.gained_at >= patience

    def _look_for_gain(self) -> None:
        driver, progress, best = self.driver, self.progress, self._ledger.best
        if self._ledger.front:
            if (
                progress.front is None
                or hypervolume_gain(progress.front, self._ledger.front.values) > self.tol
            ):
                progress.front, progress.gained_at = self._ledger.front.values, self._ledger.told
            return
        if best is None or best.score == FAILED:
            return
        violation, value, doubt, estimated = float(violation_of(best.score)), best.value, 0.0, False
        found_at = best.place + 1 if best.place >= 0 else self._ledger.told
        if self._noisy and not driver.has_front:
            believed = driver.driver.answer()
            if believed and np.isfinite(believed.standard_error):
                violation, value, doubt = believed.violation, believed.value, _DOUBT * believed.standard_error
                estimated, found_at = True, self._ledger.told
            elif progress.estimated:
                return
        if estimated > progress.estimated or self._is_gain(violation, value + doubt):
            progress.violation, progress.value, progress.estimated = violation, value, estimated
            progress.gained_at = max(progress.gained_at, found_at)

    def _is_gain(self, violation: float, value: float) -> bool:
        """Until a point is feasible, a gain is one in the violation."""
        last = self.progress
        if last.violation:
            return not violation or last.violation == math.inf or violation < last.violation * (1 - self.tol)
        return not violation and last.value - value > self.tol * abs(last.value)
