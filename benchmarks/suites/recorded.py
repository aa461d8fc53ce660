"""Tables of the real trainings in `learners`, at random configurations. A trial reads the nearest row.

They are as rough as the trainings, tied errors included, and cost nothing. To make them again, run
`python -m benchmarks record-trainings`.
"""

import argparse
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.problem import Problem, Variable, random_points
from benchmarks.suites import learners

PATH = Path(__file__).parents[1] / "data" / "trainings.npz"
TASKS = learners.TUNING_TASKS | learners.REPORTING_TASKS
ROWS = 1500
_KEPT = 0.7  # Of the rows, by each instance, so that instances have different optima.


def configurations(name: str) -> list[Any]:
    return random_points(TASKS[name].family.variables, ROWS)


def _places(variables: Sequence[Variable], points: Any) -> np.ndarray:
    """Coordinates in which a range is 1 long and two labels are 1 apart. An unused variable is NaN."""
    columns, given = [], {}
    for one, values in zip(variables, zip(*points, strict=True), strict=True):
        given[one.name] = values
        used = [not one.when or given[one.when[0]][row] in one.when[1] for row in range(len(values))]
        if one.choices:
            block = np.array([[x == choice for choice in one.choices] for x in values]) / np.sqrt(2)
        else:
            scale = np.log if one.log else np.asarray
            block = scale(np.array(values, dtype=float))[:, None] / (scale(one.high) - scale(one.low))
        columns.append(np.where(np.array(used)[:, None], block, np.nan))
    return np.hstack(columns)


@cache
def _table(name: str) -> tuple[np.ndarray, np.ndarray]:
    with np.load(PATH) as losses:
        return _places(TASKS[name].family.variables, configurations(name)), losses[name].astype(float)


def problem(name: str, instance: int) -> Problem:
    variables = TASKS[name].family.variables
    kept = np.random.default_rng([instance, *name.encode()]).random(ROWS) < _KEPT
    places, losses = (column[kept] for column in _table(name))

    def look_up(place: np.ndarray) -> float:
        """A row that lacks one of the trial's variables is a whole range away in it."""
        used = ~np.isnan(place)
        return losses[np.fmin((places[:, used] - place[used]) ** 2, 1).sum(axis=1).argmin()]

    return Problem(variables, lambda points: [look_up(place) for place in _places(variables, points)])


def main(argv: Sequence[str]) -> None:
    argparse.ArgumentParser("python -m benchmarks record-trainings", description=__doc__).parse_args(argv)
    losses = {name: [task.loss(point, 0) for point in configurations(name)] for name, task in TASKS.items()}
    np.savez_compressed(PATH, **{name: np.array(column, np.float32) for name, column in losses.items()})
