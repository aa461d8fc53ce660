"""The optimizers under test, each behind the same call."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from benchmarks.objective import Objective


class Unavailable(Exception):
    """An optimizer or a problem cannot run in this environment. The message says what it needs."""


@dataclass(frozen=True, eq=False)
class Optimizer:
    """`solve(objective, seed)` spends the objective's budget and returns its answer.

    The answer is read only under noise; otherwise the best value seen counts. An
    `anytime` optimizer ignores its budget, so one long run also gives the results at smaller ones.
    `check` raises `Unavailable` if it cannot run here.
    """

    name: str
    solve: Callable[[Objective, int], Any]
    anytime: bool = False
    ours: bool = False
    check: Callable[[], None] | None = None
