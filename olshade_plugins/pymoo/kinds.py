"""Noticing a permutation problem. pymoo does not mark one: only its sampling or its class gives it away."""

import math
from typing import Any

import numpy as np
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from ..core.types import Floats

_PROBLEMS = {"TravelingSalesman", "FlowshopScheduling"}  # By name, since their modules import a plotter.
_COINCIDENCE = 1e-6  # Points that are less likely than this to be permutations by chance are meant to be.


def declared_first_item(problem: Any, sampling: Any) -> int | None:
    """Give 0 if the problem or the sampling is one of pymoo's own for permutations."""
    declared = isinstance(sampling, PermutationRandomSampling) or _is_pymoos(problem)
    return 0 if declared and getattr(problem, "vars", None) is None else None


def sampled_first_item(problem: Any, rows: Floats) -> int | None:
    """Give 0 or 1 if a first generation holds only permutations from there, and too many for chance."""
    first, size = rows.min(), rows.shape[1]
    if getattr(problem, "vars", None) is not None or _is_pymoos(problem) or first not in (0, 1):
        return None
    if (np.sort(rows, axis=1) != first + np.arange(size)).any():
        return None
    others = len(np.unique(rows, axis=0)) - 1
    chance = others * (math.lgamma(size + 1) - size * math.log(size))
    return int(first) if chance < math.log(_COINCIDENCE) else None


def _is_pymoos(problem: Any) -> bool:
    return any(
        kind.__name__ in _PROBLEMS and kind.__module__.startswith("pymoo.") for kind in type(problem).__mro__
    )
