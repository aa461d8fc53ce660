"""Euclidean distances between sets of points."""

import numpy as np

from ..types import Floats


def squared_distances(left: Floats, right: Floats) -> Floats:
    """Give the squared distance of each row of `left` from each row of `right`.

    The sets are first moved next to the origin, or the product would lose close points' differences.
    """
    left, right = left - right[0], right - right[0]
    squares = left @ (-2.0 * right.T)
    squares += np.einsum("ij,ij->i", left, left)[:, None]
    squares += np.einsum("ij,ij->i", right, right)
    return np.abs(squares, out=squares)


def distances(left: Floats, right: Floats) -> Floats:
    """Give the distance of each row of `left` from each row of `right`."""
    return np.sqrt(squared_distances(left, right))
