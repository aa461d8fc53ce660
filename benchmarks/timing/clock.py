"""CPU time of a run, split between the objective and everything else."""

from dataclasses import replace
from statistics import median
from time import process_time
from typing import Any

import numpy as np

from benchmarks.objective import Objective
from benchmarks.optimizers import Optimizer
from benchmarks.outputs import Outputs, Recorder, VectorProblem
from benchmarks.problem import Problem
from benchmarks.runner import solve


class TimedObjective(Objective):
    """Also adds up the time spent inside it."""

    def __init__(self, problem: Problem, budget: int) -> None:
        super().__init__(problem, budget)
        self.inside = 0.0
        self.total = 0.0

    def batch(self, points: Any) -> np.ndarray:
        start = process_time()
        try:
            return super().batch(points)
        finally:
            self.inside += process_time() - start

    @property
    def overhead(self) -> float:
        """Seconds outside the objective for each evaluation, since a peer may stop short of its budget."""
        return (self.total - self.inside) / self.spent


def timed(optimizer: Optimizer, objective: TimedObjective, seed: int) -> TimedObjective:
    start = process_time()
    solve(optimizer, objective, seed)
    objective.total = process_time() - start
    return objective


def microseconds(optimizer: Optimizer, problem: VectorProblem, budget: int, repeats: int) -> float:
    """The median time outside the problem's functions for each evaluation, after a short run to warm up."""

    def once(budget: int, seed: int) -> float:
        inside = 0.0

        def evaluate(points: Any) -> Outputs:
            nonlocal inside
            start = process_time()
            given = problem.evaluate(points)
            inside += process_time() - start
            return given

        recorder = Recorder(replace(problem, evaluate=evaluate), budget)
        start = process_time()
        solve(optimizer, recorder, seed)
        return 1e6 * (process_time() - start - inside) / recorder.spent

    once(scaled(budget, 0), 0)
    return median(once(budget, seed) for seed in range(repeats))


def scaled(budget: int, scale: float) -> int:
    return max(20, round(budget * scale))
