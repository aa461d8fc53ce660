"""The rows of `OLSHADE.table` for candidates that have no result yet."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..core.batch import OPERATOR
from ..core.portfolio.table import solver_names
from ..core.types import Floats
from ..results.extra_columns import Cell, column_of
from ..results.headings import extra_headings, is_own, own_heading
from ..results.result import Table
from .reporting import table_of
from .space_driver import SpaceDriver


def with_pending(
    driver: SpaceDriver, numbers: Floats, tickets: Floats, entered: Sequence[Mapping[str, Cell]]
) -> Table:
    """Give the table of evaluations, then rows for some candidates with what was `entered` for each."""
    space, done, count = driver.space, table_of(driver)(), len(numbers)
    told, rows = driver.ledger.told, len(done[own_heading("number", space)])
    own = {
        "number": np.arange(told, told + count),
        "failed": np.zeros(count, bool),
        "solver": solver_names(tickets[:, OPERATOR].astype(np.intp)).astype(object),
    }
    filled = {own_heading(name, space): column for name, column in own.items()} | space.columns_of(numbers)
    names = list(dict.fromkeys(name for cells in entered for name in cells))
    typed = {
        name if is_own(name) else heading: [cells.get(name) for cells in entered]
        for name, heading in zip(names, extra_headings(names, space), strict=True)
    }
    table = {}
    for heading in dict.fromkeys([*done, *typed]):
        if heading == own_heading("failed", space):
            table[own_heading("pending", space)] = np.arange(rows + count) >= rows
        if heading in filled:
            table[heading] = np.concatenate([done[heading], filled[heading]])
        elif heading == own_heading("error", space):
            table[heading] = np.concatenate([done[heading], np.full(count, "", object)])
        else:
            above = done[heading].tolist() if heading in done else [None] * rows
            cells = [None if cell != cell else cell for cell in above]  # NaN is empty beside text too.
            table[heading] = column_of(cells + typed.get(heading, [None] * count))
    return table
