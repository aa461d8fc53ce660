"""SciPy's forms of bounds, constraints and options, as arguments of our `minimize`."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..core.constraints.polytope import MOST_AXES, scaled_rows
from ..core.options import limits
from ..core.options.checks import one_of, whole_number
from ..core.types import Floats
from ..extras import require
from ..known.highs import milp
from ..solve.limited import Limited
from ..space.bounds import paired
from ..space.encoding import Space
from ..space.numbers import as_numbers
from ..space.variables import Float, Integer

optimize = require("scipy.optimize", "scipy_method", "all")
sparse = require("scipy.sparse", "scipy_method", "all")

CAPS = ("maxfev", "maxfun")

_MOST_NODES, _NO_SOLUTION = 3000, 2  # Of `milp`.


def space_of(bounds: Any, count: int, integrality: Any) -> Space:
    """Read the bounds of `count` variables, of which `integrality` marks the whole ones."""
    space = Space(_pairs(bounds, count), unframed=True)
    if integrality is None:
        return space
    marks = as_numbers("integrality", integrality)
    if marks.shape not in ((), (1,), (len(space),)):
        raise ValueError(f"integrality has the shape {marks.shape}, and there are {len(space)} variables.")
    variables = list(space.variables)
    for index in np.flatnonzero(np.broadcast_to(marks, len(space))).tolist():
        if isinstance(variable := variables[index], Float):
            if math.isinf(variable.high) or math.isinf(variable.low):
                raise ValueError(f"integrality marks variable {index}, so bounds[{index}] must be finite.")
            low, high = math.ceil(variable.low), math.floor(variable.high)
            if low > high:
                raise ValueError(f"integrality marks variable {index}, and bounds[{index}] holds no integer.")
            variables[index] = Integer(low, high, log=variable.log)
    return Space(variables, unframed=True)


def capped(budget: int | None, options: Mapping[str, Any]) -> int | None:
    """Give the least of the budget and SciPy's caps on evaluations. A cap past our limit is none."""
    caps = [
        whole_number(name, cap, 1)
        for name in CAPS
        if (cap := options.get(name)) is not None and not (np.isreal(cap) and cap > limits.BUDGET)
    ]
    if budget is not None:
        caps.append(whole_number("budget", budget, 1, limits.BUDGET))
    return min(caps, default=None)


def seed_of(seed: Any, rng: Any) -> Any:
    """Give a whole number as it is, and draw one from a generator."""
    if seed is not None and rng is not None:
        raise TypeError("seed and rng are two names for one option: give only one.")
    source = seed if rng is None else rng
    if isinstance(source, np.random.RandomState):
        return int.from_bytes(source.bytes(8), "little")
    if isinstance(
        source, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | list | np.ndarray
    ):
        return int(np.random.default_rng(source).integers(2**63))
    return source


def limited(constraint: Any, count: int, tolerance: float) -> Limited:
    """Translate one of SciPy's constraints on `count` variables."""
    function: Any
    matrix = None
    if isinstance(constraint, Mapping):
        kind = str(constraint.get("type")).lower()
        one_of("A constraint's type", kind, ("eq", "ineq"))
        function, args = constraint.get("fun"), constraint.get("args", ())
        lower, upper = 0.0, 0.0 if kind == "eq" else np.inf
    elif isinstance(constraint, optimize.LinearConstraint):
        if constraint.A.shape[1] != count:
            raise ValueError(f"A LinearConstraint has {constraint.A.shape[1]} columns for {count} variables.")
        function, args, lower, upper = constraint.A.dot, (), constraint.lb, constraint.ub
        matrix = constraint.A
        if not np.isfinite(sparse.csr_matrix(matrix).data).all():
            raise ValueError("A LinearConstraint's A holds a NaN or an infinity: it must be finite.")
    elif isinstance(constraint, optimize.NonlinearConstraint):
        function, args, lower, upper = constraint.fun, (), constraint.lb, constraint.ub
    else:
        raise TypeError(
            f"A constraint is {constraint!r}: it must be a dict, LinearConstraint or NonlinearConstraint."
        )
    if not callable(function):
        raise TypeError(f"A constraint's fun is {function!r}: it must be a function.")
    low, high = as_numbers("A constraint's lb", lower), as_numbers("A constraint's ub", upper)
    if not np.all(low <= high):
        raise ValueError(f"A constraint has the limits {lower} and {upper}: lb must not exceed ub.")
    kept = np.ravel(getattr(constraint, "keep_feasible", False)).astype(bool)
    if kept.any():  # As in SciPy, it has no effect on an equality.
        unequal = np.ravel(low != high)
        if len({kept.size, unequal.size} - {1}) > 1:
            raise ValueError(f"A constraint has {unequal.size} limits, and {kept.size} keep_feasible.")
        kept = kept & unequal
    return Limited(uncached(function, tuple(args)), low, high, tolerance, kept, matrix)


def check_solvable(constraints: Sequence[Limited], space: Space) -> None:
    """Refuse linear constraints that no integers meet. The search itself checks them only as on floats."""
    whole = [isinstance(variable, Integer) for variable in space.variables]
    linear = [_scaled(each) for each in constraints if each.matrix is not None]
    if linear and (any(whole) or len(space.free) > MOST_AXES):
        found = milp(
            np.zeros(len(space)),
            integrality=whole,
            bounds=optimize.Bounds(space.low, space.high),
            constraints=linear,
            nodes=_MOST_NODES,
        )
        if found.status == _NO_SOLUTION:
            raise ValueError("The linear constraints have no solution within the bounds.")


def uncached(function: Any, args: tuple[Any, ...]) -> Callable[[Floats], Any]:
    """Give the user's function of the point alone, in a form that can be pickled.

    With `jac=True`, SciPy wraps it in a cache of the last call. That would answer a noisy search's repeats
    with one draw, and give a thread the value of another's point.
    """
    if type(function).__name__ == "MemoizeJac":
        return partial(_value_without_gradient, function.fun, args)
    return partial(_call, function, args)


def warn(message: str) -> None:
    """Warn the caller of `scipy.optimize.minimize`."""
    warnings.warn(message, optimize.OptimizeWarning, stacklevel=4)


def _call(function: Callable[..., Any], args: tuple[Any, ...], x: Floats) -> Any:
    return function(x, *args)


def _value_without_gradient(function: Callable[..., Any], args: tuple[Any, ...], x: Floats) -> Any:
    return function(x, *args)[0]


def _scaled(constraint: Limited) -> Any:
    """Give a linear constraint in units that `milp` takes, since it drops small entries."""
    matrix = sparse.csr_matrix(constraint.matrix, dtype=float)
    largest = abs(matrix).max(axis=1).toarray()
    scaled, *limits = scaled_rows(largest, *constraint.limits)
    factors = np.divide(scaled, largest, out=np.ones_like(largest), where=largest > 0.0)
    return optimize.LinearConstraint(matrix.multiply(factors).tocsr(), *limits)


def _pairs(bounds: Any, count: int) -> Any:
    if bounds is None:
        bounds = [(None, None)]
    if isinstance(bounds, optimize.Bounds):
        bounds = paired(bounds.lb, bounds.ub, count)
    if isinstance(bounds, Mapping):
        raise TypeError("bounds is a dictionary: SciPy's x is an array, so give a Bounds or a list of pairs.")
    if isinstance(bounds, str) or not isinstance(bounds, Iterable):
        return bounds  # `Space` says what is wrong.
    pairs = [_with_scalar_ends(pair) for pair in islice(bounds, limits.VARIABLES + 1)]
    return pairs * count if len(pairs) == 1 else pairs


def _with_scalar_ends(pair: Any) -> Any:
    if isinstance(pair, str) or not isinstance(pair, Sequence | np.ndarray):
        return pair
    return [end.item() if type(end) is np.ndarray and end.size == 1 else end for end in pair]
