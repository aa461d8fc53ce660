"""The engine, kept in step with a study's trials.

A trial's number picks its row of the present batch. The trial that finds the batch used up opens the next,
and records that. Whoever reads the record absorbs the same results at the same place, so a resumed study
and a worker catching up with the others are one case.
"""

from bisect import bisect_left, insort
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import Batch, State, absorb, search
from ..core.answer import is_repeat
from ..core.batch import SERIAL
from ..core.cube.novelty import fingerprints
from ..core.cube.pending import MOST_PENDING, Pending
from ..core.proposing import needs_pending
from ..core.state import rewind
from ..core.types import Floats
from .fixing import KeptTrials
from .gate import StudyGate
from .record import MOST_GAPS, BatchStart, Record
from .repeats import TriedPoints
from .results import ResultBuilder
from .transform import Transform
from .trials import Observation


class Replay:
    """A search in one space. Give it every trial in number order, and after that whatever changes."""

    def __init__(
        self,
        transform: Transform,
        results: ResultBuilder,
        state: State,
        kept: KeptTrials,
        gate: StudyGate | None = None,
    ) -> None:
        self.transform = transform
        self.state = state
        self.kept = kept
        self.tried = TriedPoints(transform, state.seed)
        self._results, self._gate = results, gate
        self._pending = PendingTrials(transform)
        self._start = BatchStart(first=-1, size=0, after=-1, gaps=[])
        self._informed = False
        self._batch: _DecodedBatch | None = None

    def follow(self, trials: Iterable[Observation]) -> None:
        """Take in trials, and pass through the batches that they began."""
        for trial in self.kept.among(trials):
            start, present = trial.record and trial.record.start, self._start
            # Workers that did not see each other begin batches that overlap. Only the first one counts.
            if start and (start.first >= present.first + present.size or start.after == present.first):
                self._enter(start)
            self._pending.put(trial)
            self.tried.put(trial)

    def begin_batch(self, number: int) -> None:
        """Absorb the finished trials before trial `number`, and begin a batch there."""
        after = self._start.first
        self._enter(BatchStart(number, 0, after, []))
        self._start = BatchStart(number, len(self._present_batch()), after, self._pending.gaps(number))

    def propose(self, number: int) -> tuple[dict[str, Any], Record]:
        """Give the proposal for trial `number`, as `Transform.proposal_of` does, and its record."""
        row = number - self._start.first
        if row >= self._start.size or (row >= 0 and row >= len(self._present_batch())):
            self.begin_batch(number)
            row = 0
        if row >= 0:
            proposal, record = self._take(self._present_batch(), row, number)
            if not row or not self._pending.holds(proposal) or self.may_repeat(record):
                return proposal, record
        # The trial asks after its batch has gone, or another trial has its point: it gets one of its own.
        return self._take(self._make_batch(number, False, None), 0, number)

    def may_repeat(self, record: Record) -> bool:
        """Say whether a proposal may be that of an earlier trial, as under noise."""
        return not self.state.config.avoid_repeats or bool(is_repeat(np.array(record.ticket)))

    def _enter(self, start: BatchStart) -> None:
        due = self._pending.take_due(start)
        rewind(self.state, self._serial(start.first))  # As proposing left it, here or in another worker.
        results = self._results.build(due, *self.transform.encode(due)) if due else None
        absorb(self.state, self._gate.judged(due, results) if self._gate and results else results)
        self._start, self._informed, self._batch = start, self.state.informed, None

    def _present_batch(self) -> "_DecodedBatch":
        if self._batch is None:
            first = self._start.first
            self._batch = self._make_batch(first, self._informed, first)
        return self._batch

    def _make_batch(self, first: int, informed: bool, awaited_below: int | None) -> "_DecodedBatch":
        state, serial = self.state, self._serial(first)
        awaited = self._pending.awaited(awaited_below) if state.config.avoid_repeats else set()
        rewind(state, serial, informed, awaited)
        pending = self._pending.pending(awaited_below) if needs_pending(state) else Pending()
        rewind(state, serial, informed, pending=pending)
        if self._gate is None:
            batch, allowed = next(search(state)), None
        else:
            before = set(awaited)
            batch, allowed = self._gate.admit(state, next(search(state)), before)
        return _DecodedBatch(batch, self.transform.numbers_of(batch.points), allowed)

    def _serial(self, number: int) -> int:
        return max(0, number - self.kept.left_out)

    def _take(self, decoded: "_DecodedBatch", row: int, number: int) -> tuple[dict[str, Any], Record]:
        transform, batch = self.transform, decoded.batch
        point, numbers, ticket = batch.points[row], decoded.numbers[row], batch.tickets[row]
        may_coincide = transform.dependent or self.tried.pinned
        if may_coincide and self.state.config.avoid_repeats and not is_repeat(ticket):
            point, numbers = self.tried.nearest_untried(point, numbers, number)
        start = self._start if number == self._start.first else None
        record = Record(number, batch.phase, ticket.tolist(), transform.positions_of(point), start)
        record.ticket[SERIAL] = float(number)
        return transform.proposal_of(numbers) | (decoded.allowed[row] if decoded.allowed else {}), record


@dataclass(slots=True)
class _DecodedBatch:
    batch: Batch
    numbers: Floats
    allowed: list[dict[str, Any]] | None
    """Each row's values of the parameters under known constraints, which decoding might round outside."""

    def __len__(self) -> int:
        return len(self.numbers)


class PendingTrials:
    """The trials that the engine has not absorbed: open ones, and those finished since its batch began.

    They are indexed so that no question needs a loop over them all.
    """

    def __init__(self, transform: Transform) -> None:
        self._transform = transform
        self._trials: dict[int, Observation] = {}
        self._open: list[int] = []
        self._finished: list[int] = []
        self._by_values: dict[int, set[int]] = {}
        self._hashes: dict[int, int] = {}
        self._fingerprints: dict[int, float] = {}
        self._unencoded: set[int] = set()
        """Trials whose fingerprints are yet to be taken. Most are absorbed before anyone asks."""

    def put(self, trial: Observation) -> None:
        """Add a trial, or replace what was known of it."""
        if trial.number in self._trials:
            self._pop(trial.number)
        self._trials[trial.number] = trial
        insort(self._finished if trial.finished else self._open, trial.number)
        key = self._hashes[trial.number] = _rough_hash(trial.params)
        self._by_values.setdefault(key, set()).add(trial.number)
        self._unencoded.add(trial.number)

    def take_due(self, start: BatchStart) -> list[Observation]:
        """Remove and give, in number order, the finished trials before a start and outside its gaps."""
        due, at = [], 0
        for gap_start, gap_stop in [*sorted(start.gaps), [start.first, start.first]]:
            due += self._finished[at : bisect_left(self._finished, gap_start)]
            at = max(at, bisect_left(self._finished, max(gap_start, gap_stop)))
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
            points = self._transform.points_of([self._trials[number] for number in numbers])
            whole = ~np.isnan(points).any(axis=1)
            keys = fingerprints(points[whole], self._transform.axes)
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
        return Pending(
            self._transform.points_of(trials), np.array([trial.ticket[SERIAL] for trial in trials], float)
        )

    def _pop(self, number: int) -> Observation:
        trial = self._trials.pop(number)
        numbers = self._finished if trial.finished else self._open
        del numbers[bisect_left(numbers, number)]
        key = self._hashes.pop(number)
        self._by_values[key].remove(number)
        if not self._by_values[key]:
            del self._by_values[key]
        self._fingerprints.pop(number, None)
        self._unencoded.discard(number)
        return trial


def _rough_hash(values: dict[str, Any]) -> int:
    try:
        return hash(frozenset(values.items()))
    except TypeError:  # Some choices have no hash.
        return hash(frozenset(item for item in values.items() if isinstance(item[1], float | int | str)))
