"""The results, and the candidates that are still being evaluated, that a user hands in with `evaluated=`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from ..core.numerics.losses import Loss
from ..core.types import Bools, Floats
from ..space.encoding import Space
from .cell_text import as_extra, as_text
from .cells import Cells, is_table
from .extra_columns import MOST_COLUMNS, Cell
from .headings import LOSS, is_own, own_heading
from .outcomes import Outcomes, extras_of, unpack, unpack_residuals
from .residuals import loss_text
from .result import FitResult, ParetoResult, Result
from .warn import warn

_NAME = "evaluated"
_IF_SEVERAL = "This search has a single objective."
_OTHER_LOSS = (
    "evaluated is from a fit with another loss or f_scale, so its values cannot be compared with this one's. "
    "To start from its answer, give its x as x0."
)


@dataclass(frozen=True, eq=False)
class Earlier:
    """Rows of numbers are as they were given, so they may lie outside the bounds or off the grid.

    Attributes:
        numbers, outcomes: The results. There may be none.
        pending: The points that have no result yet.
        entered: For each of those, what has been entered in its row so far, by heading.
    """

    numbers: Floats
    outcomes: Outcomes
    pending: Floats
    entered: list[dict[str, Cell]] = field(default_factory=list)


def read_earlier(
    evaluated: Any, space: Space, several: bool, tolerance: Floats, loss: Loss | None = None
) -> Earlier | None:
    """Read a result, a table or (points, values), or give None if it has no rows.

    With a `loss`, the values of (points, values) are residuals.

    Raises:
        TypeError, ValueError: It is none of these, a column is missing, or a cell is not understood.
    """
    if evaluated is None:
        return None
    fit = evaluated if loss is not None and isinstance(evaluated, FitResult) else None
    if fit and loss and not has_loss(fit, loss):
        raise ValueError(_OTHER_LOSS)
    if isinstance(evaluated, Result | ParetoResult) and not (evaluated := evaluated.evaluations):
        raise ValueError("evaluated is a result from a release that kept no table. Give (points, values).")
    listed = isinstance(evaluated, list | tuple)
    if is_table(evaluated) or (listed and all(isinstance(row, Mapping) for row in evaluated)):
        if not (cells := Cells(_NAME, evaluated, space)).count:
            return None
        if loss is not None:
            _check_loss(cells, loss, is_known=fit is not None)
        earlier, kept = _of_table(cells, space, several, tolerance)
    elif listed and len(evaluated) == 2 and hasattr(evaluated[0], "__len__"):
        if not (cells := Cells.of_points(f"{_NAME}'s points", evaluated[0], space)).count:
            return None
        earlier, kept = _of_pair(cells, evaluated[1], several, tolerance, loss)
    else:
        raise TypeError(
            f"evaluated is {evaluated!r:.200}: it must be a result, a table or (points, values). "
            "Read a file first, as with pandas.read_csv."
        )
    _warn_of_strays(cells, space, earlier.numbers, kept)
    if fit and len(fit.residuals) and np.isfinite(fit.residuals).all():
        with suppress(ValueError):  # Its answer may lie outside these bounds.
            at_answer = (earlier.numbers == space.numbers_of(fit.x, f"{_NAME}.x")).all(axis=1)
            at_answer &= earlier.outcomes.values == fit.fun
            earlier.outcomes.residuals = [fit.residuals.copy() if at else None for at in at_answer]
    return earlier if len(earlier.numbers) or len(earlier.pending) else None


def has_loss(fit: FitResult, loss: Loss) -> bool:
    """Whether a fit's values are those of this loss, as far as its residuals show."""
    if not len(fit.residuals) or fit.standard_error:
        return fit._loss in (loss.name, "linear")  # Format 3 does not say.
    return not abs(loss.total(fit.residuals) - fit.fun) > 1e-9 * fit.fun


def _of_pair(
    cells: Cells, given: Any, several: bool, tolerance: Floats, loss: Loss | None
) -> tuple[Earlier, Bools]:
    residuals = None
    if loss is not None:
        given, residuals = unpack_residuals(f"{_NAME}'s residuals", given, cells.count, loss)
    values, constraints, equalities = unpack(f"{_NAME}'s values", given, cells.count, several, _IF_SEVERAL)
    numbers, kept = cells.points(values, anywhere=True)
    outcomes = Outcomes.of(values[kept], constraints[kept], equalities[kept], tolerance)
    outcomes.residuals = residuals and list(compress(residuals, kept))
    outcomes.extras = {
        name: list(compress(each, kept)) for name, each in extras_of(given, cells.count).items()
    }
    return Earlier(numbers, outcomes, numbers[:0]), kept


def _of_table(cells: Cells, space: Space, several: bool, tolerance: Floats) -> tuple[Earlier, Bools]:
    """Give what a table holds, and say which of its rows are results."""
    values = _numbered(cells, "value", space, 1) if several else [own_heading("value", space)]
    kinds = values, _numbered(cells, "constraint", space), _numbered(cells, "equality", space)
    headings = [heading for kind in kinds for heading in kind]
    block = np.column_stack(list(map(cells.floats, headings)))
    if several and len(values) == 1 and np.isfinite(block[:, 0]).any():
        cells.column(own_heading("value1", space))
    numbers, present = cells.points(block[:, : len(values)], anywhere=True)
    failed, pending = (cells.marks(own_heading(mark, space)) for mark in ("failed", "pending"))
    unfinished = present & ~failed & np.isnan(block).any(axis=1)
    pending &= unfinished  # A row that has been filled in is a result, whatever its mark.
    for rows, verdict in (
        (pending & ~np.isnan(block).all(axis=1), "stays pending until it is filled in"),
        (unfinished & ~pending, "counts as failed. If its result is still to come, mark it as 'pending'"),
    ):
        if rows.any():
            cell = cells.cell(headings[np.isnan(block[row := rows.argmax()]).argmax()], int(row))
            warn(f"{cell} is empty, so that row {verdict}.{_and_others(rows)}")
    extras, kept = _extras(cells), present & ~pending
    entered = [
        {name: as_extra(cell) for name, cell in zip(headings, block[row].tolist(), strict=True)}
        | {name: column[row] for name, column in extras.items()}
        for row in np.flatnonzero(pending)
    ]
    objectives, constraints, equalities = np.split(block[kept], np.cumsum(list(map(len, kinds[:2]))), axis=1)
    outcomes = Outcomes.of(objectives if several else objectives[:, 0], constraints, equalities, tolerance)
    outcomes.values[failed[kept] & ~outcomes.failed] = np.nan  # A user may mark a result as bad.
    outcomes.extras = {name: list(compress(column, kept)) for name, column in extras.items()}
    # These only describe a result, so a table may lack them, or use their names for other things.
    with suppress(ValueError):
        outcomes.durations = cells.floats(own_heading("duration", space))[kept]
    errors = compress(cells.columns.get(own_heading("error", space), ()), kept)
    outcomes.errors = {row: text for row, text in enumerate(errors) if isinstance(text, str) and text}
    return Earlier(numbers[kept[present]], outcomes, numbers[pending[present]], entered), kept


def _numbered(cells: Cells, kind: str, space: Space, least: int = 0) -> list[str]:
    """Name the columns `kind`0, `kind`1 and so on. A gap among them is a missing column."""
    others = cells.columns.keys() - set(space.headings)
    count = max(least, sum(bool(re.fullmatch(rf"{kind}\d+_*", str(heading))) for heading in others))
    return [own_heading(f"{kind}{index}", space) for index in range(count)]


def _extras(cells: Cells) -> dict[str, list[Cell]]:
    """Read the user's own columns, unless they are past the limit."""
    variables = set(cells.variables_headings())
    others = [heading for heading in cells.columns if heading not in variables and not is_own(heading)]
    if len(others) > MOST_COLUMNS:
        warn(f"{_NAME} has more than {MOST_COLUMNS:,} other columns, so none of them is kept.")
        return {}
    return {str(heading): list(map(as_extra, cells.columns[heading])) for heading in others}


def _check_loss(cells: Cells, loss: Loss, is_known: bool) -> None:
    """Refuse the table of a fit with another loss, and take off the column that names this one."""
    named = set(map(as_text, cells.columns.pop(LOSS, ()))) - {""}
    if named - {loss_text(loss)}:
        raise ValueError(_OTHER_LOSS)
    if loss.is_robust and not (named or is_known):
        warn(
            f"{_NAME} has no column {LOSS!r}, so its values may be sums of squares. If they are not of "
            f"the loss {loss_text(loss)!r}, this fit's result is wrong: give x0 instead."
        )


def _warn_of_strays(cells: Cells, space: Space, numbers: Floats, kept: Bools) -> None:
    if (strays := (astray := space.on_grid(numbers) != numbers).any(axis=1)).any():
        place = astray[row := strays.argmax()].argmax()
        variable = next(index for index, at in enumerate(space.places) if place < at.stop)
        cell = cells.cell(cells.variables_headings()[variable], int(np.flatnonzero(kept)[row]))
        fault = (
            "off the grid"
            if space.low[place] < numbers[row, place] < space.high[place]
            else "outside the bounds"
        )
        warn(
            f"{cell} is {numbers[row, place].item()!r}, which is {fault}. "
            f"That row informs the search, but cannot be its answer.{_and_others(strays)}"
        )


def _and_others(rows: Bools) -> str:
    return f" There are {rows.sum():,} such rows." if rows.sum() > 1 else ""
