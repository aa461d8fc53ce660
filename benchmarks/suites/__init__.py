"""Test problems, by suite."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from benchmarks.problem import Problem


@dataclass(frozen=True)
class Suite:
    """`problem(function, dimension, instance)` builds one problem. Results are stored under `name`.

    On the functions in `curves`, a run also keeps its progress. With `scores_answer`, what counts is
    the point that an optimizer returns, and not the best value that it saw. With `per_variable`, a
    budget counts evaluations for each variable.

    `meter(problem, budget, checkpoints)` replaces the plain `Objective`, and its `outcome(checkpoint)` is
    stored. `check(function)` raises `Unavailable` if that problem cannot be built here.
    """

    name: str
    problem: Callable[[str, int, int], Problem]
    functions: tuple[str, ...]
    curves: tuple[str, ...] = ()
    scores_answer: bool = False
    per_variable: bool = False
    meter: Callable[[Any, int, Iterable[int]], Any] | None = None
    check: Callable[[str], None] | None = None
