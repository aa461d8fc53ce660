"""BBOB's 24 functions: plain and noisy from `ioh`, and mixed-integer from COCO."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import cocoex
import ioh
import numpy as np

from benchmarks.problem import Problem, box
from benchmarks.suites import Suite

FUNCTIONS = tuple(str(number) for number in range(1, 25))
GROUPS = {
    "separable": FUNCTIONS[:5],
    "moderate": FUNCTIONS[5:9],
    "ill-conditioned": FUNCTIONS[9:14],
    "multimodal": FUNCTIONS[14:19],
    "weakly structured": FUNCTIONS[19:],
}
NOISE = 0.1


def plain(function: str, dimension: int, instance: int) -> Problem:
    source = ioh.get_problem(int(function), instance, dimension)
    return Problem(box(source.bounds.lb, source.bounds.ub), source, source.optimum.y)


def noisy(function: str, dimension: int, instance: int, deviation: float = NOISE) -> Problem:
    """Multiply the error by exp(deviation * N(0, 1)), the form of BBOB's own Gaussian noise."""
    problem = plain(function, dimension, instance)
    rng = np.random.default_rng([int(function), dimension, instance])

    def evaluate(points: Any) -> np.ndarray:
        errors = np.asarray(problem.evaluate(points)) - problem.optimum
        return problem.optimum + errors * rng.lognormal(0.0, deviation, len(errors))

    return replace(problem, evaluate=evaluate, truth=problem.evaluate)


def many_affine(function: str, dimension: int, instance: int) -> Problem:
    """MA-BBOB (Vermetten, Ye, Bäck and Doerr, 2023): a blend of BBOB's functions around one random optimum.

    `function` is the number of the blend, so runs differ by seed alone.
    """
    source = ioh.problem.ManyAffine(int(function), dimension)
    return Problem(box(source.bounds.lb, source.bounds.ub), source, source.optimum.y)


def mixint(function: str, dimension: int, instance: int) -> Problem:
    """COCO's bbob-mixint, where four fifths of the variables are integers of 2 to 16 values."""
    selection = f"dimensions: {dimension} function_indices: {function}"
    source = cocoex.Suite("bbob-mixint", f"instances: {instance}", selection)[0]
    return Problem(
        box(source.lower_bounds, source.upper_bounds, source.number_of_integer_variables),
        lambda points: [source(np.asarray(point, dtype=float)) for point in points],
        float(source(best_point(source))),
    )


def best_point(source: Any) -> np.ndarray:
    """COCO gives out an optimum only by writing it to a file in the working directory."""
    with scratch_directory():
        source._best_parameter("print")
        return np.loadtxt("._bbob_problem_best_parameter.txt")


@contextmanager
def scratch_directory() -> Iterator[None]:
    home = os.getcwd()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        try:
            yield
        finally:
            os.chdir(home)


BBOB = Suite("bbob", plain, FUNCTIONS)
NOISY = Suite("noisy", noisy, FUNCTIONS, scores_answer=True)
MIXINT = Suite("mixint", mixint, FUNCTIONS)
MANY_AFFINE, MANY_AFFINE_TUNING = (
    Suite("ma-bbob", many_affine, tuple(map(str, range(first, first + 24)))) for first in (101, 1)
)
