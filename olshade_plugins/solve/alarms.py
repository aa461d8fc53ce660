"""Warning of failures while the call still runs, where waiting for its result would waste the budget."""

from dataclasses import dataclass

from ..results.outcomes import Outcomes
from ..results.summary import cause_of
from ..results.warn import warn
from .timeouts import LEFT_RUNNING

_SAME_ERRORS = 20


@dataclass
class Alarms:
    """What the evaluations of one call have raised. Each warning is given once."""

    watching: bool
    """Whether no point has ever worked, and all evaluations so far have raised the same."""
    _cause: str = ""
    _count: int = 0
    _left_running: int = 0

    def note(self, outcomes: Outcomes) -> None:
        """Hear of one job's outcomes."""
        error = outcomes.errors.get(0, "")
        if error.endswith(LEFT_RUNNING):
            self._left_running += 1
            if self._left_running == 1:
                warn(
                    "An evaluation ran past timeout, and counts as failed. An executor cannot end it, "
                    "so it is left running. With workers=<number> it would be ended."
                )
        if not self.watching or (error and len(outcomes.values) > 1):  # Such a job is halved and tried again.
            return
        self._cause, self._count = self._cause or cause_of(error), self._count + 1
        self.watching = bool(error) and cause_of(error) == self._cause
        if self.watching and self._count == _SAME_ERRORS:
            self.watching = False
            warn(f"The first {_SAME_ERRORS} evaluations all failed alike. The last: {error}")

    def remark(self) -> str:
        """Give a sentence to add to the result's message, if any evaluation was left running."""
        if not self._left_running:
            return ""
        return f"{self._left_running:,} ran past timeout, and the executor could not end them."
