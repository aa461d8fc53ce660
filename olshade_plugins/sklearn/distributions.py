"""From `param_distributions` to the optimizer's variables, and from its points back to parameters."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..space.variables import Categorical, Float, Integer, Variable

# The share of a distribution left out at each end, where it may be infinite, or a 0 that no draw would give.
_TAIL = 1e-3
_STEP = 1e-5  # Between quantiles. On levels, Bayesian optimization leads, which suits rugged scores.
_QUANTILES = 1000  # At which a discrete distribution's values are read.
_NUMBERS_DRAWN, _OBJECTS_DRAWN = 1000, 32  # From a distribution that has no quantile function.


class Parameter(NamedTuple):
    """The variable that is searched, and the parameter's value at each of its values."""

    variable: Variable
    value: Callable[[Any], Any]


class ParameterSpace:
    """The first variable chooses one of the dicts. Those that name a parameter alike share its variable."""

    def __init__(self, param_distributions: Any, rng: np.random.RandomState) -> None:
        is_single = isinstance(param_distributions, Mapping)
        dicts = [param_distributions] if is_single else list(param_distributions)
        if not dicts or not all(isinstance(one, Mapping) for one in dicts):
            raise TypeError(
                f"param_distributions is {param_distributions!r:.200}: it must be a dict or a list of dicts."
            )
        self.variables: list[Variable] = [Categorical(range(len(dicts)))]
        self._branches: list[dict[str, tuple[int, Parameter]]] = []
        places: dict[tuple[str, Variable], int] = {}
        for one in dicts:
            branch = {}
            for name in sorted(one):
                parameter = _parameter(name, one[name], rng)
                place = places.setdefault((name, parameter.variable), len(self.variables))
                if place == len(self.variables):
                    self.variables.append(parameter.variable)
                branch[name] = place, parameter
            self._branches.append(branch)

    def parameters(self, x: Sequence[Any]) -> dict[str, Any]:
        """Give the arguments of `set_params` at a point."""
        return {name: one.value(x[place]) for name, (place, one) in self._branches[int(x[0])].items()}

    def key(self, x: Sequence[Any]) -> tuple[float, ...]:
        """Reduce a point to the variables that its dict uses."""
        return (x[0], *(x[place] for place, _ in self._branches[int(x[0])].values()))

    def others(self, x: Sequence[Any], most_levels: int) -> Iterator[list[Any]]:
        """Go through every dict and the first levels of its whole variables, keeping the floats of `x`."""
        for index, branch in enumerate(self._branches):
            levels = {place: _levels(one.variable, x[place])[:most_levels] for place, one in branch.values()}
            for combination in product(*levels.values()):
                changed = {0: index, **dict(zip(levels, combination, strict=True))}
                yield [changed.get(place, kept) for place, kept in enumerate(x)]


def _levels(variable: Variable, current: Any) -> Sequence[Any]:
    if isinstance(variable, Categorical):
        return variable.choices
    if isinstance(variable, Integer):
        return range(variable.low, variable.high + 1, getattr(variable, "step", None) or 1)
    return [current]


def _parameter(name: str, given: Any, rng: np.random.RandomState) -> Parameter:
    if isinstance(given, Float):
        return Parameter(given, float)
    if isinstance(given, Integer):
        return Parameter(given, int)
    if isinstance(given, Categorical):
        return _choice(given.choices, getattr(given, "ordered", False))
    if hasattr(given, "rvs"):
        return _distribution(name, given, rng)
    if isinstance(given, str) or not (isinstance(given, Sequence) or np.ndim(given)):
        raise TypeError(
            f"param_distributions[{name!r}] is {given!r:.200}: it must be a list, a SciPy distribution, "
            "Float, Integer or Categorical. Put a single value in a list."
        )
    if not len(given):
        raise ValueError(f"param_distributions[{name!r}] is empty: give at least one value.")
    return _choice(given, ordered=True) if isinstance(given, range) else _listed(list(given))


def _distribution(name: str, given: Any, rng: np.random.RandomState) -> Parameter:
    if not hasattr(given, "ppf"):
        drawn = [given.rvs(random_state=rng) for _ in range(_NUMBERS_DRAWN)]
        return _listed(drawn if all(map(_is_number, drawn)) else drawn[:_OBJECTS_DRAWN])
    ends = np.asarray(given.ppf(_TAIL)), np.asarray(given.ppf(1.0 - _TAIL))
    if ends[0].ndim or not np.isfinite(ends).all():
        raise ValueError(
            f"param_distributions[{name!r}] has the quantiles {ends[0]} and {ends[1]}: it must be a "
            "distribution of one number, with valid arguments."
        )
    if not hasattr(given, "pmf"):
        return Parameter(Float(_TAIL, 1.0 - _TAIL, step=_STEP), lambda quantile: float(given.ppf(quantile)))
    if getattr(getattr(given, "dist", None), "name", None) == "randint":
        return Parameter(Integer(*map(int, given.support())), int)
    values = np.unique(given.ppf(np.linspace(_TAIL, 1.0 - _TAIL, _QUANTILES))).tolist()
    return _listed([int(value) for value in values] if all(value % 1 == 0 for value in values) else values)


def _listed(values: list[Any]) -> Parameter:
    """Numbers have an order, by which a result also tells of its neighbours."""
    if not all(map(_is_number, values)):
        return _choice(values, ordered=False)
    distinct = {(value, type(value)): value for value in values}  # To `max_features`, 1 is not 1.0.
    return _choice(sorted(distinct.values()), ordered=True)


def _choice(values: Sequence[Any], ordered: bool) -> Parameter:
    variable = Integer(0, len(values) - 1) if ordered else Categorical(range(len(values)))
    return Parameter(variable, lambda index: values[int(index)])


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not math.isnan(value)
