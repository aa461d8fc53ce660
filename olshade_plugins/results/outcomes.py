"""What evaluations returned, on its way from a user or a host to the core."""

import sys
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.batch import ABSENT, Residuals
from ..core.numerics.losses import Loss
from ..core.plain import stored_as
from ..core.types import Bools, Floats
from ..space.numbers import as_numbers
from .coercion import as_constraints, as_values, as_vectors
from .extra_columns import Extras, as_extras
from .residuals import summed

EQUALITY_TOLERANCE = 1e-4


@stored_as("olshade_plugins")
@dataclass(frozen=True, eq=False)
class Outcome:
    """All the outputs of one evaluation. Return it from the function, or tell it in place of a value.

    >>> from olshade_plugins import minimize
    >>> result = minimize(lambda x: Outcome(x[0], constraints=[1 - x[0], x[0] - 4]), [(0, 5)], 100, seed=1)
    >>> (result.constraints.round(2) + 0).tolist()
    [0.0, -3.0]
    >>> minimize(lambda x: Outcome(x[0], extras={"mass": 3.1}), [(0, 5)], 2).evaluations["mass"].tolist()
    [3.1, 3.1]

    Attributes:
        value: A number, one for each objective, or for `least_squares` the residuals. A vectorized
            function gives each of these attributes for n points.
        constraints: A number or several, which must be at most 0.
        equalities: A number or several, with their signs, which must be within `equality_tolerance` of 0.
        extras: Other outputs by name, each a number or a text. They become columns of the table of
            evaluations, and the search does not read them.
    """

    value: ArrayLike
    constraints: ArrayLike | None = None
    equalities: ArrayLike | None = None
    extras: Mapping[str, Any] | None = None


@dataclass(eq=False, slots=True)
class Outcomes:
    """All that the evaluations of n points returned.

    Attributes:
        values: One for each point, or an (n, M) array for several objectives.
        constraints: An (n, K) block for each source of constraints, such as one of the user's functions.
            A block's width may change from call to call.
        violations: How infeasible each point is, if that is not the plain sum of its positive constraints.
        equalities: The signed values behind each block that holds the two sides of equalities, by its index.
        durations: The seconds that an evaluation took: one number for all, or one for each.
        errors: The text of what an evaluation raised, by the index of its point.
        residuals: For a fit, each point's, or None where it failed.
        extras: The other outputs.
    """

    values: Floats
    constraints: Sequence[Floats] = ()
    violations: Floats | None = None
    equalities: Mapping[int, Floats] = field(default_factory=dict)
    durations: Floats | float = np.nan
    errors: Mapping[int, str] = field(default_factory=dict)
    residuals: Residuals | None = None
    extras: Extras = field(default_factory=dict)

    @classmethod
    def of(cls, values: Floats, constraints: Floats, equalities: Floats, tolerance: Floats) -> "Outcomes":
        """Take one block of constraints and one of equalities, of which either may have no columns."""
        if not equalities.shape[1]:
            return cls(values, [constraints] if constraints.shape[1] else [])
        return cls(
            values, [constraints, *equality_blocks([equalities], tolerance)], equalities={1: equalities}
        )

    @classmethod
    def failure(cls, count: int, error: str, duration: float = np.nan) -> "Outcomes":
        """Say that an evaluation of `count` points raised an error."""
        return cls(np.full(count, np.nan), durations=duration, errors=dict.fromkeys(range(count), error))

    @property
    def failed(self) -> Bools:
        """Which points have a value that is not finite, or a constraint that is NaN or plus infinity."""
        values = np.column_stack([self.values])
        usable = [np.isfinite(values), *(block < np.inf for block in self.constraints)]
        return np.asarray(~np.hstack(usable).all(axis=1))

    @property
    def widths(self) -> list[int]:
        """How many constraints and how many equalities each point has."""
        equalities = sum(block.shape[1] for block in self.equalities.values())
        return [sum(block.shape[1] for block in self.constraints) - 2 * equalities, equalities]


def unpack(
    name: str, given: Any, count: int, several: bool, if_several: str = ""
) -> tuple[Floats, Floats, Floats]:
    """Check the values, the `Outcome` or the list of those that a user gave for `count` points.

    Returns:
        The values, and the constraints and equalities as blocks, which have no columns if there are none.
    """
    if isinstance(given, list | tuple) and Outcome in map(type, given):
        given = _merged(name, given)
    elif not isinstance(given, Outcome):
        given = Outcome(given)
    values = (
        as_vectors(name, given.value, count) if several else as_values(name, given.value, count, if_several)
    )
    constraints, equalities = (
        np.empty((count, 0)) if block is None else as_constraints(kind, block, count)
        for kind, block in (("constraints", given.constraints), ("equalities", given.equalities))
    )
    return values, constraints, equalities


def extras_of(given: Any, count: int) -> Extras:
    """Check the extras in what `unpack` has taken."""
    if isinstance(given, Outcome):
        return as_extras(given.extras, count)
    if not (isinstance(given, list | tuple) and Outcome in map(type, given) and len(given) == count):
        return {}
    rows = [extras_of(each, 1) for each in given]
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row[name][0] if name in row else None for row in rows] for name in names}


def unpack_residuals(name: str, given: Any, count: int, loss: Loss) -> tuple[Any, Residuals]:
    """Take the residuals out of what a user gave, and leave their losses in their place for `unpack`."""
    if isinstance(given, list | tuple) and Outcome in map(type, given):
        outcomes = [each if isinstance(each, Outcome) else Outcome(each) for each in given]
        values, residuals = summed(name, [each.value for each in outcomes], count, loss)
        return [replace(each, value=value) for each, value in zip(outcomes, values, strict=True)], residuals
    outcome = given if isinstance(given, Outcome) else Outcome(given)
    values, residuals = summed(name, outcome.value, count, loss)
    return replace(outcome, value=values), residuals


def _merged(name: str, listed: Sequence[Any]) -> Outcome:
    """Make one outcome of each point's own. A failure need not have the others' constraints."""
    outcomes = [each if isinstance(each, Outcome) else Outcome(each) for each in listed]
    blocks = []
    for kind in ("constraints", "equalities"):
        given = [getattr(outcome, kind) for outcome in outcomes]
        rows = [as_numbers(kind, () if row is None else row).ravel() for row in given]
        block = np.full((len(rows), max(map(len, rows))), np.nan)
        for index, (outcome, row) in enumerate(zip(outcomes, rows, strict=True)):
            if len(row) < block.shape[1] and np.isfinite(as_numbers(name, outcome.value)).all():
                raise ValueError(f"{name}[{index}] has {len(row)} {kind}, and another has {block.shape[1]}.")
            block[index, : len(row)] = row
        blocks.append(block)
    values: list[Any] = [outcome.value for outcome in outcomes]
    return Outcome(values, blocks[0], blocks[1])


class Columns:
    """Gives each place in each block of constraints its own column, for good."""

    def __init__(self, places: Sequence[Sequence[int]] = (), paired: Sequence[bool] = ()) -> None:
        self.places = [list(columns) for columns in places]
        """For each block, the columns of its values."""
        self.paired = list(paired) or [False] * sum(map(len, places))
        """For each column, whether it is one of an equality's two sides."""

    def arrange(self, blocks: Sequence[Floats], equalities: Container[int] = ()) -> Floats | None:
        """Put blocks side by side. Those whose index is in `equalities` hold pairs of sides."""
        if not blocks:
            return None
        self.places += [[] for _ in range(len(blocks) - len(self.places))]
        for index, (columns, block) in enumerate(zip(self.places, blocks, strict=False)):
            if (new := block.shape[1] - len(columns)) > 0:
                columns += self._unused(new, index in equalities)
            if index in equalities and columns and not self.paired[columns[0]]:  # Format 2 did not say.
                for column in columns:
                    self.paired[column] = True
        if blocks[0].shape[1] == len(self.paired):
            return blocks[0]
        table = np.full((len(blocks[0]), len(self.paired)), ABSENT)
        for columns, block in zip(self.places, blocks, strict=False):
            table[:, columns[: block.shape[1]]] = block
        return table

    def release(self) -> None:
        """Let the next blocks take over these columns in order, however they are cut into blocks."""
        self.places = []

    def without_tolerance(self, table: Floats, equalities: Mapping[int, Floats]) -> Floats:
        """Make each equality's sides in an arranged table h and -h, so that `split` gives h exactly."""
        table = table.copy() if equalities else table
        for index, block in equalities.items():
            table[:, self.places[index][: 2 * block.shape[1]]] = both_sides(block, 0.0, 0.0)
        return table

    def split(self, table: Floats) -> tuple[Floats, Floats]:
        """Give the constraints and the signed equalities of an arranged table, as new arrays."""
        paired = np.array(self.paired[: table.shape[1]], bool)
        sides = table[:, : len(paired)][:, paired] / 2
        with np.errstate(invalid="ignore"):
            return table[:, : len(paired)][:, ~paired], sides[:, ::2] - sides[:, 1::2]

    def _unused(self, count: int, paired: bool) -> list[int]:
        used = {column for columns in self.places for column in columns}
        free = [column for column, kind in enumerate(self.paired) if kind == paired and column not in used]
        new = range(len(self.paired), len(self.paired) + count - len(free))
        self.paired += [paired] * len(new)
        return [*free[:count], *new]


def summed_violations(block: Floats) -> Floats:
    """Sum each row's positive values. Finite ones give a finite sum, since an infinite one is a failure."""
    with np.errstate(over="ignore"):
        sums = np.maximum(block, 0.0).sum(axis=1)
    if np.inf in sums.tolist():
        sums[(sums == np.inf) & (block < np.inf).all(axis=1)] = sys.float_info.max
    return sums


def both_sides(values: Floats, lower: Floats | float, upper: Floats | float) -> Floats:
    """Give two neighbouring columns for each of `values`: how far it is above `upper`, and below `lower`."""
    sides = np.empty((len(values), 2 * values.shape[1]))
    with np.errstate(over="ignore"):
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
