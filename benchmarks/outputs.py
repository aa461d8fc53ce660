"""Problems that give more than one number for a point, and the meter that keeps all that they gave."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from benchmarks.objective import Finished
from benchmarks.problem import Problem


class Outputs(NamedTuple):
    """Three arrays with a row for each point. An inequality is met at or below 0, and an equality at 0."""

    objectives: np.ndarray
    inequalities: np.ndarray
    equalities: np.ndarray

    @property
    def violations(self) -> np.ndarray:
        """Each point's largest violation. It is infinite if any output is not finite."""
        largest = np.hstack([self.inequalities, np.abs(self.equalities)]).max(axis=1, initial=0.0)
        return np.where(np.isfinite(np.hstack(self)).all(axis=1), largest, np.inf)


def outputs(objectives: Any, inequalities: Any = (), equalities: Any = ()) -> Outputs:
    parts = (objectives, inequalities, equalities)
    return Outputs(*(np.asarray(part, dtype=float).reshape(len(objectives), -1) for part in parts))


@dataclass(frozen=True)
class VectorProblem(Problem):
    """`evaluate` gives `Outputs`, with these numbers of columns. `start` is a point that the user knows."""

    objectives: int = 1
    inequalities: int = 0
    equalities: int = 0
    start: np.ndarray | None = None


def pymoo_outputs(host: Any) -> Callable[[Any], Outputs]:
    """Skip the checks of pymoo's `evaluate`, which cost more than the functions do."""

    def evaluate(points: Any) -> Outputs:
        out: dict[str, Any] = {}
        with np.errstate(all="ignore"):
            host._evaluate(np.array(points, dtype=float), out)
        parts = (out.get(key, ()) for key in "FGH")
        return outputs(*(np.column_stack(part) if isinstance(part, list) else part for part in parts))

    return evaluate


class Recorder:
    """A `VectorProblem` under a budget, which is as strict as that of `Objective`.

    An optimizer sees the outputs through `distort`, while the record keeps the true ones. It should meet
    each equality within `equality_tolerance`.
    """

    equality_tolerance: Any = 1e-4

    def __init__(self, problem: Any, budget: int, checkpoints: Iterable[int] = ()) -> None:
        self.problem = problem
        self.budget = budget
        self.spent = 0
        self.distort: Callable[[Outputs], Outputs] = lambda given: given
        self._batches: list[Outputs] = []

    def __call__(self, point: Any) -> Outputs:
        """One point's outputs, as three flat arrays."""
        return Outputs(*(part[0] for part in self.batch([point])))

    def batch(self, points: Any) -> Outputs:
        allowed = points[: self.budget - self.spent]
        if not len(allowed):
            raise Finished
        given = self.problem.evaluate(allowed)
        self._batches.append(given)
        self.spent += len(allowed)
        if len(allowed) < len(points) or self.solves(given):
            raise Finished
        return self.distort(given)

    def solves(self, given: Outputs) -> bool:
        """Whether these outputs leave nothing to gain, so that the run can end."""
        return False

    def record(self, checkpoint: int) -> Outputs:
        return Outputs(*(np.vstack(parts)[:checkpoint] for parts in zip(*self._batches, strict=True)))


def once_per_point(recorder: Recorder) -> Callable[[Any], Outputs]:
    """For optimizers that call the objective and the constraints apart: a point is charged only once."""
    seen: dict[bytes, Outputs] = {}

    def evaluate(point: np.ndarray) -> Outputs:
        key = point.tobytes()
        if key not in seen:
            seen[key] = recorder(point)
        return seen[key]

    return evaluate
