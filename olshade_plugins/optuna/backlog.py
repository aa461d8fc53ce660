"""The trials that the engine has not absorbed, kept so that no question needs a loop over them all."""

from bisect import bisect_left, insort
from typing import Any

import numpy as np

from ..core.cube.novelty import fingerprints
from ..core.cube.pending import MOST_PENDING, Pending
from .layout import Layout
from .observation import Observation
from .record import MOST_GAPS, Opening


class Backlog:
    """Trials that are open, or that have finished since the present batch began."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._trials: dict[int, Observation] = {}
        self._open: list[int] = []
        self._finished: list[int] = []
        self._by_values: dict[int, set[int]] = {}
        self._fingerprints: dict[int, float] = {}
        self._unencoded: set[int] = set()
        """Trials whose fingerprints are yet to be taken. Most are absorbed before anyone asks."""

    def put(self, trial: Observation) -> None:
        """Add a trial, or replace what was known of it."""
        if trial.number in self._trials:
            self._pop(trial.number)
        self._trials[trial.number] = trial
        insort(self._finished if trial.finished else self._open, trial.number)
        self._by_values.setdefault(_rough_hash(trial.params), set()).add(trial.number)
        self._unencoded.add(trial.number)

    def take_due(self, opening: Opening) -> list[Observation]:
        """Remove and give, in number order, the finished trials before an opening and outside its gaps."""
        due, start = [], 0
        for gap_start, gap_stop in [*sorted(opening.gaps), [opening.first, opening.first]]:
            due += self._finished[start : bisect_left(self._finished, gap_start)]
            start = max(start, bisect_left(self._finished, max(gap_start, gap_stop)))
        return [self._pop(number) for number in due]

    def gaps(self, stop: int) -> list[list[int]]:
        """Write the open trials below `stop` as [start, stop) runs, and give the last ones."""
        numbers, runs = self._open, list[list[int]]()
        end = bisect_left(numbers, stop)
        while end and len(runs) < MOST_GAPS:
            # Within a run, a number less its index is the same.
            start = bisect_left(range(end), numbers[end - 1] - end + 1, key=lambda at: numbers[at] - at)
            runs.append([numbers[start], numbers[end - 1] + 1])
            end = start
        return runs[::-1]

    def holds(self, values: dict[str, Any]) -> bool:
        """Say whether a trial has just these values."""
        alike = self._by_values.get(_rough_hash(values), ())
        return any(self._trials[number].params == values for number in alike)

    def awaited(self, stop: int | None) -> set[float]:
        """Give the fingerprints of the trials below `stop`, or of all, whose points are wholly known."""
        if self._unencoded:
            numbers, self._unencoded = np.array(list(self._unencoded)), set()
            points = self._layout.points_of([self._trials[number] for number in numbers])
            whole = ~np.isnan(points).any(axis=1)
            keys = fingerprints(points[whole], self._layout.axes)
            self._fingerprints.update(zip(numbers[whole].tolist(), keys, strict=True))
        known = self._fingerprints
        if stop is not None:
            later = [n for kind in (self._open, self._finished) for n in kind[bisect_left(kind, stop) :]]
            known = known.copy() if later else known
            for number in later:
                known.pop(number, None)
        return set(known.values())

    def pending(self, stop: int | None) -> Pending:
        """Give the points of the last trials below `stop`, or of all, as far as they are known."""
        numbers: list[int] = []
        for kind in (self._open, self._finished):
            end = len(kind) if stop is None else bisect_left(kind, stop)
            numbers += kind[max(0, end - MOST_PENDING) : end]
        trials = [self._trials[number] for number in sorted(numbers)[-MOST_PENDING:]]
        if not (trials := [trial for trial in trials if trial.params]):
            return Pending()
        return Pending(self._layout.points_of(trials), np.array([trial.number for trial in trials], float))

    def _pop(self, number: int) -> Observation:
        trial = self._trials.pop(number)
        numbers = self._finished if trial.finished else self._open
        del numbers[bisect_left(numbers, number)]
        key = _rough_hash(trial.params)
        self._by_values[key].remove(number)
        if not self._by_values[key]:
            del self._by_values[key]
        self._fingerprints.pop(number, None)
        self._unencoded.discard(number)
        return trial


def _rough_hash(values: dict[str, Any]) -> int:
    """Hash the numbers and texts. Other choices may have no hash."""
    return hash(frozenset(item for item in values.items() if isinstance(item[1], float | int | str)))
