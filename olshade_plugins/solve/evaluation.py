"""Calling the user's function and constraints, here or on a worker."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..coercion import as_constraints, as_tolerance, as_values, as_vectors
from ..core.ordering import UNEVALUATED
from ..core.types import Floats
from ..outcomes import Outcomes, equality_blocks, summed_violations
from .limited import Limited

Function = Callable[[NDArray[Any]], Any]
Functions = Function | Iterable[Function] | None

_RESULT, _CONSTRAINT = "The objective's result", "A constraint's result"
_IF_SEVERAL = "minimize takes a single objective: for several, use pareto_search."


class Objective:
    """A function with its constraints. Each gets its own copy of the points, which it may overwrite.

    Raises:
        TypeError, ValueError: What should be a function is none, or the tolerance is wrong.
    """

    def __init__(
        self,
        function: Function,
        constraints: Functions,
        equalities: Functions,
        tolerance: Any,
        *,
        vectorized: bool,
        several: bool,
    ) -> None:
        if not callable(function):
            raise TypeError(f"fun is {function!r}: it must be a function.")
        self.function, self.vectorized, self.several = function, vectorized, several
        self.constraints = _listed("constraints", constraints)
        self.equalities = _listed("equalities", equalities)
        self.tolerance = as_tolerance(tolerance)
        self.limited = {
            place: each for place, each in enumerate(self.constraints) if isinstance(each, Limited)
        }
        guards = [pair for pair in self.limited.items() if np.any(pair[1].kept)]
        self._guards = sorted(guards, key=lambda pair: pair[1].matrix is None)
        """The constraints that decide whether the objective is called, the linear ones first."""

    @property
    def is_plain(self) -> bool:
        """Whether `value` gives all that a call would."""
        return not (self.constraints or self.equalities or self.vectorized or self.several)

    def __call__(self, rows: NDArray[Any]) -> Outcomes:
        """Evaluate rows of x. There is one row, unless it is vectorized and nothing is kept feasible."""
        x, count = rows if self.vectorized else rows[0], len(rows)
        returned: dict[int, Floats] = {}
        for place, guard in self._guards:
            returned[place] = as_constraints(_CONSTRAINT, guard(x.copy()), count)
            if guard.forbids(returned[place]):
                return self._rejection(x, returned)
        given = self.function(x.copy())
        values = (
            as_vectors(_RESULT, given, count)
            if self.several
            else as_values(_RESULT, given, count, _IF_SEVERAL)
        )
        if not (self.constraints or self.equalities):
            return Outcomes(values)
        for place, constraint in enumerate(self.constraints):
            if place not in returned:
                returned[place] = as_constraints(_CONSTRAINT, constraint(x.copy()), count)
        judged = [self._judged(place, returned[place]) for place in range(len(self.constraints))]
        if self.equalities:
            errors = [
                as_constraints("An equality's result", each(x.copy()), count) for each in self.equalities
            ]
            judged += [(block, summed_violations(block)) for block in equality_blocks(errors, self.tolerance)]
        blocks, violations = zip(*judged, strict=True)
        # Summed function by function, a violation does not depend on the order in which columns appeared.
        return Outcomes(values, blocks, violations[0] if len(blocks) == 1 else np.sum(violations, axis=0))

    def value(self, x: NDArray[Any]) -> float:
        """Give the value alone of one x, at less cost than a call."""
        value = self.function(x.copy())
        return value if isinstance(value, float) else as_values(_RESULT, value, 1, _IF_SEVERAL)[0]

    def _judged(self, place: int, block: Floats) -> tuple[Floats, Floats]:
        return (
            self.limited[place].judge(block) if place in self.limited else (block, summed_violations(block))
        )

    def _rejection(self, x: NDArray[Any], returned: dict[int, Floats]) -> Outcomes:
        """Tell of a point outside a guard. Like the objective, other functions may be undefined there."""
        blocks, violation = [np.empty((1, 0))] * len(self.constraints), np.zeros(1)
        for place, each in self.limited.items():
            if place in returned or each.matrix is not None:
                values = returned[place] if place in returned else as_constraints(_CONSTRAINT, each(x), 1)
                blocks[place], part = each.judge(values)
                violation += part
        return Outcomes(np.array([UNEVALUATED]), blocks, violation, rejected=True)


def _listed(name: str, given: Functions) -> tuple[Function, ...]:
    listed = () if given is None else tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(map(callable, listed)):
        raise TypeError(f"{name} is {given!r}: it must be a function or a list of functions.")
    return listed
