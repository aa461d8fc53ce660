"""What evaluations returned, on its way from a door to the core."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .core.batch import ABSENT
from .core.types import Floats

EQUALITY_TOLERANCE = 1e-4


@dataclass(eq=False, slots=True)
class Outcomes:
    """All that the evaluations of n points returned.

    Attributes:
        values: One for each point, or an (n, M) array for several objectives.
        constraints: An (n, K) block for each source of constraints, such as one of the user's functions.
            A block's width may change from call to call.
        violations: How infeasible each point is, if that is not the plain sum of its positive constraints.
        rejected: Whether a constraint kept the points from being evaluated.
    """

    values: Floats
    constraints: Sequence[Floats] = ()
    violations: Floats | None = None
    rejected: bool = False


class Columns:
    """Gives each place in each block of constraints its own column, for good."""

    def __init__(self, places: Sequence[Sequence[int]] = ()) -> None:
        self.places = [list(columns) for columns in places]
        """For each block, the columns of its values."""

    def arrange(self, blocks: Sequence[Floats]) -> Floats | None:
        """Put blocks side by side. A place that is new gets a new column at the end."""
        if not blocks:
            return None
        self.places += [[] for _ in range(len(blocks) - len(self.places))]
        width = sum(map(len, self.places))
        for columns, block in zip(self.places, blocks, strict=False):
            if (new := block.shape[1] - len(columns)) > 0:
                columns.extend(range(width, width + new))
                width += new
        if len(self.places) == 1 and blocks[0].shape[1] == width:
            return blocks[0]
        table = np.full((len(blocks[0]), width), ABSENT)
        for columns, block in zip(self.places, blocks, strict=False):
            table[:, columns[: block.shape[1]]] = block
        return table


def summed_violations(block: Floats) -> Floats:
    """Sum each row's positive values."""
    return np.maximum(block, 0.0).sum(axis=1)


def both_sides(values: Floats, lower: Floats | float, upper: Floats | float) -> Floats:
    """Give two neighbouring columns for each of `values`: how far it is above `upper`, and below `lower`."""
    sides = np.empty((len(values), 2 * values.shape[1]))
    sides[:, ::2], sides[:, 1::2] = values - upper, lower - values
    return sides


def equality_blocks(errors: Sequence[Floats], tolerance: Floats) -> list[Floats]:
    """Turn blocks of equalities into blocks of constraints, with a pair of columns for each.

    Raises:
        ValueError: There is a tolerance for each equality, and their numbers differ.
    """
    if not tolerance.ndim:
        return [both_sides(block, -tolerance, tolerance) for block in errors]
    ends = np.cumsum([block.shape[1] for block in errors])
    if ends[-1] != len(tolerance):
        raise ValueError(
            f"There are {ends[-1]} equalities, and equality_tolerance has {len(tolerance)} numbers."
        )
    parts = np.split(tolerance, ends[:-1])
    return [both_sides(block, -part, part) for block, part in zip(errors, parts, strict=True)]
