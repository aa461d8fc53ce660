"""What a search has found."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from .core.plain import stored_as
from .core.types import Floats


@stored_as("olshade_plugins")
@dataclass(frozen=True, eq=False)
class Result:
    """The best point so far. `minimize` and `OLSHADE.best` make these.

    Attributes:
        x: The point: an array of floats, or of Python objects if the space has categories.
        fun: Its value. It is NaN or infinite only if every evaluation failed.
        violation: The sum of its positive constraint values, and of how far its equalities are past
            their tolerance: 0 if it is feasible.
        nfev: How many results have been told.
        phase: The search's present phase: "init", "conservative" or "greedy".
        message: Why the search stopped, or that it has not.
        standard_error: Of `fun`, with `Settings(noisy=True)`: `x` is then the point believed best, and `fun`
            the mean of fresh evaluations there. It is NaN until there are any, and 0 without noise.
    """

    x: NDArray[Any]
    fun: float
    violation: float
    nfev: int
    phase: str
    message: str
    _history: Floats = field(repr=False)
    standard_error: float = 0.0

    @property
    def success(self) -> bool:
        """Whether the point is feasible and its value finite."""
        return self.violation == 0.0 and abs(self.fun) < float("inf")


@stored_as("olshade_plugins")
@dataclass(frozen=True, eq=False)
class ParetoResult:
    """The feasible points that no other dominates. `pareto_search` and `OLSHADE.front` make these.

    Past 1,000 points the most crowded leave, but never an objective's best.

    Attributes:
        x: An (n, D) array, sorted by the first objective. It is empty until a point is feasible.
        fun: Their values, an (n, M) array.
        nfev: How many results have been told.
        phase: The search's present phase: "init", "conservative" or "greedy".
        message: Why the search stopped, or that it has not.
    """

    x: NDArray[Any]
    fun: Floats
    nfev: int
    phase: str
    message: str
    _history: Floats = field(repr=False)

    @property
    def success(self) -> bool:
        """Whether the front has a point."""
        return len(self.fun) > 0
