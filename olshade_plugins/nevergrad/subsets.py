"""Choosing part of a front in Nevergrad's ways. Its own code picks some members twice."""

from typing import Any

import numpy as np
from nevergrad.optimization.multiobjective import HypervolumeIndicator

from ..core.options.checks import one_of, whole_number
from ..core.types import Floats, Ints

_SUBSETS = ("random", "hypervolume", "loss-covering", "domain-covering", "EPS")


def choose(
    members: list[Any], corner: Floats, size: int, subset: str, tentatives: int, parametrization: Any
) -> list[Any]:
    """Give the best of some random subsets of `size` members, whose hypervolumes end at `corner`."""
    one_of("subset", subset, _SUBSETS)
    size, rng = whole_number("size", size, 0), parametrization.random_state
    count = 1 if subset == "random" or not size else whole_number("subset_tentatives", tentatives, 1)
    tried = [np.sort(rng.choice(len(members), size, replace=False)) for _ in range(count)]
    if count > 1:
        if subset == "domain-covering":
            rows = np.array([member.get_standardized_data(reference=parametrization) for member in members])
        else:
            rows = np.array([member.losses for member in members])
        with np.errstate(over="ignore", invalid="ignore"):
            tried.sort(key=lambda places: _shortfall(rows, places, subset, corner))
    return [members[place] for place in tried[0]]


def _shortfall(rows: Floats, places: Ints, subset: str, corner: Floats) -> float:
    """Measure how badly some of the rows stand for all."""
    if subset == "hypervolume":
        return -float(HypervolumeIndicator(corner).compute(list(rows[places])))
    if subset == "EPS":
        return float(np.min([(row - rows).max(axis=1) for row in rows[places]], axis=0).max())
    return float(np.min([((row - rows) ** 2).sum(axis=1) for row in rows[places]], axis=0).sum())
