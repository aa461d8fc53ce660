"""The engine, kept in step with a study's trials.

A trial's number picks its row of the present batch. The trial that finds the batch used up opens the next,
and records that. Whoever reads the record absorbs the same results at the same place, so a resumed study
and a worker catching up with the others are one case.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..core import Batch, State, absorb, search
from ..core.answer import is_repeat
from ..core.cube.pending import Pending
from ..core.proposing import needs_pending
from .backlog import Backlog
from .layout import Layout
from .observation import Observation
from .record import Opening, Record


class Replay:
    """A search in one layout. Give it every trial in number order, and after that whatever changes."""

    def __init__(self, layout: Layout, state: State) -> None:
        self.layout = layout
        self.state = state
        self._backlog = Backlog(layout)
        self._opening = Opening(first=-1, size=0, after=-1, gaps=[])
        self._informed = False
        self._batch: Batch | None = None

    def follow(self, trials: Iterable[Observation]) -> None:
        """Take in trials, and pass through the batches that they opened."""
        for trial in trials:
            opening, present = trial.record and trial.record.opening, self._opening
            # Workers that did not see each other open batches that overlap. Only the first one counts.
            if opening and (opening.first >= present.first + present.size or opening.after == present.first):
                self._enter(opening)
            self._backlog.put(trial)

    def open_batch(self, number: int) -> None:
        """Absorb the finished trials before trial `number`, and begin a batch there."""
        self._enter(Opening(number, 0, self._opening.first, []))
        size = len(self._present_batch().points)
        self._opening = replace(self._opening, size=size, gaps=self._backlog.gaps(number))

    def propose(self, number: int) -> tuple[dict[str, Any], Record]:
        """Give the values for trial `number`, and the record to store with it."""
        row = number - self._opening.first
        if row >= self._opening.size or (row >= 0 and row >= len(self._present_batch().points)):
            self.open_batch(number)
            row = 0
        if row >= 0:
            values, record = self._take(self._present_batch(), row, number)
            if not row or not self._is_taken(values) or is_repeat(self._present_batch().tickets[row]):
                return values, record
        # The trial asks after its batch has gone, or another trial has its point: it gets one of its own.
        return self._take(self._make_batch(number, False, None), 0, number)

    def _enter(self, opening: Opening) -> None:
        due = self._backlog.take_due(opening)
        # These two are as proposing the last batch would have left them, whether or not it was done here.
        self.state.asked, self.state.informed = opening.first, False
        absorb(self.state, self.layout.results_of(due) if due else None)
        self._opening, self._informed, self._batch = opening, self.state.informed, None

    def _present_batch(self) -> Batch:
        if self._batch is None:
            first = self._opening.first
            self._batch = self._make_batch(first, self._informed, first)
        return self._batch

    def _make_batch(self, first: int, informed: bool, awaited_below: int | None) -> Batch:
        state = self.state
        state.asked, state.informed = first, informed
        state.novelty.awaited = self._backlog.awaited(awaited_below) if state.config.avoid_repeats else set()
        state.pending = self._backlog.pending(awaited_below) if needs_pending(state) else Pending()
        return next(search(state))

    def _take(self, batch: Batch, row: int, number: int) -> tuple[dict[str, Any], Record]:
        point, opening = batch.points[row], self._opening if number == self._opening.first else None
        positions = self.layout.positions_of(point)
        record = Record(number, batch.phase, batch.tickets[row].tolist(), positions, opening)
        return self.layout.values_of(point), record

    def _is_taken(self, values: dict[str, Any]) -> bool:
        return self.state.config.avoid_repeats and self._backlog.holds(values)
