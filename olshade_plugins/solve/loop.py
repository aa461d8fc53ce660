"""A call's loop: take candidates, evaluate them here or on workers, report, and know when to stop."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from dataclasses import dataclass, field, replace
from time import monotonic, perf_counter
from typing import Any

import numpy as np

from ..core.ordering import violation_of
from ..driving.reporting import report
from ..driving.space_driver import SpaceDriver
from ..results.outcomes import Outcomes
from .alarms import Alarms
from .autosave import Autosave
from .dealer import Dealer
from .deaths import Deaths
from .evaluation import Objective
from .processes import WorkerDied
from .stopping import Stopping
from .workers import Closed, Workers

_LONGEST_DEALING = 0.5  # Seconds. Finished jobs wait no longer for many workers to be given theirs.


@dataclass(eq=False)
class Loop:
    """One call of `minimize` or `pareto_search`."""

    dealer: Dealer
    objective: Objective
    stopping: Stopping
    callback: Callable[[Any], Any] | None
    autosave: Autosave | None
    alarms: Alarms
    bar: Any = None
    deaths: Deaths = field(default_factory=Deaths)
    _stopped: bool = False
    _reported: int = 0
    """How many results the bar and the callback have heard of."""
    _failure: BaseException | None = None
    """What a job or its submission raised. It passes through once the other jobs are collected."""
    _cut_off: Closed | CancelledError | None = None
    """Why the user's executor does no more for us."""
    _jobs: dict[Future[Any], int] = field(default_factory=dict)
    """Each job's key with the dealer."""

    def reason_to_stop(self) -> str | None:
        """Say why no more should be evaluated, if so."""
        if self.stopping.has_reached_target():
            return "The target value was reached."
        if self._stopped:
            return "The callback asked to stop."
        if reason := self.stopping.reason():
            return reason
        return None if self._cut_off is None else str(self._cut_off)

    def run_here(self) -> None:
        """Evaluate in this thread."""
        watched = self.callback or self.autosave or self.bar is not None or self.stopping.needs_each_result
        quick = self.objective.is_plain and not (watched or self.dealer.retries)
        while not self.reason_to_stop():
            if quick:
                quick = self._evaluate_in_turn(self._deal(None))
            else:
                key = self._deal(None if self.objective.vectorized else 1)
                self._settle(key, outcomes := self.objective(self._rows_of(key)))
                self.alarms.note(outcomes)
                self._report()

    def run_on(self, workers: Workers) -> None:
        """Keep the workers busy. After a stop or a failed job, those under way are still collected."""
        try:
            while True:
                until = monotonic() + _LONGEST_DEALING
                while (has_room := self._may_submit(workers)) and monotonic() < until:
                    size = len(self.dealer.driver.state.run.population) if self.objective.vectorized else 0
                    self._submit(workers, self._deal(max(1, size // workers.capacity)))
                if has_room:
                    workers.poll()
                elif self._jobs:
                    workers.wait(self._jobs)
                else:
                    break
                for job in [job for job in self._jobs if job.done()]:
                    self._collect(job, self._jobs[job])
                    del self._jobs[job]
                self._report()
        except BaseException:
            with suppress(Exception):
                workers.poll(start_more=False)
            raise
        finally:
            for job in self._jobs:
                job.cancel()
        if self._failure is not None:
            raise self._failure
        if self._cut_off is not None and not self.dealer.driver.ledger.spent:
            raise self._cut_off
        self.deaths.check()

    def collect_finished(self) -> None:
        """After an interruption, take the jobs that have finished. One that failed may be its victim."""
        for job, key in self._jobs.items():
            finished = job.done() and not job.cancelled() and job.exception() is None
            if finished and self.dealer.is_whole and key in self.dealer.out and not job.result().failed.all():
                with suppress(ValueError):
                    self.dealer.settle(key, job.result())

    def _rows_of(self, key: int) -> Any:
        space, numbers = self.dealer.driver.space, self.dealer.out[key].numbers
        return (space.arrays_of if space.names and self.objective.vectorized else space.x_of)(numbers)

    def _may_submit(self, workers: Workers) -> bool:
        if len(self._jobs) >= workers.capacity or self._failure is not None or self.deaths.too_many():
            return False
        return not self.reason_to_stop() and self._room() > 0

    def _submit(self, workers: Workers, key: int) -> None:
        try:
            self._jobs[workers.submit(self._rows_of(key))] = key
        except Closed as error:
            self._cut_off = self._cut_off or error
        except Exception as error:
            self._failure = self._failure or error

    def _collect(self, job: Future[Any], key: int) -> None:
        if job.cancelled():
            self._cut_off = self._cut_off or CancelledError("The executor cancelled a job.")
        elif (error := job.exception()) is None:
            self.deaths.record(None)
            try:
                self._settle(key, job.result())
            except ValueError as refusal:
                if not self.dealer.is_whole:
                    raise
                self._failure = self._failure or refusal
            self.alarms.note(job.result())
        elif not isinstance(error, WorkerDied):
            self._failure = self._failure or error
        else:
            if (count := len(self.dealer.out[key])) == 1:
                self.deaths.record(str(error))
            self._settle(key, Outcomes.failure(count, f"The worker died with {error}."))

    def _evaluate_in_turn(self, key: int) -> bool:
        """Evaluate a batch point by point and tell it once, which is quicker when nobody is watching.

        Returns:
            Whether that can go on, as it can until the function returns an `Outcome`.
        """
        values: list[float] = []
        clock, objective, sign = [perf_counter()], self.objective, self.dealer.driver.ledger.signs.item(0)
        target = -math.inf if self.stopping.target is None else self.stopping.target
        whole = None
        try:
            for x in self._rows_of(key):
                value = objective.call(objective.function, x)
                if not isinstance(value, float):
                    outcomes = objective.completed(x, 1, value)
                    if outcomes.constraints or outcomes.extras:
                        whole = replace(outcomes, durations=perf_counter() - clock[-1])
                        break
                    value = outcomes.values[0]
                clock.append(perf_counter())
                values.append(value)
                if -math.inf < sign * value <= target:
                    break
        finally:
            if done := len(values):
                self._settle(key, Outcomes(np.array(values), durations=np.diff(clock)[:done]))
        if whole is not None:
            self._settle(self._deal(1) if done else key, whole)  # The rest of a batch comes next.
        return whole is None

    def _room(self) -> float:
        return self.stopping.room() - sum(map(len, self.dealer.out.values()))

    def _deal(self, most: int | None) -> int:
        size = min(most or math.inf, self._room())
        return self.dealer.deal(None if size == math.inf else int(size))

    def _settle(self, key: int, outcomes: Outcomes) -> None:
        numbers = self.dealer.out[key].numbers
        self.dealer.settle(key, outcomes)
        self.stopping.note(numbers)

    def _report(self) -> None:
        driver = self.dealer.driver
        if driver.ledger.spent == self._reported:
            return
        self._reported = driver.ledger.spent
        if self.autosave:
            self.autosave.note()
        if self.bar is not None:
            self.bar.set_description_str(driver.state.run.phase, refresh=False)
            self.bar.set_postfix_str(_standing(driver), refresh=False)
            self.bar.update(driver.ledger.spent - self.bar.n)
        if self.callback and not self._stopped:
            with self.dealer.lock:
                result = report(driver)
            try:
                self._stopped = bool(self.callback(result))
            except StopIteration:
                self._stopped = True


def _standing(driver: SpaceDriver) -> str:
    if driver.has_front or (best := driver.ledger.best) is None:
        return f"front={len(driver.ledger.front or ())}"
    value = best.value * driver.ledger.signs.item(0)
    return f"best={value:.6g}{' (infeasible)' if 0.0 < violation_of(best.score) < math.inf else ''}"
