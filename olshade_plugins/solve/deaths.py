"""Telling workers that die now and then from a function that kills them all."""

from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass

# How many evaluations in a row may kill their worker: before any has survived, and afterwards.
_PATIENCE_AT_FIRST, _PATIENCE = 20, 100


@dataclass
class Deaths:
    """The evaluations of one call that killed their worker."""

    count: int = 0
    _in_a_row: int = 0
    _any_survived: bool = False
    _cause: str = ""

    def record(self, cause: str | None) -> None:
        """Note how an evaluation's worker ended, or None if it lived."""
        if cause is None:
            self._in_a_row, self._any_survived = 0, True
        else:
            self.count, self._in_a_row, self._cause = self.count + 1, self._in_a_row + 1, cause

    def too_many(self) -> bool:
        """Whether to submit no more. Deaths tend to be quick, so a job under way may yet change this."""
        return self._in_a_row >= (_PATIENCE if self._any_survived else _PATIENCE_AT_FIRST)

    def check(self) -> None:
        """When no job is under way, raise if there were too many deaths, or nothing else."""
        if self.too_many() or (self.count and not self._any_survived):
            raise BrokenProcessPool(
                f"{self._in_a_row} evaluations in a row killed their worker, the last with {self._cause}. "
                "Try the function with workers=1. Where processes are spawned, guard the call with "
                '`if __name__ == "__main__":`.'
            )

    def remark(self) -> str:
        """Give a sentence to add to the result's message, if any worker died."""
        if not self.count:
            return ""
        return f"{self.count:,} failed because their worker died, the last with {self._cause}."
