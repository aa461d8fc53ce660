"""Whole numbers that meet linear inequalities: near a target, or all of them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.types import Bools, Floats, Ints
from .highs import milp

_SLACK = 1e-9  # Of a step. Propagation must never cut off a solution by rounding.
MOST_NUMBERS = 10_000_000  # That a listing holds at once.


class NotFound(ValueError):
    """No point was found that meets the constraints, though there may be one."""


class System(NamedTuple):
    """`matrix @ x <= levels` and `low <= x <= high`, where some variables are `whole`."""

    matrix: Floats
    levels: Floats
    low: Floats
    high: Floats
    whole: Bools

    def fixed(self, places: Bools | Ints, values: Floats) -> "System":
        """Give some variables these values."""
        return self._replace(low=_with(self.low, places, values), high=_with(self.high, places, values))


def near_solutions(system: System, target: Floats, order: Ints, nodes: int) -> Iterator[Floats]:
    """Yield values for the whole variables, by depth-first search with bound propagation.

    Each row can then be met by the other variables, though perhaps not all rows together. The variables are
    fixed in the given `order`, as near their targets as the rows still allow, half of the rest at a time
    while that works. The search ends after so many `nodes`. Where it succeeds, it takes a small part of the
    time that `nearest_solution` does.
    """
    stack = [(system.low, system.high, len(order))]
    while stack and (nodes := nodes - 1) >= 0:
        low, high, most = stack.pop()
        if (narrowed := _propagated(system, low, high)) is None:
            continue
        low, high = narrowed
        if not len(unfixed := order[(low < high)[order]]):
            yield low
            continue
        chosen = unfixed[: max(1, min(most, len(unfixed) // 2))]
        values = np.clip(target[chosen].round(), low[chosen], high[chosen])
        if len(chosen) > 1:
            stack.append((low, high, len(chosen) // 2))
        else:
            sides = [(low, _with(high, chosen, values - 1), 1), (_with(low, chosen, values + 1), high, 1)]
            stack += sides if target[chosen] > values else sides[::-1]
        stack.append((_with(low, chosen, values), _with(high, chosen, values), len(order)))


def nearest_solution(system: System, target: Floats, nodes: int) -> Floats | None:
    """Solve a mixed-integer program for whole variables near their targets, within so many `nodes`."""
    from scipy import optimize, sparse

    matrix, levels, low, high, whole = system
    whole = whole & (low < high)
    sizes, picked = np.abs(matrix).max(axis=1) + 1e-300, sparse.eye(len(low), format="csr")[whole]
    distances = -sparse.eye(count := int(whole.sum()))
    rows = sparse.bmat([[matrix / sizes[:, None], None], [picked, distances], [-picked, distances]])
    found = milp(
        np.append(np.zeros(len(low)), np.ones(count)),
        integrality=np.append(whole, np.zeros(count)),
        bounds=optimize.Bounds(np.append(low, np.zeros(count)), np.append(high, np.full(count, np.inf))),
        constraints=(rows, -np.inf, np.concatenate([levels / sizes, target[whole], -target[whole]])),
        nodes=nodes,
    )
    return None if found.x is None else np.where(whole, found.x[: len(low)].round(), found.x[: len(low)])


def all_solutions(system: System) -> Floats | None:
    """List the solutions of a system of whole variables, or give None if that takes too much room."""
    if (narrowed := _propagated(system, system.low, system.high)) is None:
        return np.empty((0, len(system.low)))
    least = np.minimum(*(system.matrix * end for end in narrowed))
    found, slack = np.empty((1, 0)), (system.levels - least.sum(axis=1))[None]
    for column, best, low, high in zip(system.matrix.T, least.T, *narrowed, strict=True):
        slack = slack + best
        rising, falling = column > 0.0, column < 0.0
        last = np.floor((slack[:, rising] / column[rising]).min(axis=1, initial=high) + _SLACK)
        first = np.ceil((slack[:, falling] / column[falling]).max(axis=1, initial=low) - _SLACK)
        counts = np.maximum(last - first + 1.0, 0.0)
        if counts.sum() * sum(system.matrix.shape) > MOST_NUMBERS:
            return None
        parents = np.arange(len(found)).repeat(counts.astype(np.intp))
        values = (first + counts - counts.cumsum())[parents] + np.arange(len(parents))
        found, slack = np.column_stack([found[parents], values]), slack[parents] - values[:, None] * column
    return found


def _propagated(system: System, low: Floats, high: Floats) -> tuple[Floats, Floats] | None:
    """Narrow each range to what the rows leave when the others are at their best, or give None if nothing."""
    matrix, whole = system.matrix, system.whole
    rising, falling, sizes = matrix > 0.0, matrix < 0.0, np.abs(matrix)
    for _ in range(len(low) + 1):
        slack = system.levels - np.where(rising, matrix * low, matrix * high).sum(axis=1)
        if slack.min(initial=0.0) < 0.0 or (low > high).any():
            return None
        reach = slack[:, None] / sizes
        up, down = (reach.min(axis=0, where=side, initial=np.inf) for side in (rising, falling))
        up, down = (np.where(whole, np.floor(each + _SLACK), each) for each in (up, down))
        widths = high - low
        low, high = np.maximum(low, high - down), np.minimum(high, low + up)
        if not (whole & (high - low < widths)).any():
            break
    return None if (whole & (low > high)).any() else (np.minimum(low, high), high)


def _with(numbers: Floats, places: Bools | Ints, values: Floats) -> Floats:
    changed = numbers.copy()
    changed[places] = values
    return changed
