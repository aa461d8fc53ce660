"""What the user told a chain or a portfolio, which passes on only one penalised score.

That score has lost the several losses and the constraints, and its penalty is often 0. Nevergrad has no hook
for them, but the outer optimizer's `tell` is still running, so they are read from its variables.
"""

import inspect
import math
from dataclasses import dataclass
from typing import Any

from nevergrad.optimization.base import Optimizer

from .losses import CLIPPED_LOSS

TELL_VARIABLES = "self candidate loss constraint_violation violation"


@dataclass(frozen=True)
class Relayed:
    """The arguments of the user's own `tell`."""

    loss: Any
    constraint_violation: Any


def relayed(candidate: Any, score: Any) -> Relayed | None:
    """Find the user's `tell` that passes `score` on for `candidate`. Give None if the user called us."""
    outermost, frame = None, inspect.currentframe()
    while frame is not None:
        if frame.f_code is Optimizer.tell.__code__ and frame.f_locals["candidate"] is candidate:
            outermost = frame.f_locals
        frame = frame.f_back
    if outermost is None or not isinstance(score, float):
        return None
    passed = outermost["loss"]
    if score != passed and passed < CLIPPED_LOSS:  # Someone between has a score of their own.
        return None
    if outermost["self"].num_objectives > 1:
        return Relayed(candidate.losses, outermost["constraint_violation"])
    # A member that was told before us has put the penalised score in the candidate.
    overwritten = candidate.loss in (passed, CLIPPED_LOSS)
    loss = passed - outermost.get("violation", 0.0) if overwritten else candidate.loss
    failed = math.isclose(loss, CLIPPED_LOSS)
    return Relayed(math.nan if failed else loss, outermost["constraint_violation"])
