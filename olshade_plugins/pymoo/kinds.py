"""Telling whether X holds bits, integers or a permutation. In pymoo often only the sampling gives that away.

A kind is one of the names below, or None for what the problem's own `vtype` or `vars` says.
"""

import math
from typing import Any

import numpy as np
from pymoo.operators.sampling import rnd

BITS, INTEGERS, ZEROS_AND_ONES = "bits", "integers", "integers from 0 to 1"
PERMUTATIONS = "permutations from 0", "permutations from 1"

_PROBLEMS = {"TravelingSalesman", "FlowshopScheduling"}  # By name, since their modules import a plotter.
_COINCIDENCE = 1e-6  # Points that are less likely than this to be permutations by chance are meant to be.
_LONG_PERMUTATION = 5  # A shorter start is too often one by chance to be worth a warning.
_MANY_POINTS = 10

_KEPT_TO_PERMUTATIONS = (
    "sampling holds only permutations, so only permutations are searched, though the bounds allow more. "
    "To search all within the bounds, add a point that is no permutation."
)
_NOT_KEPT_TO_PERMUTATIONS = (
    "sampling holds only permutations, but X is not kept to them. If it must be one, give the problem "
    "vtype=int, and use a Sampling such as PermutationRandomSampling."
)
_NOT_KEPT_TO_SUBSETS = (
    "Every point of sampling has {count} bits set, but other points are searched too. To keep that number, "
    "pass known_constraints=Linear([1] * {size}, {count}, {count})."
)
_NOT_KEPT_WHOLE = (
    "sampling holds only whole numbers, but X is searched as real numbers. For integers or bits, give "
    "the problem vtype=int or vtype=bool."
)


def type_of(problem: Any) -> type | None:
    """Give the problem's `vtype` as bool, int or float, if it has one."""
    vtype = problem.vtype.type if isinstance(problem.vtype, np.dtype) else problem.vtype
    if vtype is None:
        return None
    if vtype in (bool, np.bool_):
        return bool
    return int if isinstance(vtype, type) and issubclass(vtype, int | np.integer) else float


def declared(problem: Any, sampling: Any) -> str | None:
    """Give the kind that one of pymoo's own samplings or problems stands for. It overrules `vtype`."""
    if getattr(problem, "vars", None) is not None:
        return None
    if isinstance(sampling, rnd.PermutationRandomSampling) or _is_pymoos_for_permutations(problem):
        return PERMUTATIONS[0]
    if isinstance(sampling, rnd.BinaryRandomSampling):
        return BITS
    return (
        INTEGERS if isinstance(sampling, rnd.IntegerRandomSampling) and type_of(problem) is not bool else None
    )


def is_open(problem: Any, sampling: Any) -> bool:
    """Whether the first generation may yet show the kind."""
    return sampling is not None and getattr(problem, "vars", None) is None and not declared(problem, sampling)


def are_whole(rows: np.ndarray) -> bool:
    """Whether these are rows of whole numbers, of any type."""
    return (
        rows.ndim == 2 and rows.size > 0 and rows.dtype.kind in "biuf" and bool((rows == np.rint(rows)).all())
    )


def permutations_in(problem: Any, rows: np.ndarray, drawn: bool) -> tuple[str | None, str]:
    """Give the kind if `rows` show permutations, and what to warn of. `drawn` says that they are random."""
    if not are_whole(rows) or rows.dtype == bool or (first := rows.min()) not in (0, 1):
        return None, ""
    size, distinct = rows.shape[1], len(np.unique(rows, axis=0))
    if (np.sort(rows, axis=1) != first + np.arange(size)).any():
        return None, ""
    others = len(rows) - 1 if drawn and distinct > 1 else distinct - 1
    sure = others * (math.lgamma(size + 1) - size * math.log(size)) < math.log(_COINCIDENCE)
    roomy = problem.has_bounds() and bool(np.any(np.subtract(problem.xu, problem.xl) > size))
    real = type_of(problem) is float or (type_of(problem) is None and roomy and rows.dtype.kind == "f")
    if sure and not real:
        return PERMUTATIONS[int(first)], _KEPT_TO_PERMUTATIONS if roomy and not drawn else ""
    suspect = (
        (sure and drawn) if type_of(problem) is float else sure or (size >= _LONG_PERMUTATION and not roomy)
    )
    return None, _NOT_KEPT_TO_PERMUTATIONS if suspect else ""


def whole_numbers_in(problem: Any, rows: np.ndarray, drawn: bool) -> tuple[str | None, str]:
    """Give the kind if the type of `rows` shows bits or integers, and what to warn of."""
    if not are_whole(rows) or (vtype := type_of(problem)) is bool:
        return None, ""
    if vtype is not float:
        if rows.dtype == bool:
            return BITS, ""
        if not problem.has_bounds() and len(rows) >= _MANY_POINTS and np.isin(rows, (0, 1)).all():
            return ZEROS_AND_ONES, ""
        if vtype is int or (drawn and rows.dtype.kind != "f"):
            return None if vtype else INTEGERS, ""
    suspect = drawn or rows.dtype == bool or (not vtype and len(rows) >= _MANY_POINTS)
    return None, _NOT_KEPT_WHOLE if suspect else ""


def doubt_of_subsets(rows: np.ndarray) -> str:
    """Give a warning if many rows of bits all have as many set, which only a constraint would keep."""
    if not are_whole(rows) or not np.isin(rows, (0, 1)).all() or len(np.unique(rows, axis=0)) < _MANY_POINTS:
        return ""
    count, *others = np.unique(rows.sum(axis=1)).astype(int)
    return "" if others else _NOT_KEPT_TO_SUBSETS.format(count=count, size=rows.shape[1])


def _is_pymoos_for_permutations(problem: Any) -> bool:
    return any(
        kind.__name__ in _PROBLEMS and kind.__module__.startswith("pymoo.") for kind in type(problem).__mro__
    )
