"""The meter between an optimizer and its problem: it counts, keeps the best, and ends the run."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from benchmarks.problem import Problem

SOLVED = 1e-8


class Finished(BaseException):
    """Ends a run from inside the objective. Not an `Exception`, which an optimizer might swallow."""


class Objective:
    """A problem under a budget.

    Points beyond the budget are never evaluated, even in the middle of a batch. `Finished` is raised
    on asking for one, and as soon as a noiseless problem's error is below 1e-8.
    """

    def __init__(self, problem: Problem, budget: int, checkpoints: Iterable[int] = ()) -> None:
        self.problem = problem
        self.budget = budget
        self.spent = 0
        self.finished = False
        self._best = np.inf
        self._pending = sorted(checkpoints, reverse=True)
        self._passed: dict[int, float] = {}
        has_target = problem.optimum is not None and problem.truth is None
        self._target = problem.optimum + SOLVED if has_target else -np.inf

    def __call__(self, point: Any) -> float:
        return float(self.batch([point])[0])

    def batch(self, points: Any) -> np.ndarray:
        allowed = points[: self.budget - self.spent]
        values = np.asarray(self.problem.evaluate(allowed) if len(allowed) else [], dtype=float)
        while self._pending and self._pending[-1] <= self.spent + len(values):
            checkpoint = self._pending.pop()
            self._passed[checkpoint] = np.fmin.reduce(values[: checkpoint - self.spent], initial=self._best)
        self._best = np.fmin.reduce(values, initial=self._best)
        self.spent += len(values)
        self.finished = self._best < self._target or len(allowed) < len(points)
        if self.finished:
            raise Finished
        return values

    def best_after(self, checkpoint: int) -> float:
        """The least value seen by a checkpoint, or by the end of a run that stopped before it."""
        return float(self._passed.get(checkpoint, self._best))
