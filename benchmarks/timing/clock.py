"""CPU time of a run, split between the objective and everything else."""

from collections.abc import Iterable
from time import process_time
from typing import Any

import numpy as np

from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer
from benchmarks.problem import Problem
from benchmarks.runner import solve


class TimedObjective(Objective):
    """Also adds up the time spent inside it, and notes the clock as each of `marks` is reached."""

    def __init__(self, problem: Problem, budget: int, marks: Iterable[int] = ()) -> None:
        super().__init__(problem, budget)
        self.inside = 0.0
        self.total = 0.0
        self.clock_at = dict.fromkeys(marks, np.nan)

    def batch(self, points: Any) -> np.ndarray:
        start = process_time()
        try:
            return super().batch(points)
        finally:
            end = process_time()
            self.inside += end - start
            if self.spent in self.clock_at:
                self.clock_at[self.spent] = end

    @property
    def overhead(self) -> float:
        """Seconds outside the objective for each evaluation, since a peer may stop short of its budget."""
        return (self.total - self.inside) / self.spent


def timed(optimizer: Optimizer, objective: TimedObjective, seed: int) -> TimedObjective:
    start = process_time()
    solve(optimizer, objective, seed)
    objective.total = process_time() - start
    return objective


def scaled(budget: int, scale: float) -> int:
    return max(20, round(budget * scale))
