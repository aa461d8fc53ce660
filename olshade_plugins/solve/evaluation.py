"""Calling the user's function and constraints, here or on a worker."""

from collections.abc import Callable, Iterable
from time import perf_counter
from typing import Any

import numpy as np

from ..core.numerics.losses import Loss
from ..core.types import Floats
from ..results.coercion import as_constraints, as_tolerance
from ..results.outcomes import (
    Outcomes,
    equality_blocks,
    extras_of,
    summed_violations,
    unpack,
    unpack_residuals,
)
from ..space.encoding import copy_of
from .errors import Catch, add_note, as_classes, describe
from .limited import Limited

Function = Callable[[Any], Any]
Functions = Function | Iterable[Function] | None

_RESULT, _CONSTRAINT = "The objective's result", "A constraint's result"
_IF_SEVERAL = (
    "minimize takes a single objective: for a fit's residuals use least_squares, "
    "and for several objectives pareto_search."
)


class _Caught(Exception):
    """A user's function raised what `catch` names. Our own refusals of its results never become this."""


class Objective:
    """A function with its constraints. Each gets its own copy of the points, which it may overwrite.

    Raises:
        TypeError, ValueError: What should be a function is none, or the tolerance or `catch` is wrong.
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
        catch: Catch = (),
        loss: Loss | None = None,
        permutation_keys: tuple[Any, ...] = (),
    ) -> None:
        if not callable(function):
            raise TypeError(f"fun is {function!r}: it must be a function.")
        self.function, self.vectorized, self.several = function, vectorized, several
        self.constraints = _listed("constraints", constraints)
        self.equalities = _listed("equalities", equalities)
        self.tolerance = as_tolerance(tolerance)
        self.catch = as_classes(catch)
        self._permutation_keys = permutation_keys
        self.loss = loss
        """It is given if the function returns residuals."""
        self.limited = {
            place: each for place, each in enumerate(self.constraints) if isinstance(each, Limited)
        }

    @property
    def is_plain(self) -> bool:
        """Whether a float from `call(function, x)` is all that there is to an evaluation."""
        return not (
            self.constraints or self.equalities or self.vectorized or self.several or self.catch or self.loss
        )

    @property
    def has_linear_limits(self) -> bool:
        """Whether any of the constraints is a `LinearConstraint` of SciPy."""
        return any(each.matrix is not None for each in self.limited.values())

    def __call__(self, rows: Any) -> Outcomes:
        """Evaluate rows of x. There is one row, unless it is vectorized.

        Vectorized functions of named variables get a dictionary of columns in place of rows.
        """
        count = count_of(rows)
        x, began = rows if self.vectorized else rows[0], perf_counter()
        try:
            outcomes = self.completed(x, count, self.call(self.function, x))
        except _Caught as caught:
            outcomes = Outcomes.failure(count, str(caught))
        outcomes.durations = (perf_counter() - began) / count
        return outcomes

    def call(self, function: Function, x: Any) -> Any:
        """Call one of the user's functions on a copy of x."""
        if self.vectorized and isinstance(x, dict):
            copy = {name: column.copy() for name, column in x.items()}
        else:
            copy = copy_of(x, self._permutation_keys) if self._permutation_keys else x.copy()
        try:
            return function(copy)
        except self.catch as error:
            raise _Caught(describe(error)) from None
        except Exception as error:
            add_note(
                error,
                f"This was raised at x = {x!r:.500}. To count such a point as a failure and go on, "
                f"pass catch=({type(error).__name__},), or return NaN there.",
            )
            raise

    def completed(self, x: Any, count: int, given: Any) -> Outcomes:
        """Check what the function gave, and call the constraints."""
        residuals = None
        if self.loss is not None:
            given, residuals = unpack_residuals("The residuals", given, count, self.loss)
        values, own_constraints, own_equalities = unpack(_RESULT, given, count, self.several, _IF_SEVERAL)
        extras = extras_of(given, count)
        has_own = own_constraints.size or own_equalities.size
        if not (self.constraints or self.equalities or has_own):
            return Outcomes(values, residuals=residuals, extras=extras)
        judged = [
            self._judged(place, as_constraints(_CONSTRAINT, self.call(constraint, x), count))
            for place, constraint in enumerate(self.constraints)
        ]
        signed = {
            place: as_constraints("An equality's result", self.call(each, x), count)
            for place, each in enumerate(self.equalities, len(judged))
        }
        # An `Outcome`'s two blocks come last, so that the others keep their places without one.
        others = {len(judged) + len(signed): own_constraints} if has_own else {}
        if own_equalities.size:
            signed[len(judged) + len(signed) + 1] = own_equalities
        if signed:
            others |= zip(signed, equality_blocks(list(signed.values()), self.tolerance), strict=True)
        judged += [(others[place], summed_violations(others[place])) for place in sorted(others)]
        blocks, parts = zip(*judged, strict=True)
        # Summed function by function, a violation does not depend on the order in which columns appeared.
        violations = parts[0] if len(parts) == 1 else summed_violations(np.array(parts).T)
        return Outcomes(values, blocks, violations, equalities=signed, residuals=residuals, extras=extras)

    def _judged(self, place: int, block: Floats) -> tuple[Floats, Floats]:
        return (
            self.limited[place].judge(block) if place in self.limited else (block, summed_violations(block))
        )


def count_of(rows: Any) -> int:
    """Count the points in what an `Objective` takes."""
    return len(next(iter(rows.values())) if isinstance(rows, dict) else rows)


def _listed(name: str, given: Functions) -> tuple[Function, ...]:
    listed = () if given is None else tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(map(callable, listed)):
        linear = any(type(each).__name__ in ("Linear", "LinearConstraint") for each in listed)
        advice = " Pass a linear constraint as known_constraints." * linear
        raise TypeError(f"{name} is {given!r:.200}: it must be a function or a list of functions.{advice}")
    return listed
