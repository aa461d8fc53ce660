"""Reading from a pymoo termination how many evaluations it allows, and how large a generation must be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pymoo.core.problem import LoopedElementwiseEvaluation
from pymoo.core.termination import NoTermination, TerminateIfAll, TerminateIfAny
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultTermination
from pymoo.termination.fmin import MinimumFunctionValueTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination
from pymoo.termination.robust import RobustTermination

from ..core.options import limits

# A steady generation has the size of pymoo's own algorithms, or less to fit this many into the budget.
_USUAL_SIZE, _LEAST_SIZE, _LEAST_GENERATIONS = 100, 10, 50
_BLIND_TO_GENERATIONS = (
    MaximumFunctionCallTermination,
    MinimumFunctionValueTermination,
    NoTermination,
    TimeBasedTermination,
)


@dataclass(frozen=True)
class Pace:
    """The generations and evaluations so far, and the size of each generation to come."""

    generations: int
    evaluations: int
    size: int


def evaluation_limit(termination: Any, pace: Pace | None = None) -> float:
    """Give the total at which `termination` is sure to stop, or infinity.

    Generations are converted to evaluations by `pace`. Without one, they set no limit.
    """
    if isinstance(termination, MaximumFunctionCallTermination):
        return _limit("n_eval", termination.n_max_evals)
    if isinstance(termination, MaximumGenerationTermination):
        generations = _limit("n_gen", termination.n_max_gen)
        return pace.evaluations + (generations - pace.generations) * pace.size if pace else math.inf
    if isinstance(termination, RobustTermination):
        delay = (termination.history.size - 1) * pace.size if pace else 0
        return evaluation_limit(termination.termination, pace) + delay
    totals = [evaluation_limit(part, pace) for part in _parts(termination) or ()]
    return (max if isinstance(termination, TerminateIfAll) else min)(totals, default=math.inf)


def steady_size(termination: Any, problem: Any) -> int | None:
    """Give the size of every generation, if the termination counts them or parallel workers share them."""
    parallel = problem.elementwise and not isinstance(problem.elementwise_runner, LoopedElementwiseEvaluation)
    if not (parallel or _counts_generations(termination)):
        return None
    return int(max(_LEAST_SIZE, min(_USUAL_SIZE, evaluation_limit(termination) / _LEAST_GENERATIONS)))


def _counts_generations(termination: Any) -> bool:
    """Whether the size of a generation changes when `termination` stops. An unknown kind is taken to."""
    if isinstance(termination, MaximumGenerationTermination):
        return _limit("n_gen", termination.n_max_gen) < math.inf
    if (parts := _parts(termination)) is not None:
        return any(map(_counts_generations, parts))
    return not isinstance(termination, _BLIND_TO_GENERATIONS)


def _parts(termination: Any) -> Sequence[Any] | None:
    if isinstance(termination, TerminationCollection):
        return termination.terminations
    if isinstance(termination, TerminateIfAny | TerminateIfAll | DefaultTermination):
        return termination.criteria
    return None


def _limit(name: str, given: float | None) -> float:
    if given is None or given > limits.BUDGET:  # Such as sys.maxsize, which stands for no limit.
        return math.inf
    if not given >= 1:
        raise ValueError(f"The termination's {name} is {given!r}: it must be at least 1.")
    return math.ceil(given)
