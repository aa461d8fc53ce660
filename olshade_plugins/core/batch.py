"""What crosses the engine's edge: batches of candidates going out, and results coming back.

A ticket is one row of finite floats that says how its candidate was made. It travels with the
candidate, so a result can be absorbed late, or by an engine that did not propose it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from .plain import stored_as
from .types import Bools, Floats

# A ticket's columns, which studies and checkpoints store.
SERIAL = 0  # The candidate's number.
OPERATOR = 1  # One of the codes below, or of a solver's own. It says whose the payload is.
EPOCH = 2  # The number of the run that made it.
PAYLOAD = 3  # The first of four columns that only its solver reads.
FINGERPRINT = 7  # Of the point that was asked for, which a host may move. It is 0 if that is not known.
TICKET_SIZE = 8

# The population's payload.
LINEAGE = PAYLOAD  # The parent's place in the population, named by its founder's serial.
SCALE_FACTOR = PAYLOAD + 1
CROSSOVER_RATE = PAYLOAD + 2

# Operator codes. 1 to 4 are the paper's mutations, and each other solver names its own.
FOREIGN = 0
ARRAY = 5
NEIGHBOUR = 6
START = 12  # A foreign point that the user gave as a place to start from.
PARENTED = (1, 2, 3, 4, NEIGHBOUR)
OPERATORS = 1024  # Every code is below this.
_EPOCHS = 2**31
_NUMBERS = frozenset({float, int})

ABSENT = -np.inf  # A constraint that an evaluation did not return.

Residuals = Sequence[Floats | None]  # A flat array for each result, or None. They are long, so never stacked.


def is_ticket(row: Any, serial: int) -> bool:
    """Whether stored data can be the ticket of candidate `serial`. The payload is its solver's to judge."""
    if not (isinstance(row, list) and len(row) == TICKET_SIZE and _NUMBERS.issuperset(map(type, row))):
        return False
    operator, epoch = row[OPERATOR], row[EPOCH]
    known = 0 <= operator < OPERATORS and 0 <= epoch < _EPOCHS and operator % 1 == epoch % 1 == 0
    try:
        return known and row[SERIAL] == serial and all(map(math.isfinite, row))
    except OverflowError:  # An integer beyond the floats.
        return False


def blank_tickets(count: int, operator: int = FOREIGN, epoch: int = 0) -> Floats:
    """Make tickets that name only an operator and its epoch. The default marks foreign points."""
    tickets = np.zeros((count, TICKET_SIZE))
    tickets[:, OPERATOR] = operator
    if epoch:
        tickets[:, EPOCH] = epoch
    return tickets


@stored_as("olshade_plugins.core")
@dataclass(frozen=True, eq=False)
class Batch:
    """Candidates to evaluate.

    Attributes:
        points: An (n, D) array in the unit cube.
        tickets: One row per point. Send it back with the point's result.
        phase: "init", "conservative" or "greedy".
    """

    points: Floats
    tickets: Floats
    phase: str


@stored_as("olshade_plugins.core")
@dataclass(frozen=True, eq=False)
class Results:
    """Evaluated points, in any number and order, with all that their evaluations returned.

    Attributes:
        points: An (n, D) array in the unit cube. NaN marks a coordinate that the objective did not use.
        values: Their values, smaller being better: an (n, M) array if there are several objectives. A NaN or
            an infinity in any objective is a failure, which ranks last.
        tickets: Their tickets, or None for points that the engine did not propose.
        violations: How infeasible each is, 0 being feasible and NaN a failure. By default, the sum of
            its positive `constraints`.
        constraints: An (n, K) array, at most 0 where a constraint is met. A column keeps its meaning from
            call to call, and minus infinity marks a value that is absent. An equality is the two columns
            `h - tolerance` and `-h - tolerance`.
        reports: Learning curves, as rows of (index of the point, step, value at that step), sorted.
        cut_short: Whether each evaluation was stopped early, after its last report. Its value is NaN.
        residuals: For a fit, each point's residuals, whose sum of squares is its value, or None. Their
            number cannot change.
    """

    points: Floats
    values: Floats
    tickets: Floats | None = None
    violations: Floats | None = None
    constraints: Floats | None = None
    reports: Floats | None = None
    cut_short: Bools | None = None
    residuals: Residuals | None = None


def checked(results: Results, dimension: int, objectives: int = 1, residual_count: int = 0) -> Results:
    """Give the results as plain arrays, with NaN for what is masked.

    Raises:
        ValueError: The arrays' shapes do not fit each other, the space, or earlier results.
    """
    count = len(results.values)
    shapes = {
        "values": (count,) if objectives == 1 else (count, objectives),
        "points": (count, dimension),
        "tickets": (count, TICKET_SIZE),
        "violations": (count,),
        "constraints": (count, None),
        "reports": (None, 3),
        "cut_short": (count,),
    }
    arrays = {}
    for name, shape in shapes.items():
        if (array := getattr(results, name)) is None:
            continue
        if type(array) is not np.ndarray or array.dtype != float:
            array = np.ma.filled(np.ma.asarray(array).astype(float), np.nan)
        if array.shape != shape and not _fits(array.shape, shape):
            if name == "values" and array.ndim in (1, 2):
                check_objectives_unchanged(array[0].size, objectives)
            expected = str(shape).replace("None", "any")
            raise ValueError(f"Results.{name} has the shape {array.shape}: expected {expected}.")
        arrays[name] = array == 1.0 if name == "cut_short" else array
    given = results.residuals
    residuals = None if given is None else _checked_residuals(given, count, objectives, residual_count)
    return Results(**arrays, residuals=residuals)


def _checked_residuals(given: Residuals, count: int, objectives: int, expected: int) -> Residuals:
    if len(given) != count or objectives > 1:
        raise ValueError(f"Results.residuals needs a single objective, and a row for each of {count} points.")
    rows = [None if row is None else np.asarray(row, dtype=float).ravel() for row in given]
    for row in rows:
        if row is not None:
            check_residuals_unchanged(len(row), expected := expected or len(row))
    return rows


def check_residuals_unchanged(found: int, expected: int) -> None:
    """Refuse a result with another number of residuals than earlier ones had."""
    if found != expected:
        raise ValueError(
            f"A result has {found:,} residual{'s' * (found != 1)}, but earlier ones had {expected:,}. "
            "The number of residuals cannot change. For a failure, give NaN."
        )


def check_objectives_unchanged(found: int, objectives: int) -> None:
    """Refuse a result with another number of objectives than its search has."""
    if found != objectives:
        raise ValueError(
            f"A result has {found} objective{'s' * (found != 1)}, but this search has {objectives}. "
            "The number of objectives cannot change."
        )


def _fits(found: tuple[int, ...], shape: tuple[int | None, ...]) -> bool:
    return len(found) == len(shape) and all(size in (None, n) for n, size in zip(found, shape, strict=True))


def violations_of(results: Results) -> Floats | None:
    """Give the violations that rank the results, or None if there are no constraints."""
    if results.violations is not None or results.constraints is None:
        return results.violations
    with np.errstate(over="ignore"):
        return np.maximum(results.constraints, 0.0).sum(axis=1)


def constraint_columns(results: Results) -> Floats:
    """Give each constraint's values. Where only their sum is known, that stands in their place."""
    if results.constraints is not None:
        return results.constraints
    if results.violations is not None and (results.violations > 0.0).any():
        return results.violations[:, None]
    return np.empty((len(results.values), 0))


def widen(constraints: Floats, width: int) -> Floats:
    """Add columns of absent values, up to `width`."""
    missing = width - constraints.shape[1]
    return np.hstack([constraints, np.full((len(constraints), missing), ABSENT)]) if missing else constraints


def split(results: Results, most: int) -> list[Results]:
    """Cut results into parts of at most `most` rows. Learning curves are left out of several parts."""
    if len(results.values) <= most:
        return [results]
    columns = {
        name: array for name, array in vars(results).items() if array is not None and name != "reports"
    }
    return [
        Results(**{name: array[first : first + most] for name, array in columns.items()})
        for first in range(0, len(results.values), most)
    ]


def join(parts: Sequence[Results]) -> Results | None:
    """Put results together in the order given."""
    if len(parts) < 2:
        return parts[0] if parts else None
    counts = [len(part.values) for part in parts]

    def column(arrays: list[Any], blank: Callable[[int], Floats]) -> Floats | None:
        if all(array is None for array in arrays):
            return None
        return np.concatenate([blank(n) if a is None else a for a, n in zip(arrays, counts, strict=True)])

    width = max((part.constraints.shape[1] for part in parts if part.constraints is not None), default=0)
    constraints = [None if part.constraints is None else widen(part.constraints, width) for part in parts]
    firsts = accumulate(counts, initial=0)
    reports = [
        None if part.reports is None else part.reports + np.array([first, 0, 0])
        for part, first in zip(parts, firsts, strict=False)
    ]
    return Results(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.values for part in parts]),
        column([part.tickets for part in parts], blank_tickets),
        column([violations_of(part) for part in parts], np.zeros),
        column(constraints, lambda count: np.full((count, width), ABSENT)),
        column(reports, lambda _: np.empty((0, 3))),
        column([part.cut_short for part in parts], lambda count: np.zeros(count, bool)),
        None
        if all(part.residuals is None for part in parts)
        else [row for part in parts for row in part.residuals or [None] * len(part.values)],
    )
