"""A point well inside linear inequalities, and the equalities that they imply."""

import numpy as np

from ..types import Bools, Floats

_PARALLEL = 1e-12  # A unit row whose part outside some others is shorter than this depends on them.
_MOST_STEPS = 80
_CENTRING, _TO_BOUNDARY, _RIDGE = 0.2, 0.99, 1e-15
_LEAST_MULTIPLIER = 1e-4  # Against the largest. Rows that press less are looked at again in the next pass.


class NoSolution(ValueError):
    """Linear constraints contradict each other or the bounds."""

    def __init__(self, message: str = "The linear constraints have no solution within the bounds.") -> None:
        super().__init__(message)


def relative_interior(
    normals: Floats, levels: Floats, tight: Bools, rounding: float
) -> tuple[Floats, Floats, Bools]:
    """Look into the bounded set `normals @ point <= levels`, whose normals have length 1.

    The `tight` rows are equalities. So are rows that leave no more room than `rounding`, which is the
    error of the levels. Each pass finds some of those, and goes on within their planes.

    Returns:
        A point that is inside all other rows, orthonormal rows that span the tight ones, and which are tight.

    Raises:
        NoSolution: The set is empty.
    """
    point, tight = np.full(normals.shape[1], 0.5), tight.copy()
    while True:
        planes, along = _split_space(normals[tight])
        for _ in range(2 * bool(len(planes))):  # The second time removes the rounding of the first.
            errors = levels[tight] - normals[tight] @ point
            point = point + np.linalg.lstsq(normals[tight] @ planes.T, errors, rcond=None)[0] @ planes
        reduced, slack = normals @ along.T, levels - normals @ point
        constant = tight | (np.linalg.norm(reduced, axis=1) <= _PARALLEL)
        if (np.where(tight, np.abs(slack), -slack)[constant] > 2 * rounding).any():
            raise NoSolution
        tight |= constant & (slack <= rounding)
        if constant.all():
            return point, planes, tight
        move, depth, multipliers = _deepest(reduced[~constant], slack[~constant], rounding)
        point = point + move @ along
        if depth > rounding:
            return point, planes, tight
        if depth < -2 * rounding:
            raise NoSolution
        tight[~constant] = ~(
            multipliers < _LEAST_MULTIPLIER * multipliers.max()
        )  # At least one, even of NaN.


def span_of(rows: Floats) -> Floats:
    """Give orthonormal rows that span the given ones, which are no longer than 1."""
    return _split_space(rows)[0]


def _split_space(rows: Floats) -> tuple[Floats, Floats]:
    """Give orthonormal bases of the rows' span and of the directions at right angles to it."""
    count, dimension = rows.shape
    if not count:
        return rows, np.eye(dimension)
    _, sizes, basis = np.linalg.svd(rows, full_matrices=count < dimension)
    rank = int((sizes > _PARALLEL).sum())
    return basis[:rank], basis[rank:]


def _deepest(normals: Floats, levels: Floats, rounding: float) -> tuple[Floats, float, Floats]:
    """Maximise the least slack, as for a Chebyshev centre. Give the point, that depth and the multipliers.

    This is the primal-dual path-following method (Nocedal and Wright, Numerical Optimization, chapter 14).
    It stops once the depth is known roughly, which leaves the point central in the other directions too.
    """
    rows = np.column_stack([normals, np.ones(len(levels))])
    goal = np.append(np.zeros(normals.shape[1]), 1.0)
    found = goal * (levels.min() - 1.0)
    slack, multipliers = levels - rows @ found, np.full(len(levels), 1.0 / len(levels))
    unbalanced = 1.0  # The share that is left of the multipliers' first error.
    for _ in range(_MOST_STEPS):
        gap = float(slack @ multipliers)
        if gap + unbalanced < max(0.5 * abs(found[-1]), 0.01 * rounding):
            break
        weights, aims = multipliers / slack, _CENTRING * gap / len(levels) / slack
        weighted = rows * np.sqrt(weights)[:, None]
        system = weighted.T @ weighted
        system.flat[:: len(goal) + 1] *= 1.0 + _RIDGE * len(goal)
        step = np.linalg.solve(system, goal - aims @ rows)
        used = rows @ step
        change = aims - multipliers + weights * used
        primal, dual = _length(slack, -used), _length(multipliers, change)
        found, slack = found + primal * step, slack - primal * used
        multipliers, unbalanced = multipliers + dual * change, (1.0 - dual) * unbalanced
    return found[:-1], float((levels - normals @ found[:-1]).min()), multipliers


def _length(positive: Floats, change: Floats) -> float:
    """Give the share of a change, up to all of it, that keeps numbers positive."""
    return _TO_BOUNDARY / max(_TO_BOUNDARY, float((-change / positive).max()))
