"""A call's loop: take candidates, evaluate them here or on workers, report, and know when to stop."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any

import numpy as np

from ..core.ordering import violation_of
from ..driving.portion import Portion
from ..driving.reporting import report
from ..driving.space_driver import SpaceDriver
from ..results.outcomes import Outcomes
from .checkpoint import Checkpoint
from .deaths import Deaths
from .evaluation import Objective
from .processes import WorkerDied
from .stopping import Stopping
from .workers import Closed, Workers


@dataclass(eq=False)
class Loop:
    """One call of `minimize` or `pareto_search`."""

    driver: SpaceDriver
    objective: Objective
    stopping: Stopping
    callback: Callable[[Any], Any] | None
    checkpoint: Checkpoint | None
    bar: Any = None
    deaths: Deaths = field(default_factory=Deaths)
    _stopped: bool = False
    _reported: int = 0
    """How many results the bar and the callback have heard of."""
    _failure: BaseException | None = None
    """What a job or its submission raised. It passes through once the other jobs are collected."""
    _cut_off: Closed | CancelledError | None = None
    """Why the user's executor does no more for us."""
    _jobs: dict[Future[Any], Portion] = field(default_factory=dict)
    _out: list[Portion] = field(default_factory=list)
    """Candidates taken and not yet told."""
    _consistent: bool = True
    """False while the driver is changing: after a Ctrl-C there, it must not be saved."""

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
        watched = self.callback or self.checkpoint or self.bar is not None or self.stopping.needs_each_result
        quick = self.objective.is_plain and not watched
        while not self.reason_to_stop():
            if quick:
                quick = self._evaluate_in_turn(self._take(None))
            else:
                portion = self._take(None if self.objective.vectorized else 1)
                self._receive(portion, self.objective(self._rows_of(portion)))
                self._report()

    def run_on(self, workers: Workers) -> None:
        """Keep the workers busy. After a stop or a failed job, those under way are still collected."""
        try:
            while True:
                while len(self._jobs) < workers.capacity and self._may_submit():
                    size = len(self.driver.state.run.population) if self.objective.vectorized else 0
                    self._submit(workers, self._take(max(1, size // workers.capacity)))
                if not self._jobs:
                    break
                workers.wait(self._jobs)
                for job in [job for job in self._jobs if job.done()]:
                    self._collect(job, self._jobs.pop(job))
                self._report()
        finally:
            for job in self._jobs:
                job.cancel()
        if self._failure is not None:
            raise self._failure
        if self._cut_off is not None and not self.driver.ledger.spent:
            raise self._cut_off
        self.deaths.check()

    def save(self) -> None:
        """Write the checkpoint, if there is one."""
        if self.checkpoint and self._consistent:
            self.checkpoint.save(self.driver, self.stopping.progress, tuple(self._out))

    def _rows_of(self, portion: Portion) -> Any:
        space = self.driver.space
        return (space.arrays_of if space.names and self.objective.vectorized else space.x_of)(portion.numbers)

    def _may_submit(self) -> bool:
        halted = self._failure is not None or self.deaths.too_many() or self.reason_to_stop()
        return not halted and self._room() > 0

    def _submit(self, workers: Workers, portion: Portion) -> None:
        try:
            self._jobs[workers.submit(self._rows_of(portion))] = portion
        except Closed as error:
            self._cut_off = self._cut_off or error
        except Exception as error:
            self._failure = self._failure or error

    def _collect(self, job: Future[Any], portion: Portion) -> None:
        if job.cancelled():
            self._cut_off = self._cut_off or CancelledError("The executor cancelled a job.")
        elif (error := job.exception()) is None:
            self.deaths.record(None)
            try:
                self._receive(portion, job.result())
            except ValueError as refusal:
                self._failure = self._failure or refusal
        elif not isinstance(error, WorkerDied):
            self._failure = self._failure or error
        else:
            if len(portion) == 1:
                self.deaths.record(str(error))
            self._receive(portion, Outcomes.failure(len(portion), f"The worker died with {error}."))

    def _evaluate_in_turn(self, portion: Portion) -> bool:
        """Evaluate a batch point by point and tell it once, which is quicker when nobody is watching.

        Returns:
            Whether that can go on, as it can until the function returns an `Outcome`.
        """
        values: list[float] = []
        clock, objective, sign = [perf_counter()], self.objective, self.driver.ledger.signs.item(0)
        target = -math.inf if self.stopping.target is None else self.stopping.target
        whole = None
        try:
            for x in self._rows_of(portion):
                value = objective.call(objective.function, x)
                if not isinstance(value, float):
                    outcomes = objective.completed(x, 1, value)
                    if outcomes.constraints:
                        whole = replace(outcomes, durations=perf_counter() - clock[-1])
                        break
                    value = outcomes.values[0]
                clock.append(perf_counter())
                values.append(value)
                if -math.inf < sign * value <= target:
                    break
        finally:
            self._out.clear()
            if done := len(values):
                self._tell(portion[:done], Outcomes(np.array(values), durations=np.diff(clock)[:done]))
        if whole is not None:
            self._tell(portion[done : done + 1], whole)
            if len(rest := portion[done + 1 :]):
                self.driver.queue.insert(0, rest)
        return whole is None

    def _room(self) -> float:
        return self.stopping.room() - sum(map(len, self._out))

    def _take(self, most: int | None) -> Portion:
        size = min(most or math.inf, self._room())
        self._consistent = False
        self._out.append(self.driver.take(None if size == math.inf else int(size)))
        self._consistent = True
        return self._out[-1]

    def _receive(self, portion: Portion, outcomes: Outcomes) -> None:
        """Tell a job's outcomes, or halve a failed vectorized job until the point to blame stands alone."""
        if outcomes.errors and len(portion) > 1:
            self._out.remove(portion)
            self.driver.queue[:0] = [portion[: len(portion) // 2], portion[len(portion) // 2 :]]
        else:
            self._tell(portion, outcomes)

    def _tell(self, portion: Portion, outcomes: Outcomes) -> None:
        outcomes = self.driver.fitted(outcomes)  # A refusal must leave the search fit to be saved.
        self._consistent = False
        self.driver.tell(portion, outcomes)
        self.stopping.note(portion.numbers)
        if portion in self._out:
            self._out.remove(portion)
        self._consistent = True

    def _report(self) -> None:
        driver = self.driver
        if self.checkpoint and self.checkpoint.is_due():
            self.save()
        if driver.ledger.spent == self._reported:
            return
        self._reported = driver.ledger.spent
        if self.bar is not None:
            self.bar.set_description_str(driver.state.run.phase, refresh=False)
            self.bar.set_postfix_str(_standing(driver), refresh=False)
            self.bar.update(driver.ledger.spent - self.bar.n)
        if self.callback and not self._stopped:
            try:
                self._stopped = bool(self.callback(report(driver)))
            except StopIteration:
                self._stopped = True


def _standing(driver: SpaceDriver) -> str:
    if driver.has_front or (best := driver.ledger.best) is None:
        return f"front={len(driver.ledger.front or ())}"
    value = best.value * driver.ledger.signs.item(0)
    return f"best={value:.6g}{' (infeasible)' if 0.0 < violation_of(best.score) < math.inf else ''}"
