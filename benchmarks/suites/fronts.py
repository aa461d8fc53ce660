"""Problems with several objectives, measured by the hypervolume of all feasible points evaluated."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cocoex
import ioh
import moocore
import numpy as np

from benchmarks.experiment import FIRST_REPORTING_INSTANCE
from benchmarks.outputs import Outputs, Recorder, VectorProblem, outputs, pymoo_outputs
from benchmarks.problem import box
from benchmarks.store import Outcome
from benchmarks.suites import Suite, bbob, yahpo

COCO_INSTANCES = 5
SHIFTED_DIMENSION = 10
_FRONT_SAMPLES = 4096

# The ideal and the nadir point, rounded from the published fronts. pymoo downloads most of those.
_CORNERS = {
    "bnh": ((0, 4), (136, 50)),
    "osy": ((-274, 4), (-42, 76)),
    "tnk": ((0.04, 0.04), (1.04, 1.04)),
    "welded_beam": ((1.7, 0.00044), (37, 0.016)),
    "truss2d": ((0.004, 8400), (0.052, 100_000)),
    **{f"mw{number}": ((0, 0), (1, 1)) for number in (1, 2, 3, 5, 9, 10)},
    **{f"mw{number}": ((0, 0, 0), (1, 1, 1)) for number in (4, 8)},
    "mw6": ((0, 0), (1.1, 1.1)),
    "mw7": ((0, 0), (1.15, 1.15)),
    "mw11": ((0, 0), (2.1, 2.1)),
    "mw12": ((0, 0), (1.32, 1)),
    "mw13": ((0, 0), (1.5, 4)),
    "mw14": ((0, 0, 0), (1.5, 1.5, 5)),
}


@dataclass(frozen=True)
class FrontProblem(VectorProblem):
    """Objectives are scaled so that `ideal` is 0 and `nadir` is 1, and volume is counted up to `reference`.

    `known_volume` is that of the best known front, or 1 if none is at hand.
    """

    ideal: Any = 0.0
    nadir: Any = 1.0
    reference: float = 1.1
    known_volume: float = 1.0


class FrontMeter(Recorder):
    """The value is minus the share of the known volume, so that less is better, as everywhere.

    Runs without volume are told apart as in COCO: their value is their distance from the reference box.
    """

    def outcome(self, checkpoint: int) -> Outcome:
        problem, given = self.problem, self.record(checkpoint)
        feasible = given.violations == 0
        if not feasible.any():
            return Outcome(np.inf, given.violations.min())
        scaled = (given.objectives[feasible] - problem.ideal) / np.subtract(problem.nadir, problem.ideal)
        distance = np.linalg.norm(np.maximum(scaled - problem.reference, 0), axis=1).min()
        return Outcome(distance or -volume(scaled, problem.reference) / problem.known_volume)


def volume(points: np.ndarray, reference: float) -> float:
    return moocore.hypervolume(moocore.filter_dominated(points), ref=[reference] * points.shape[1])


def biobj(function: str, dimension: int, instance: int) -> FrontProblem:
    """Tuning runs cycle through COCO's instances 1 to 5, and reporting runs through 6 to 10.

    The box is that of BBOB, which holds both optima. The reference point is COCO's, the nadir.
    """
    chosen = (instance - 1) % COCO_INSTANCES + 1 + COCO_INSTANCES * (instance >= FIRST_REPORTING_INSTANCE)
    selection = (
        "bbob-biobj",
        f"instances: {chosen}",
        f"dimensions: {dimension} function_indices: {function}",
    )
    source = cocoex.Suite(*selection)[0]
    parts = re.findall(r"f(\d+)_i(\d+)", source.name)
    return FrontProblem(
        box([-5] * dimension, [5] * dimension),
        lambda points: outputs([source(x) for x in np.asarray(points, dtype=float)]),
        objectives=2,
        ideal=np.array([ioh.get_problem(int(f), int(i), dimension).optimum.y for f, i in parts]),
        nadir=source.largest_fvalues_of_interest,
        reference=1.0,
        known_volume=_coco_volume(*selection),
    )


@cache
def _coco_volume(*selection: str) -> float:
    """COCO gives out its best known volume only in the head of a log."""
    cocoex.log_level("warning")
    with bbob.scratch_directory():
        suite = cocoex.Suite(*selection)
        source = suite[0].observe_with(cocoex.Observer("bbob-biobj", ""))
        source(source.initial_solution)
        source.free()
        return float(re.search(r"reference value = (\S+)", next(Path().rglob("*_hyp.dat")).read_text())[1])


def shifted(function: str, dimension: int, instance: int) -> FrontProblem:
    """ZDT or DTLZ, with each distance variable's optimum moved off the bounds and the centre.

    The position variables stay as they are, since the front covers their whole range.
    """
    host, objectives, place = _unshifted(function)
    rng = np.random.default_rng([instance, *function.encode()])
    count = SHIFTED_DIMENSION - objectives + 1
    optimum = 0.5 + rng.choice([-1, 1], count) * rng.uniform(0.1, 0.35, count)

    def evaluate(points: Any) -> Outputs:
        position, distance = np.hsplit(np.asarray(points, dtype=float), [objectives - 1])
        return host(np.hstack([position, place(distance - optimum)]))

    # DTLZ4 has the front of DTLZ2, and an even sample of its variables misses most of it.
    corners = _true_front(function.replace("dtlz4", "dtlz2"))
    return FrontProblem(
        box([0] * SHIFTED_DIMENSION, [1] * SHIFTED_DIMENSION), evaluate, objectives=objectives, **corners
    )


def _unshifted(function: str) -> tuple[Callable[[Any], Outputs], int, Callable[[np.ndarray], np.ndarray]]:
    """The function, its number of objectives, and its distance variables at offsets from the optimum."""
    from pymoo.problems import get_problem

    name, _, objectives = function.partition("-")
    host = get_problem(name, n_var=SHIFTED_DIMENSION, **({"n_obj": int(objectives)} if objectives else {}))

    def place(offsets: np.ndarray) -> np.ndarray:
        if name == "zdt4":
            return 10 * offsets
        return np.abs(offsets) if name.startswith("zdt") or name in ("dtlz6", "dtlz7") else 0.5 + offsets

    return pymoo_outputs(host), host.n_obj, place


@cache
def _true_front(function: str) -> dict[str, Any]:
    """The corners and the volume of an even sample of the points whose distance variables are optimal."""
    from scipy.stats import qmc

    host, objectives, place = _unshifted(function)
    sample = qmc.Sobol(objectives - 1, scramble=False).random(_FRONT_SAMPLES)
    position = np.vstack([sample, list(np.ndindex(*[2] * (objectives - 1)))])
    distance = place(np.zeros((len(position), SHIFTED_DIMENSION - objectives + 1)))
    front = moocore.filter_dominated(host(np.hstack([position, distance])).objectives)
    ideal, nadir = front.min(axis=0), front.max(axis=0)
    known = volume((front - ideal) / (nadir - ideal), FrontProblem.reference)
    return {"ideal": ideal, "nadir": nadir, "known_volume": known}


def constrained(function: str, dimension: int, instance: int) -> FrontProblem:
    from pymoo.problems import get_problem

    host = get_problem(function)
    ideal, nadir = _CORNERS[function]
    return FrontProblem(
        box(host.xl, host.xu),
        pymoo_outputs(host),
        objectives=host.n_obj,
        inequalities=host.n_ieq_constr,
        ideal=ideal,
        nadir=nadir,
    )


def accuracy_and_cost(function: str, dimension: int, instance: int) -> FrontProblem:
    """A fixed random sample gives the corners. The nadir has its median accuracy and its largest cost.

    Where most of the sample is equally accurate, the nadir is still 1% less accurate than the ideal.
    """
    task = yahpo.Task(function)
    sample = task.random_results()
    ideal = sample.min(axis=0)
    worst_accuracy = max(np.median(sample[:, 0]), ideal[0] + 0.01 * abs(ideal[0]))
    nadir = (worst_accuracy, sample[:, 1].max())
    return FrontProblem(
        task.variables, lambda points: outputs(task.results(points)), objectives=2, ideal=ideal, nadir=nadir
    )


def trade_offs(use: str) -> Suite:
    functions = yahpo.tasks(use, lcbench=1, rbv2_xgboost=1, rbv2_rpart=1)
    return Suite("accuracy-cost", accuracy_and_cost, functions, meter=FrontMeter, check=yahpo.check)


_ZDT = tuple(f"zdt{number}" for number in (1, 2, 3, 4, 6))
_DTLZ = tuple(f"dtlz{number}-{objectives}" for objectives in (3, 5) for number in range(1, 8))

BIOBJ = Suite("bbob-biobj", biobj, tuple(map(str, range(1, 56))), meter=FrontMeter)
SHIFTED = Suite("zdt-dtlz", shifted, _ZDT + _DTLZ, meter=FrontMeter)
CONSTRAINED = Suite("constrained-fronts", constrained, tuple(_CORNERS), meter=FrontMeter)
