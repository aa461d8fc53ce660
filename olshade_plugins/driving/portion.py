"""Candidates on their way out to be evaluated, or back."""

from dataclasses import dataclass

from ..core.types import Bools, Floats


@dataclass(frozen=True, eq=False)
class Portion:
    """Some candidates of one batch: their numbers in the space, their points in the cube, their tickets."""

    numbers: Floats
    points: Floats
    tickets: Floats
    phase: str
    attempts: int = 0
    """How often their evaluation has failed."""

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, rows: slice | Bools) -> "Portion":
        return Portion(self.numbers[rows], self.points[rows], self.tickets[rows], self.phase, self.attempts)
