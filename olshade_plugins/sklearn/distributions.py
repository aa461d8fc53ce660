"""One entry of `param_distributions` as a variable, and that variable's values as the parameter's."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rv_continuous, rv_discrete

from ..core.options import limits
from ..space.grid import Grid
from ..space.variables import Categorical, Float, Integer

# The share of a distribution left out at each end, where it may be infinite, or a 0 that no draw would give.
_TAIL = 1e-3
_STEP = 1e-5  # Between quantiles. On levels, Bayesian optimization leads, which suits rugged scores.
_QUANTILES = 1000  # At which a discrete distribution's values are read.
_LEAST_DRAWS, _DRAWS_PER_CANDIDATE = 1000, 10  # From a distribution whose quantiles are unknown.
_LEAST_OBJECTS = 32  # Kept of draws that are not all numbers. Each is a category that must be learned.
_EXACT = 2**53  # Beyond it, floats skip integers.


class Parameter(NamedTuple):
    """The variable that is searched, and the parameter's value at each of its values."""

    variable: Float | Integer | Categorical
    value: Callable[[Any], Any]

    def levels(self, count: int) -> list[Any]:
        """Give values of the variable at which the parameter differs: `count` or more, or else all."""
        variable = self.variable
        if isinstance(variable, Categorical):
            levels = _spread(variable.choices, count)
        elif isinstance(variable, Integer):
            levels = _spread(range(variable.low, variable.high + 1, variable.step or 1), count)
        elif variable.step is None:
            levels = np.linspace(variable.low, variable.high, count).tolist()
        else:
            grid = Grid(variable.low, variable.high, variable.step)
            steps = np.array(_spread(range(grid.count), count))
            levels = grid.nearest(variable.low + variable.step * steps).tolist()
        return list({identity(self.value(level)): level for level in levels}.values())


def parameter_of(name: str, given: Any, n_iter: int, rng: np.random.RandomState, rare: bool) -> Parameter:
    """Read the entry for `name`. With `rare`, a discrete distribution keeps `n_iter` values if it has them.

    Raises:
        TypeError, ValueError: It is no list and no distribution, is empty, or cannot be drawn from.
    """
    if isinstance(given, Float):
        return Parameter(given, float)
    if isinstance(given, Integer):
        return Parameter(given, int)
    if isinstance(given, Categorical):
        return _choice(_distinct(given.choices), given.ordered)
    if hasattr(given, "rvs"):
        try:
            first = given.rvs(random_state=rng)
        except ValueError as error:
            raise ValueError(
                f"param_distributions[{name!r}] cannot be drawn from. It needs valid arguments: {error}"
            ) from error
        if not (_is_number(first) and _has_quantiles(given)):
            return _drawn(given, n_iter, rng)
        if hasattr(given, "pmf"):
            return _discrete(given, int if isinstance(first, Integral) else float, n_iter * rare)
        return Parameter(Float(_TAIL, 1.0 - _TAIL, step=_STEP), cache(lambda share: float(given.ppf(share))))
    if isinstance(given, str) or not (isinstance(given, Sequence) or np.ndim(given)):
        raise TypeError(
            f"param_distributions[{name!r}] is {given!r:.200}: it must be a list, a SciPy distribution, "
            "Float, Integer or Categorical. Put a single value in a list."
        )
    if not len(given):
        raise ValueError(f"param_distributions[{name!r}] is empty: give at least one value.")
    if isinstance(given, range):
        return _choice(given, ordered=True)
    if type(given) is np.ndarray and given.ndim == 1 and given.dtype.kind in "iuf":
        return _choice(np.unique(given), ordered=True)
    return _listed(_distinct(given))


def identity(value: Any) -> Hashable:
    """Give what is equal for two values if they mean the same to an estimator: to most, 1 is not 1.0."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray):
        return np.ndarray, identity(value.tolist())
    if isinstance(value, list | tuple):
        return type(value), tuple(map(identity, value))
    if isinstance(value, Mapping):
        return type(value), frozenset((key, identity(entry)) for key, entry in value.items())
    if isinstance(value, float):
        return float, None if math.isnan(value) else value
    try:
        hash(value)
    except TypeError:
        return id(value)
    return type(value).__name__, value


def _has_quantiles(given: Any) -> bool:
    """Say whether `ppf` describes what `rvs` draws. A subclass that draws in its own way may not."""
    family = getattr(given, "dist", given)
    return (
        getattr(type(family), "rvs", None) in (rv_continuous.rvs, rv_discrete.rvs)
        and all(str(each.__module__).startswith("scipy.") for each in (given.rvs, family._rvs))
        and bool(np.isfinite(given.ppf([_TAIL, 1.0 - _TAIL])).all())
    )


def _discrete(given: Any, kind: type, least: int) -> Parameter:
    """Take the values that are likely, and those of the `least` on each side of the median that can occur."""
    family, (low, high) = getattr(given, "dist", given), given.support()
    if family.name == "randint" and max(-low, high) <= _EXACT:
        return Parameter(Integer(int(low), int(high)), int)
    values = given.ppf(np.linspace(_TAIL, 1.0 - _TAIL, max(_QUANTILES, least)))
    if hasattr(family, "xk"):  # It was made from a table, which `loc` may have shifted.
        values = (family.xk + (low - family.xk[0]))[family.pk > 0.0]
    elif least:
        near = given.median() + np.arange(-least, least + 1)
        values = np.append(values, near[given.pmf(near) > 0.0])
    return _listed(_distinct(map(kind, values)))


def _drawn(given: Any, n_iter: int, rng: np.random.RandomState) -> Parameter:
    found: dict[Hashable, Any] = {}
    numeric = True
    for _ in range(max(_LEAST_DRAWS, _DRAWS_PER_CANDIDATE * n_iter)):
        value = given.rvs(random_state=rng)
        found.setdefault(identity(value), value)
        numeric = numeric and _is_number(value)
        if not numeric and len(found) >= max(_LEAST_OBJECTS, n_iter):
            break
    return _listed(list(found.values()))


def _listed(values: list[Any]) -> Parameter:
    """Numbers have an order, by which a result also tells of its neighbours."""
    if all(map(_is_number, values)):
        return _choice(sorted(values), ordered=True)
    return _choice(values, ordered=len(values) > limits.CATEGORIES)


def _choice(values: Any, ordered: bool) -> Parameter:
    variable = Integer(0, len(values) - 1) if ordered else Categorical(range(len(values)))
    return Parameter(variable, lambda index: values[int(index)])


def _distinct(values: Any) -> list[Any]:
    return list({identity(value): value for value in values}.values())


def _spread(values: Sequence[Any], count: int) -> Sequence[Any]:
    return values[:: max(1, len(values) // count)]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not math.isnan(value)
