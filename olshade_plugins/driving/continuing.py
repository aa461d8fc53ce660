"""Giving a new search what the user has from before it: results, and points that are being evaluated."""

from dataclasses import replace

import numpy as np

from ..core.batch import OPERATOR, START, blank_tickets
from ..core.outside import await_points
from ..core.types import Bools, Floats
from ..results.cell_text import DIGITS
from ..results.earlier import Earlier
from ..results.evaluations import EARLIER
from ..results.outcomes import Outcomes
from .driver import rows_of
from .portion import Portion
from .space_driver import SpaceDriver
from .strays import informative


def go_on_from(driver: SpaceDriver, earlier: Earlier) -> Portion:
    """Tell the results, and await the pending points. Give those with their tickets."""
    if len(earlier.numbers):
        _tell(driver, earlier.numbers, earlier.outcomes)
    nearest = driver.space.on_grid(earlier.pending)
    points, tickets = driver.space.to_cube(nearest), blank_tickets(0)
    if len(points):
        driver.queue[:] = [start for start in driver.queue if not _same(nearest, start.numbers).any()]
        driver.driver.absorb_arrived()
        tickets = await_points(driver.state, points)
        if driver.known:
            driver.known.note(points)
    return Portion(earlier.pending, points, tickets, "")


def _tell(driver: SpaceDriver, numbers: Floats, outcomes: Outcomes) -> None:
    space, queue, tickets = driver.space, driver.queue, blank_tickets(len(numbers))
    nearest = space.on_grid(numbers)
    strays = (nearest != numbers).any(axis=1)
    if (
        queue and (is_start := _same(numbers, queue[0].numbers) & ~strays).any()
    ):  # `x0` is not paid for again.
        tickets[is_start] = queue.pop(0).tickets
    portion = Portion(numbers, space.to_cube(nearest), tickets, "")
    scores, results = driver.enter(portion, outcomes, EARLIER, strays)
    driver.ledger.count_as_earlier(outcomes)
    driver.pass_on(portion[~strays], rows_of(results, ~strays))
    if not (strays.any() and (picked := informative(nearest, strays, scores)).any()):
        return
    driver.nearby = replace(rows_of(results, picked), residuals=None)
    best = scores.argmin()
    if picked[best] and len(start := driver.allowed(nearest[best, None])):
        driver.driver.absorb_arrived()
        ticket = await_points(driver.state, point := space.to_cube(start))
        ticket[:, OPERATOR] = START
        if not any(_same(start, each.numbers).any() for each in queue):
            queue.append(Portion(start, point, ticket, "init"))


def _same(rows: Floats, point: Floats) -> Bools:
    """Say which rows are this point, but for the last digits, which a file may have lost."""
    return np.asarray(np.isclose(rows, point, rtol=10.0**-DIGITS, atol=0.0).all(axis=1))
