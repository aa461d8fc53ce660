"""What every suite hands to every optimizer: variables, and a function of a batch of points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Variable:
    """A float, an integer or, given `choices`, a category.

    `when` makes it conditional: it matters only while the named earlier variable has one of those values.
    """

    name: str
    low: float = 0.0
    high: float = 1.0
    integer: bool = False
    log: bool = False
    choices: tuple[Any, ...] = ()
    when: tuple[str, tuple[Any, ...]] | None = None


@dataclass(frozen=True)
class Problem:
    """A minimisation problem.

    With a known `optimum`, results are errors above it. A noisy problem has a `truth`, the function
    without its noise.
    """

    variables: tuple[Variable, ...]
    evaluate: Callable[[Any], Any]
    optimum: float | None = None
    truth: Callable[[Any], Any] | None = None

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(variable.low, variable.high) for variable in self.variables]

    @property
    def corners(self) -> np.ndarray:
        """The lower and the upper bounds, as two rows."""
        return np.array(self.bounds).T

    @property
    def is_box(self) -> bool:
        return not any(variable.integer or variable.log or variable.choices for variable in self.variables)


def box(lower: Sequence[float], upper: Sequence[float], integers: int = 0) -> tuple[Variable, ...]:
    """Variables between two corners, the first `integers` of them whole numbers."""
    return tuple(
        Variable(f"x{index}", float(low), float(high), integer=index < integers)
        for index, (low, high) in enumerate(zip(lower, upper, strict=True))
    )


def random_points(variables: Sequence[Variable], count: int) -> list[Any]:
    """A fixed sample, which is uniform on each variable's own scale."""
    rng = np.random.default_rng(0)

    def column(variable: Variable) -> list[Any]:
        if variable.choices:
            return [variable.choices[index] for index in rng.choice(len(variable.choices), count)]
        forth, back = (np.log, np.exp) if variable.log else (np.asarray, np.asarray)
        values = back(rng.uniform(forth(variable.low), forth(variable.high), count))
        return (values.round() if variable.integer else values).tolist()

    return list(zip(*map(column, variables), strict=True))
