"""Design, control and calibration problems of 4 to 30 variables, in a box, with no known optimum.

They come from CEC 2011 or are written from published equations. Where a module gives no source for its
numbers, they are plausible ones of our own. Constraints are penalties. A problem's name begins with its
family, and a family lies wholly in the tuning half or in the reporting half. Runs differ by seed alone.
"""

from collections.abc import Iterable
from types import ModuleType

from benchmarks.objective import Objective
from benchmarks.problem import Problem
from benchmarks.store import Outcome
from benchmarks.suites import Suite
from benchmarks.suites.real import (
    antenna,
    atoms,
    calibration,
    chemistry,
    controller,
    dispatch,
    filters,
    learning,
    measurement,
    mechanics,
    portfolio,
    robot,
    space,
    trajectory,
    wind,
)
from benchmarks.suites.real.task import Task


class BestValueMeter(Objective):
    def outcome(self, checkpoint: int) -> Outcome:
        return Outcome(self.best_after(checkpoint))


def _tasks(families: Iterable[ModuleType]) -> dict[str, Task]:
    return {
        f"{family.__name__.rpartition('.')[2]}-{name}": task
        for family in families
        for name, task in family.TASKS.items()
    }


_TUNING = _tasks([atoms, calibration, dispatch, filters, learning, portfolio, robot])
_REPORTING = _tasks([antenna, chemistry, controller, measurement, mechanics, space, trajectory, wind])
TASKS = _TUNING | _REPORTING


def problem(function: str, dimension: int = 0, instance: int = 0) -> Problem:
    return TASKS[function].build()


TUNING, REPORTING = (
    Suite("real", problem, tuple(half), per_variable=True, meter=BestValueMeter)
    for half in (_TUNING, _REPORTING)
)
