"""`minimize`'s loop: take candidates, evaluate them here or on workers, report, and know when to stop."""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.types import Floats
from ..result import Result
from ..space_driver import Portion, SpaceDriver
from .checkpoint import Checkpoint
from .evaluation import Objective


@dataclass(eq=False)
class Loop:
    """One call of `minimize`."""

    campaign: SpaceDriver
    objective: Objective
    budget: int | None
    target: float | None
    callback: Callable[[Result], Any] | None
    checkpoint: Checkpoint | None
    bar: Any = None
    _stopped: bool = False
    _out: list[Portion] = field(default_factory=list)
    """Candidates taken and not yet told."""
    _consistent: bool = True
    """False while the campaign is changing: after a Ctrl-C there, it must not be saved."""

    def reason_to_stop(self) -> str | None:
        """Say why no more should be evaluated, if so."""
        best = self.campaign.best
        if self.target is not None and best is not None and not best.score.real and best.value <= self.target:
            return "The target value was reached."
        if self._stopped:
            return "The callback asked to stop."
        if self.budget is not None and self.campaign.told >= self.budget:
            return f"The budget of {self.budget:,} evaluations was spent."
        return None

    def run_here(self) -> None:
        """Evaluate in this thread."""
        watched = self.callback or self.checkpoint or self.bar is not None or self.objective.constraints
        while not self.reason_to_stop():
            if self.objective.vectorized or watched:
                portion = self._take(None if self.objective.vectorized else 1)
                self._tell(portion, *self.objective(self.campaign.space.x_of(portion.numbers)))
                self._report()
            else:
                self._evaluate_in_turn(self._take(None))

    def run_on(self, submit: Callable[[Any], Future[Any]], capacity: int) -> None:
        """Keep `capacity` jobs running. After a stop or a failed job, those under way are still collected."""
        jobs: dict[Future[Any], Portion] = {}
        failure: BaseException | None = None
        try:
            while True:
                while len(jobs) < capacity and not failure and self._room() and not self.reason_to_stop():
                    size = len(self.campaign.driver.state.run.population) if self.objective.vectorized else 0
                    portion = self._take(max(1, size // capacity))
                    jobs[submit(self.campaign.space.x_of(portion.numbers))] = portion
                if not jobs:
                    break
                done, _ = wait(jobs, return_when=FIRST_COMPLETED)
                for job in [job for job in jobs if job in done]:
                    portion = jobs.pop(job)
                    if error := job.exception():
                        failure = failure or error
                    else:
                        self._tell(portion, *job.result())
                self._report()
        finally:
            for job in jobs:
                job.cancel()
        if failure:
            raise failure

    def save(self) -> None:
        """Write the checkpoint, if there is one."""
        if self.checkpoint and self._consistent:
            self.checkpoint.save(self.campaign, tuple(self._out))

    def _evaluate_in_turn(self, portion: Portion) -> None:
        """Evaluate a batch point by point and tell it once, which is quicker when nobody is watching."""
        values: list[float] = []
        target = -math.inf if self.target is None else self.target
        try:
            for x in self.campaign.space.x_of(portion.numbers):
                values.append(self.objective.value(x))
                if -math.inf < values[-1] <= target:
                    break
        finally:
            self._out.clear()
            if values:
                self.campaign.tell(portion[: len(values)], np.array(values), None)

    def _room(self) -> float:
        return (
            math.inf if self.budget is None else self.budget - self.campaign.told - sum(map(len, self._out))
        )

    def _take(self, most: int | None) -> Portion:
        size = min(most or math.inf, self._room())
        self._consistent = False
        self._out.append(self.campaign.take(None if size == math.inf else int(size)))
        self._consistent = True
        return self._out[-1]

    def _tell(self, portion: Portion, values: Floats, violations: Floats | None) -> None:
        self._consistent = False
        self.campaign.tell(portion, values, violations)
        self._out.remove(portion)
        self._consistent = True

    def _report(self) -> None:
        campaign = self.campaign
        if self.checkpoint and self.checkpoint.is_due():
            self.save()
        if self.bar is not None and campaign.best:
            self.bar.set_description_str(campaign.driver.state.run.phase, refresh=False)
            infeasible = " (infeasible)" if 0.0 < campaign.best.score.real < math.inf else ""
            self.bar.set_postfix_str(f"best={campaign.best.value:.6g}{infeasible}", refresh=False)
            self.bar.update(campaign.told - self.bar.n)
        if self.callback and not self._stopped and (result := campaign.result()):
            try:
                self._stopped = bool(self.callback(result))
            except StopIteration:
                self._stopped = True
