"""Sharing the evaluations among sources, by their own weights and by their recent merit."""

from dataclasses import dataclass, field

_BOOST = 12.0  # How many times its weight a source gains if every batch of it finds a new best.
_FASTEST_FADING = 0.25  # The most of a source's merit that one batch can replace.
_LOOK_AHEAD = 4.0  # Evaluations. The turn goes to the source that will be owed the most after these.
_WINDOW_PER_AXIS, _LEAST_WINDOW, _WINDOW_PER_RESULT = 10, 100, 50


@dataclass(eq=False)
class Schedule:
    """Whose turn it is, what each source is owed, and how much each has lately improved the best score."""

    turn: str
    settled: int = 0
    """How many candidates had been asked for when the turn was given."""
    owed: dict[str, float] = field(default_factory=dict)
    merits: dict[str, float] = field(default_factory=dict)
    typical_gain: float = 0.0

    def credit(self, counts: dict[str, int], winner: str | None, gain: float, window: float) -> None:
        """Fade each source's merit by its count of results, and reward the one that found a new best."""
        for name, count in counts.items():
            if count:
                earned = min(1.0, gain / (self.typical_gain or gain)) if name == winner and gain else 0.0
                merit = self.merits.get(name, 0.0)
                self.merits[name] = merit + (earned - merit) * min(_FASTEST_FADING, count / window)
        if winner is not None:
            self.typical_gain += (gain - self.typical_gain) * (0.5 if gain < self.typical_gain else 1.0)

    def pass_turn(self, asked: int, weights: dict[str, float]) -> None:
        """Charge the last turn, and give the next to the source that is owed the most."""
        handed, self.settled = max(0, asked - self.settled), asked
        boosted = {name: w * (1.0 + _BOOST * self.merits.get(name, 0.0)) for name, w in weights.items() if w}
        total = sum(boosted.values())
        shares = {name: weight / total for name, weight in boosted.items()}
        self.owed = {name: self.owed.get(name, 0.0) + handed * share for name, share in shares.items()}
        if self.turn in shares:
            self.owed[self.turn] -= handed
        self.turn = max(shares, key=lambda name: self.owed[name] + _LOOK_AHEAD * shares[name])


def merit_window(dimension: int, told: int) -> float:
    """Count the results over which a source's merit is judged."""
    return _LEAST_WINDOW + _WINDOW_PER_AXIS * dimension + told / _WINDOW_PER_RESULT
