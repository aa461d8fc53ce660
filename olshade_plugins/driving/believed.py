"""What the engine believes under noise, matched to the rows of the table of evaluations."""

import numpy as np

from ..core.answer import Answer
from ..core.fronts.front import Front
from ..core.types import Floats
from .space_driver import SpaceDriver

_SAME_PLACE = 1e-9  # In the cube.


def believed_answer(driver: SpaceDriver) -> Answer | None:
    """Give the estimate of a noisy search, unless it has none or rests on a stray's nearest point."""
    believed = driver.answer()
    if believed is None or not believed.draws:
        return None
    ledger = driver.ledger
    if ledger.earlier and believed.draws == 1 and _row_at(driver, believed.point, 0, ledger.told) is None:
        return None
    return believed


def believed_front(driver: SpaceDriver) -> Front | None:
    """Give the front of the pooled values in the form of the ledger's, or None if there is no such front."""
    if (believed := driver.driver.believed_front()) is None:
        return None
    ledger = driver.ledger
    slack = (
        ledger.retried + ledger.rejected + ledger.earlier
    )  # The engine hears late, or never, of some rows.
    places, points, values = believed
    rows = [
        _row_at(driver, point, place - slack, place + slack)
        for place, point in zip(places, points, strict=True)
    ]
    found = [row for row in rows if row is not None]
    return Front(np.array(found), values[[row is not None for row in rows]], len(found)) if found else None


def _row_at(driver: SpaceDriver, point: Floats, first: int, last: int) -> Floats | None:
    """Give the numbers and the place of a result at this point, from among these places."""
    assert driver.ledger.evaluations is not None
    space, (places, numbers, failed) = driver.space, driver.ledger.evaluations.between(first, last)
    near = (np.abs(space.axes.snap(space.to_cube(numbers)) - space.axes.snap(point)) <= _SAME_PLACE).all(
        axis=1
    )
    rows = np.flatnonzero(near & ~failed & (space.on_grid(numbers) == numbers).all(axis=1))
    return np.append(numbers[rows[0]], places[rows[0]]) if len(rows) else None
