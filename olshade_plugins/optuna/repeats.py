"""Proposals that differ in the cube and would still repeat a trial, which the engine cannot know.

Many positions in a narrow dependent range give one value. So each trial stands for a box of numbers, its
cell, and a proposal inside that box would be asked the same questions and give the same answers.
Likewise, proposals that differ only in a fixed parameter become one trial.
"""

import numpy as np
from optuna.trial import TrialState

from ..core.cube.novelty import STRIDES, find_untried
from ..core.types import Floats
from .search_space import DependentRange
from .transform import Transform
from .trials import Observation

_MOST_TRIALS, _MOST_NUMBERS = 4096, 500_000  # Only the latest trials are kept, so that the cost is bounded.
_STRIDES = np.repeat(STRIDES, 4)  # Most steps stay within a narrow range's cell, so each is tried often.
_UNIFORM = 32  # Further attempts, anywhere.


class TriedPoints:
    """The cells of the latest trials. None is worked out before somebody asks."""

    def __init__(self, transform: Transform, seed: int) -> None:
        self._transform, self._seed = transform, seed
        self._capacity = min(_MOST_TRIALS, _MOST_NUMBERS // len(transform.names))
        self._unencoded: dict[int, Observation] = {}
        self._cells = np.empty((2, 0, len(transform.names)))
        ranges = [entry for entry in transform.space.values() if isinstance(entry, DependentRange)]
        self._since = max((entry.since for entry in ranges), default=0)
        self.pinned: dict[int, float] = {}
        """The numbers that the next trial will have in these columns, whatever is proposed."""

    def put(self, trial: Observation) -> None:
        """Add a trial, or replace what was known of it."""
        if trial.number >= self._since:
            self._unencoded[trial.number % self._capacity] = trial

    def holds(self, numbers: Floats) -> bool:
        """Say whether a proposal with these numbers would repeat a trial."""
        if self._unencoded:
            self._encode()
        least, greatest = self._cells
        if self.pinned:
            numbers = numbers.copy()
            numbers[list(self.pinned)] = list(self.pinned.values())
        return bool(((least <= numbers) & (numbers <= greatest)).all(axis=1).any())

    def nearest_untried(self, point: Floats, numbers: Floats, number: int) -> tuple[Floats, Floats]:
        """Give trial `number` the point and its numbers or, if they were tried, a neighbour's."""
        if not self.holds(numbers):
            return point, numbers
        transform, rng = self._transform, np.random.default_rng([self._seed, number])

        def claim(rows: list[int], tried: Floats) -> tuple[Floats, list[int]]:
            return tried, rows if self.holds(transform.numbers_of(tried)[0]) else []

        anywhere = rng.random((_UNIFORM, len(point)))
        found, stuck = find_untried(point[None], [0], claim, transform.axes, rng, _STRIDES, anywhere)
        return (point, numbers) if stuck else (found[0], transform.numbers_of(found)[0])

    def _encode(self) -> None:
        if (missing := max(self._unencoded) + 1 - self._cells.shape[1]) > 0:
            self._cells = np.hstack([self._cells, np.full((2, missing, self._cells.shape[2]), np.nan)])
        for row, trial in self._unencoded.items():
            cell = self._transform.cell_of(trial)
            # Any other trial may have stopped before it had asked for everything.
            if trial.state in (TrialState.COMPLETE, TrialState.PRUNED) and trial.params:
                unused = [name not in trial.params for name in self._transform.names]
                cell[:, unused] = [[-np.inf], [np.inf]]
            self._cells[:, row] = cell
        self._unencoded.clear()
