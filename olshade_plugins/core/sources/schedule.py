"""Sharing the evaluations among the population and its three companions."""

from dataclasses import dataclass, field

import numpy as np

from ..types import Floats

SOURCES = POPULATION, SHAPE, STEP, AXIS = range(4)

_BOOST = 12.0  # How many times its weight a source gains if every batch of it finds a new best.


@dataclass(eq=False)
class Schedule:
    """Whose turn it is, what each source is owed, and how much each has lately improved the best score."""

    turn: int = POPULATION
    settled: int = 0
    """How many candidates had been asked for when the turn was given."""
    owed: Floats = field(default_factory=lambda: np.zeros(len(SOURCES)))
    merits: Floats = field(default_factory=lambda: np.zeros(len(SOURCES)))
    typical_gain: float = 0.0

    def credit(self, counts: list[int], winner: int | None, gain: float, window: float) -> None:
        """Fade each source's merit by its count of results, and reward the one that found a new best."""
        for source, count in enumerate(counts):
            if count:
                earned = min(1.0, gain / (self.typical_gain or gain)) if source == winner and gain else 0.0
                self.merits[source] += (earned - self.merits[source]) * min(0.25, count / window)
        if winner is not None:
            self.typical_gain += (gain - self.typical_gain) * (0.5 if gain < self.typical_gain else 1.0)

    def pass_turn(self, asked: int, weights: list[float]) -> None:
        """Charge the last turn, and give the next to the source that is owed the most."""
        handed, self.settled = max(0, asked - self.settled), asked
        shares = np.array(weights) * (1.0 + _BOOST * self.merits)
        shares /= shares.sum()
        self.owed += handed * shares
        self.owed[self.turn] -= handed
        self.owed[shares == 0.0] = 0.0
        self.turn = int(np.where(shares > 0.0, self.owed + 4.0 * shares, -np.inf).argmax())
