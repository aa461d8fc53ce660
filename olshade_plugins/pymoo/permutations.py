"""Noticing a permutation problem. pymoo does not mark one: only its sampling or its class gives it away."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from ..core.types import Floats

_PROBLEMS = {"TravelingSalesman", "FlowshopScheduling"}  # By name, since their modules import a plotter.
_COINCIDENCE = 1e-6  # Points that are less likely than this to be permutations by chance are meant to be.

REFUSAL = (
    "The problem or its sampling shows that X is a permutation, and OLSHADE-CS would propose other X. "
    "Search real variables in [0, 1] and take np.argsort(X) as the order, or give a repair that turns any X "
    "into a permutation."
)


def are_declared(problem: Any, sampling: Any) -> bool:
    """Whether the problem or the sampling is one of pymoo's own for permutations."""
    return isinstance(sampling, PermutationRandomSampling) or any(
        kind.__name__ in _PROBLEMS and kind.__module__.startswith("pymoo.") for kind in type(problem).__mro__
    )


def are_sampled(rows: Floats) -> bool:
    """Whether a first generation holds only permutations, and too many of them for chance."""
    if not _all_permutations(rows):
        return False
    size, others = rows.shape[1], len(np.unique(rows, axis=0)) - 1
    return others * (math.lgamma(size + 1) - size * math.log(size)) < math.log(_COINCIDENCE)


def repaired(repair: Callable[[Any], Any], individuals: Any) -> Any:
    """Repair a generation, and refuse to go on unless that makes permutations of it."""
    try:
        individuals = repair(individuals)
    except IndexError as error:  # It looked for an item that is missing.
        raise ValueError(REFUSAL) from error
    if not _all_permutations(individuals.get("X")):
        raise ValueError(REFUSAL)
    return individuals


def _all_permutations(rows: Floats) -> bool:
    """Whether each row holds every number from 0, or from 1, once."""
    first = rows.min()
    return first in (0, 1) and bool((np.sort(rows, axis=1) == first + np.arange(rows.shape[1])).all())
