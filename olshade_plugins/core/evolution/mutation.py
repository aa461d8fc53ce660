"""Donors, the four mutations (eq. 18 to 21) and bound repair."""

import numpy as np

from ..types import Floats, Ints


def distinct_donors(
    parents: Ints, size: int, archived: int, rng: np.random.Generator
) -> tuple[Ints, Ints, Ints]:
    """Draw r1 and r2 from the population, and r3 from it and the archive that follows it.

    They differ from each other and from the parent. Each draw skips those taken, so none is redrawn.
    """
    draws = rng.random((3, len(parents)))
    first = (draws[0] * (size - 1)).astype(np.intp)
    first += first >= parents
    low, high = np.minimum(parents, first), np.maximum(parents, first)
    second = (draws[1] * (size - 2)).astype(np.intp)
    second += second >= low
    second += second >= high
    third = (draws[2] * (size + archived - 3)).astype(np.intp)
    third += third >= np.minimum(low, second)
    third += third >= np.maximum(low, np.minimum(high, second))
    third += third >= np.maximum(high, second)
    return first, second, third


def mutate(
    pool: Floats,
    parents: Floats,
    operators: Ints,
    best: Ints,
    donors: tuple[Ints, Ints, Ints],
    scale_factors: Floats,
    centre_pull: bool = False,
) -> Floats:
    """Make one mutant per parent. `best` and `donors` index `pool`; `best` is best2 for operator 4.

    1. x + F (best1 - x + r1 - r3)
    2. x + F (best1 - x + r1 - r2)
    3. best1 + F (r2 - r3)
    4. best2 + F (r2 - r3), or with `centre_pull` F best2 + (r2 - r3), measured from the cube's centre
    """
    first, second, third = donors
    from_parent = operators <= 2
    difference = pool.take(np.where(from_parent, first, second), axis=0)
    difference -= pool.take(np.where(operators == 2, second, third), axis=0)
    anchors, pull, stride = parents, np.where(from_parent, scale_factors, 1.0), scale_factors
    if centre_pull:
        fourth = operators == 4
        anchors = np.where(fourth[:, None], 0.5, parents)
        pull, stride = np.where(fourth, scale_factors, pull), np.where(fourth, 1.0, scale_factors)
    mutants = pool.take(best, axis=0)
    mutants -= anchors
    mutants *= pull[:, None]
    mutants += anchors
    difference *= stride[:, None]
    mutants += difference
    return mutants


def repair(trials: Floats, parents: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """Move each coordinate that is out of bounds to the midpoint of its parent's and the broken bound."""
    inside = np.minimum(np.maximum(trials, low), high)
    return np.where(inside == trials, trials, 0.5 * (inside + parents))
