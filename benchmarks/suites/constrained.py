"""Constrained problems: pymoo's classics, COCO's bbob-constrained, and tuning under a memory cap."""

from dataclasses import dataclass
from typing import Any

import cocoex
import numpy as np

from benchmarks.outputs import Outputs, Recorder, VectorProblem, outputs, pymoo_outputs
from benchmarks.problem import box
from benchmarks.store import Outcome
from benchmarks.suites import Suite, bbob, yahpo

TOLERANCE = 1e-4
TARGETS = (0.1, 0.01, 0.001)
CAP_QUANTILE = 0.25

# From the report of CEC 2006 (Liang and others), where pymoo's optimum differs. It meets the equalities of
# G3, G5, G13 and G23 exactly, and stops short on G18.
_OPTIMA = {
    "g3": -1.0005001,
    "g5": 5126.496714,
    "g13": 0.053941514,
    "g18": -0.866025404,
    "g23": -400.0551,
}


@dataclass(frozen=True)
class ConstrainedProblem(VectorProblem):
    """An error is the value above the optimum, in units of `unit`. A run ends at an error of `goal`."""

    unit: float = 1.0
    goal: float = min(TARGETS)


class ConstrainedMeter(Recorder):
    """Keeps the best point that violates nothing by more than `TOLERANCE`, or else the nearest to it."""

    equality_tolerance = TOLERANCE

    def solves(self, given: Outputs) -> bool:
        if self.problem.optimum is None:
            return False
        near = self._errors(given) <= self.problem.goal
        return bool(near.any() and (given.violations[near] <= TOLERANCE).any())

    def outcome(self, checkpoint: int) -> Outcome:
        given = self.record(checkpoint)
        errors, violations = self._errors(given), given.violations
        violations[violations <= TOLERANCE] = 0.0
        best = np.lexsort([errors, violations])[0]
        return Outcome(errors[best], violations[best])

    def _errors(self, given: Outputs) -> np.ndarray:
        return (given.objectives[:, 0] - (self.problem.optimum or 0.0)) / self.problem.unit


def classic(function: str, dimension: int, instance: int) -> ConstrainedProblem:
    """These have no instances, so runs differ by seed. No optimum is 0."""
    from pymoo.problems import get_problem

    host = get_problem(function)
    optimum = _OPTIMA.get(function) or float(np.ravel(host.pareto_front())[0])
    return ConstrainedProblem(
        box(host.xl, host.xu),
        _g12 if function == "g12" else pymoo_outputs(host),
        optimum,
        inequalities=host.n_ieq_constr,
        equalities=host.n_eq_constr,
        unit=abs(optimum),
    )


def _g12(points: Any) -> Outputs:
    """pymoo visits all 729 balls, which takes 10 ms. The nearest is found by rounding."""
    points = np.asarray(points, dtype=float)
    offsets = points - points.round().clip(1, 9)
    return outputs(((points - 5) ** 2).sum(axis=1) / 100 - 1, (offsets**2).sum(axis=1) - 0.0625)


def coco(function: str, dimension: int, instance: int) -> ConstrainedProblem:
    """An optimum may lie near 0, so errors are relative to at least 1. COCO's feasible start is not given."""
    selection = f"dimensions: {dimension} function_indices: {function}"
    source = cocoex.Suite("bbob-constrained", f"instances: {instance}", selection)[0]
    optimum = float(source(bbob.best_point(source)))

    def evaluate(points: Any) -> Outputs:
        points = np.asarray(points, dtype=float)
        return outputs([source(x) for x in points], [source.constraint(x) for x in points])

    return ConstrainedProblem(
        box(source.lower_bounds, source.upper_bounds),
        evaluate,
        optimum,
        inequalities=source.number_of_constraints,
        unit=max(abs(optimum), 1.0),
    )


def capped(function: str, dimension: int, instance: int) -> ConstrainedProblem:
    """The best accuracy within the memory that a quarter of all random configurations keep to."""
    task = yahpo.Task(function)
    cap = np.quantile(task.random_results()[:, 1], CAP_QUANTILE)

    def evaluate(points: Any) -> Outputs:
        values, memory = task.results(points).T
        return outputs(values, memory - cap)

    return ConstrainedProblem(task.variables, evaluate, inequalities=1)


def memory_cap(use: str) -> Suite:
    functions = yahpo.tasks(use, rbv2_xgboost=1, rbv2_rpart=1)
    return Suite("memory-cap", capped, functions, meter=ConstrainedMeter, check=yahpo.check)


# No feasible point of G20 is known, so every optimizer would score 0 on it.
CLASSICS = (
    *(f"g{number}" for number in range(1, 25) if number != 20),
    "pressure_vessel",
    "cantilevered_beam",
)
CONSTRAINED = Suite("constrained", classic, CLASSICS, per_variable=True, meter=ConstrainedMeter)
COCO = Suite(
    "bbob-constrained", coco, tuple(map(str, range(1, 55))), per_variable=True, meter=ConstrainedMeter
)
