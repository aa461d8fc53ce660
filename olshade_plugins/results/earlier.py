"""The results that a user hands in with `evaluated=`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from ..core.numerics.losses import Loss
from ..core.types import Floats
from ..space.encoding import Space
from .cells import Cells, is_table
from .evaluations import own_heading
from .outcomes import Outcomes, unpack, unpack_residuals
from .result import FitResult, ParetoResult, Result

_NAME = "evaluated"
_IF_SEVERAL = "This search has a single objective."


def read_earlier(
    evaluated: Any, space: Space, several: bool, tolerance: Floats, loss: Loss | None = None
) -> tuple[Floats, Outcomes] | None:
    """Give the points and outcomes of a result, a table or (points, values), or None if there are none.

    With a `loss`, the values of (points, values) are residuals.

    Raises:
        TypeError, ValueError: It is none of these, a column is missing, or a row is not in the space.
    """
    if evaluated is None:
        return None
    fit = evaluated if loss is not None and isinstance(evaluated, FitResult) else None
    if fit and loss and not has_loss(fit, loss):
        raise ValueError(
            "evaluated is a fit with another loss or f_scale, so its values cannot be compared with this "
            "one's. To start from its answer, give its x as x0."
        )
    if isinstance(evaluated, Result | ParetoResult) and not (evaluated := evaluated.evaluations):
        raise ValueError("evaluated is a result from a release that kept no table. Give (points, values).")
    listed = isinstance(evaluated, list | tuple)
    if whole := is_table(evaluated) or (listed and all(isinstance(row, Mapping) for row in evaluated)):
        cells = Cells(_NAME, evaluated)
    elif listed and len(evaluated) == 2 and hasattr(evaluated[0], "__len__"):
        cells = Cells.of_points(f"{_NAME}'s points", evaluated[0], space)
    else:
        raise TypeError(
            f"evaluated is {evaluated!r:.200}: it must be a result, a table or (points, values). "
            "Read a file first, as with pandas.read_csv."
        )
    if not cells.count:
        return None
    given, residuals = None if whole else evaluated[1], None
    if loss is not None and not whole:
        given, residuals = unpack_residuals(f"{_NAME}'s residuals", given, cells.count, loss)
    values, constraints, equalities = (
        _results(cells, space, several)
        if whole
        else unpack(f"{_NAME}'s values", given, cells.count, several, _IF_SEVERAL)
    )
    numbers, kept = cells.points(space, values)
    if not kept.any():
        return None
    outcomes = Outcomes.of(values[kept], constraints[kept], equalities[kept], tolerance)
    if residuals is not None:
        outcomes.residuals = list(compress(residuals, kept))
    elif fit and len(fit.residuals) and np.isfinite(fit.residuals).all():
        at_answer = (numbers == space.numbers_of(fit.x, f"{_NAME}.x")).all(axis=1)
        outcomes.residuals = [
            fit.residuals.copy() if at else None for at in at_answer & (outcomes.values == fit.fun)
        ]
    if whole:  # These only describe a result, so a table may lack them, or use their names for other things.
        with suppress(ValueError):
            outcomes.durations = cells.floats(own_heading("duration", space))[kept]
        with suppress(ValueError):
            errors = np.fromiter(cells.column(own_heading("error", space)), object)[kept]
            outcomes.errors = {row: text for row, text in enumerate(errors) if isinstance(text, str) and text}
    return numbers, outcomes


def has_loss(fit: FitResult, loss: Loss) -> bool:
    """Whether a fit's values are those of this loss, as far as its residuals show."""
    if not len(fit.residuals) or fit.standard_error:
        return True
    return not abs(loss.total(fit.residuals) - fit.fun) > 1e-9 * fit.fun


def _results(cells: Cells, space: Space, several: bool) -> tuple[Floats, Floats, Floats]:
    values = _numbered(cells, "value", space, 1) if several else cells.floats(own_heading("value", space))
    if several and values.shape[1] == 1 and np.isfinite(values).any():
        cells.column(own_heading("value1", space))
    constraints, equalities = _numbered(cells, "constraint", space), _numbered(cells, "equality", space)
    if (heading := own_heading("failed", space)) in cells.columns:  # A user may mark a result as bad.
        explained = np.column_stack([~np.isfinite(values), ~(constraints < np.inf), ~np.isfinite(equalities)])
        values[cells.flags(heading) & ~explained.any(axis=1)] = np.nan
    return values, constraints, equalities


def _numbered(cells: Cells, kind: str, space: Space, least: int = 0) -> Floats:
    """Read the columns `kind`0, `kind`1 and so on. A gap among them is a missing column."""
    others = cells.columns.keys() - set(space.headings)
    count = max(least, sum(bool(re.fullmatch(rf"{kind}\d+_*", str(heading))) for heading in others))
    columns = [cells.floats(own_heading(f"{kind}{index}", space)) for index in range(count)]
    return np.column_stack(columns) if columns else np.empty((cells.count, 0))
