"""A pymoo problem's variables as a `Space`, and its `X` to and from the space's numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pymoo.core import variable as theirs

from ..core.options import limits
from ..core.types import Floats
from ..known import Known, KnownConstraints, checked
from ..space.encoding import Space
from ..space.numbers import as_numbers
from ..space.variables import Categorical, Float, Integer, Permutation, Variable
from . import kinds


class Encoding:
    """How one problem writes a point: as an array of its `vtype`, or as a dictionary if it has `vars`.

    A `kind` overrules the `vtype`. Bits need no bounds, and a permutation ignores them.
    """

    def __init__(self, problem: Any, kind: str | None = None) -> None:
        if problem.n_var < 1:
            raise ValueError(f"The problem's n_var is {problem.n_var}: give at least one variable.")
        limits.check_variables(problem.n_var)
        named: Any = getattr(problem, "vars", None)
        self._names = None if named is None else list(named)
        self.is_permutation = kind in kinds.PERMUTATIONS
        first_item = kinds.PERMUTATIONS.index(kind) if self.is_permutation else None
        self._first_item, self._width = first_item, problem.n_var
        self._dtype = bool if kind == kinds.BITS else int if kind else kinds.type_of(problem) or float
        binary = self._dtype is bool or kind == kinds.ZEROS_AND_ONES
        box = _box(problem, binary) if named is None and first_item is None else None
        if first_item is not None:
            named = {"X": Permutation(problem.n_var)}
        elif box is not None:
            named = dict(enumerate(_box_variables(*box, whole=self._dtype is not float)))
        self.space = Space([_variable(name, variable) for name, variable in named.items()])
        self._box = box or (self.space.low, self.space.high)

    def decode(self, numbers: Floats) -> list[Any]:
        """Turn rows of numbers into one `X` each."""
        if self._names is None:
            if self._dtype is not float:
                numbers = np.clip(numbers.round(), self.space.low, self.space.high) + (self._first_item or 0)
            return [row.astype(self._dtype) for row in numbers]
        named = list(zip(self._names, self.space.variables, self.space.places, strict=True))
        return [{name: _value(variable, row[at]) for name, variable, at in named} for row in numbers.tolist()]

    def encode(self, individuals: Sequence[Any]) -> Floats:
        """Turn individuals' `X` into rows of numbers."""
        if self._names is not None:
            return np.array([self._named_numbers(each.X, self._names) for each in individuals])
        numbers = as_numbers("X", [each.X for each in individuals])
        if numbers.shape != (len(individuals), self._width):
            raise ValueError(f"X has the shape {numbers.shape}: the problem has {self._width} variables.")
        return numbers - self._first_item if self._first_item else numbers

    def gate(self, given: Known) -> KnownConstraints | None:
        """Read `known_constraints`, whose functions take one `X`."""
        known = checked(given)
        return KnownConstraints(self.space, known, keys=self._names, x_of=self.decode) if known else None

    def check_bounds(self, name: str, numbers: Floats) -> None:
        """Refuse rows, called `name` in the error, that are out of bounds or no permutations."""
        if (first := self._first_item) is not None:
            for row in numbers[(np.sort(numbers, axis=1) != np.arange(self._width)).any(axis=1)]:
                raise ValueError(
                    f"{name} has {(row + first).tolist()!r:.200}: it must be a permutation, "
                    f"with each of {first} to {first + self._width - 1} once."
                )
        low, high = self._box
        outside = ~((low <= numbers) & (numbers <= high))
        if outside.any():
            row, column = np.argwhere(outside)[0]
            raise ValueError(
                f"{name} has {numbers[row, column]} for variable {column}: it must be between "
                f"{low[column]} and {high[column]}."
            )

    def _named_numbers(self, x: Any, names: list[Any]) -> Floats:
        if not isinstance(x, Mapping) or any(name not in x for name in names):
            raise ValueError(f"X is {x!r}: it must be a dictionary with the keys {names}.")
        values = (self.space.number_of(index, x[name], f"X[{name!r}]") for index, name in enumerate(names))
        return np.hstack(list(values), dtype=float)


def _box(problem: Any, binary: bool) -> tuple[Floats, Floats]:
    if not problem.has_bounds():
        if binary:
            return np.zeros(problem.n_var), np.ones(problem.n_var)
        raise ValueError("The problem has no bounds: OLSHADE-CS needs both xl and xu.")
    low, high = np.asarray(problem.xl, dtype=float), np.asarray(problem.xu, dtype=float)
    if {low.shape, high.shape} - {(), (1,), (problem.n_var,)}:
        raise ValueError(f"xl and xu have the shapes {low.shape} and {high.shape}: n_var is {problem.n_var}.")
    if binary:
        low, high = np.maximum(low, 0.0), np.minimum(high, 1.0)
    return np.broadcast_to(low, problem.n_var), np.broadcast_to(high, problem.n_var)


def _box_variables(low: Floats, high: Floats, whole: bool) -> list[Any]:
    if whole:
        low, high = np.ceil(low), np.floor(high)
    pairs = zip(low.tolist(), high.tolist(), strict=True)
    return [(theirs.Integer if whole else theirs.Real)(bounds=pair) for pair in pairs]


def _variable(name: Any, variable: Any) -> Variable:
    if isinstance(variable, Permutation):
        return variable
    try:
        if isinstance(variable, theirs.Binary):
            return Categorical([False, True])
        if isinstance(variable, theirs.Choice):
            return Categorical(variable.options)
        if isinstance(variable, theirs.Integer):
            return Integer(*variable.bounds)
        if isinstance(variable, theirs.Real):
            return Float(*variable.bounds)
    except (TypeError, ValueError) as error:
        raise type(error)(f"The problem's variable {name!r} cannot be searched. {error}") from None
    raise TypeError(
        f"The variable {name!r} is {variable!r}: it must be a Real, Integer, Binary or Choice, "
        "or a Permutation of olshade_plugins."
    )


def _value(variable: Variable, numbers: list[float]) -> Any:
    if isinstance(variable, Permutation):
        return np.array(numbers, dtype=int)
    if isinstance(variable, Categorical):
        return variable.choices[int(numbers[0])]
    return int(numbers[0]) if isinstance(variable, Integer) else numbers[0]
