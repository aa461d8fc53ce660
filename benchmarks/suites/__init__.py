"""Test problems, by suite."""

from collections.abc import Callable
from dataclasses import dataclass

from benchmarks.problem import Problem


@dataclass(frozen=True)
class Suite:
    """`problem(function, dimension, instance)` builds one problem. Results are stored under `name`.

    On the functions in `curves`, a run also keeps its progress. With `scores_answer`, what counts is
    the point that an optimizer returns, and not the best value that it saw.
    """

    name: str
    problem: Callable[[str, int, int], Problem]
    functions: tuple[str, ...]
    curves: tuple[str, ...] = ()
    scores_answer: bool = False
