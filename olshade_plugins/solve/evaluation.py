"""Calling the user's function and constraints, here or on a worker."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..coercion import as_values, as_violations
from ..core.types import Floats

Function = Callable[[NDArray[Any]], Any]


@dataclass(frozen=True)
class Objective:
    """A function with its constraints. Each gets its own copy of the points, which it may overwrite."""

    function: Function
    constraints: tuple[Function, ...]
    vectorized: bool

    @classmethod
    def of(
        cls, function: Function, constraints: Function | Iterable[Function] | None, vectorized: bool
    ) -> "Objective":
        """Check that all that should be callable is."""
        if not callable(function):
            raise TypeError(f"fun is {function!r}: it must be a function.")
        listed = (
            ()
            if constraints is None
            else tuple(constraints)
            if isinstance(constraints, Iterable)
            else (constraints,)
        )
        if not all(map(callable, listed)):
            raise TypeError(f"constraints is {constraints!r}: it must be a function or a list of functions.")
        return cls(function, listed, vectorized)

    def __call__(self, rows: NDArray[Any]) -> tuple[Floats, Floats | None]:
        """Give the values and violations of rows of x. Unless it is vectorized, there is one row."""
        x = rows if self.vectorized else rows[0]
        values = as_values("The objective's result", self.function(x.copy()), len(rows))
        if not self.constraints:
            return values, None
        parts = [
            as_violations("A constraint's result", each(x.copy()), len(rows)) for each in self.constraints
        ]
        return values, np.sum(parts, axis=0)

    def value(self, x: NDArray[Any]) -> float:
        """Give the value alone of one x, at less cost than a call."""
        value = self.function(x.copy())
        return value if isinstance(value, float) else as_values("The objective's result", value, 1)[0]
