"""`known_constraints` over a study's space, in the parameters' own units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution

from ..core import Batch, Results, State
from ..core.types import Floats
from ..known import KnownConstraints
from ..known.linear import Linear, with_names
from ..space.encoding import Space
from ..space.variables import Float, Integer, Variable
from .distributions import RANGES, Parameter
from .transform import Transform
from .trials import Observation


class StudyGate:
    """Keeps the `declared` parameters of every proposal within known constraints.

    Its space has the transform's axes, but a value on a grid is its own number there, and not a count.

    Raises:
        TypeError, ValueError: A `Linear` does not fit the declared parameters, or no point meets them all.
    """

    def __init__(
        self,
        given: Sequence[Any],
        declared: Mapping[str, BaseDistribution],
        transform: Transform,
        state: State,
    ) -> None:
        self._declared = {name: Parameter(name, distribution) for name, distribution in declared.items()}
        self._columns = {name: transform.names.index(name) for name in declared}
        pairs = zip(transform.names, transform.variables, strict=True)
        self._space = Space([_in_own_units(declared.get(name), variable) for name, variable in pairs])
        given = [with_names(each, list(declared)) if isinstance(each, Linear) else each for each in given]
        keys = [name if name in declared else None for name in transform.names]
        self._known = KnownConstraints(self._space, given, keys=keys, x_of=self._params_of)
        self._known.prepare(state, self._space.low[None][:0])

    @classmethod
    def over(cls, given: Sequence[Any], declared: Mapping[str, BaseDistribution]) -> "StudyGate":
        """Give the gate of the declared parameters alone, which serves no search."""
        transform = Transform(declared)
        return cls(given, declared, transform, State.start(transform.axes, seed=0))

    def admit(self, state: State, batch: Batch, awaited: set[float]) -> tuple[Batch, list[dict[str, Any]]]:
        """Give the batch at allowed points, and their parameters. `awaited` is as before it was proposed."""
        # Whatever the gate remembered would differ between workers, and after a resume.
        self._known.given, self._known.ran_out = awaited, False
        spots = self._known.admit(state, batch.points, batch.tickets)[0]
        points, numbers = np.array([spot.point for spot in spots]), np.array([spot.item for spot in spots])
        return replace(batch, points=points), self._params_of(numbers)

    def judged(self, trials: Sequence[Observation], results: Results) -> Results:
        """Add the known constraints to trials' results. One that lacks a parameter is taken to meet them."""
        numbers = self._numbers_of([trial.params for trial in trials])
        constraints, violations = self._known.joined(numbers, results.constraints, results.violations)
        return replace(results, constraints=constraints, violations=violations)

    def violation(self, params: dict[str, Any]) -> float:
        """Say by how much some parameters break the constraints: 0 if they do not, or if one is missing."""
        return float(self._known.judge(self._numbers_of([params]), told=True)[1][0])

    def completed(self, proposed: dict[str, Any], imposed: dict[str, Any]) -> dict[str, Any] | None:
        """Move the proposed values until they meet the constraints with the imposed ones, if that can be."""
        if not self.violation(params := proposed | imposed):
            return {}
        held = np.zeros(len(self._space.low), bool)
        held[[column for name, column in self._columns.items() if name in imposed]] = True
        numbers = self._known.completed(self._numbers_of([params])[0], held)
        return None if numbers is None else self._params_of(numbers[None])[0]

    def _numbers_of(self, rows: Sequence[dict[str, Any]]) -> Floats:
        numbers = np.tile(self._space.low, (len(rows), 1))
        for name, column in self._columns.items():
            numbers[:, column] = [self._number_of(name, params) for params in rows]
        return numbers

    def _number_of(self, name: str, params: dict[str, Any]) -> float:
        parameter = self._declared[name]
        number = parameter.number_of(params[name]) if name in params else math.nan
        is_range = isinstance(parameter.distribution, RANGES)
        return float(params[name]) if is_range and not math.isnan(number) else number

    def _params_of(self, numbers: Floats) -> list[dict[str, Any]]:
        return [
            {name: _value_of(self._declared[name], row[column]) for name, column in self._columns.items()}
            for row in numbers.tolist()
        ]


def _in_own_units(distribution: BaseDistribution | None, variable: Variable) -> Variable:
    if isinstance(distribution, IntDistribution) and not distribution.log:
        return Integer(distribution.low, distribution.high, step=distribution.step)
    if isinstance(distribution, FloatDistribution) and distribution.step is not None:
        return Float(distribution.low, distribution.high, step=distribution.step)
    return variable


def _value_of(parameter: Parameter, number: float) -> Any:
    if isinstance(parameter.distribution, RANGES):
        return round(number) if isinstance(parameter.distribution, IntDistribution) else number
    return parameter.value_of(number)
