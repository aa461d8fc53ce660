"""Whole numbers near a target that meet linear inequalities: depth-first search with bound propagation."""

from collections.abc import Iterator

import numpy as np

from ..core.types import Bools, Floats, Ints

_SLACK = 1e-9  # Of a step. Propagation must never cut off a solution by rounding.


def near_solutions(
    matrix: Floats, levels: Floats, high: Floats, whole: Bools, target: Floats, order: Ints, nodes: int
) -> Iterator[Floats]:
    """Yield values from 0 to `high` for the `whole` variables, with which `matrix @ x <= levels` may hold.

    Each row can then be met by the other variables, though perhaps not all rows together. The variables are
    fixed in the given `order`, as near their targets as the rows still allow, half of the rest at a time
    while that works. The search ends after so many `nodes`.
    """
    stack = [(np.zeros(len(high)), high, len(order))]
    while stack and (nodes := nodes - 1) >= 0:
        low, high, most = stack.pop()
        if (narrowed := _propagated(matrix, levels, low, high, whole)) is None:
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


def _propagated(
    matrix: Floats, levels: Floats, low: Floats, high: Floats, whole: Bools
) -> tuple[Floats, Floats] | None:
    """Narrow each range to what the rows leave when the others are at their best, or give None if nothing."""
    rising, falling = matrix > 0.0, matrix < 0.0
    for _ in range(len(low) + 1):
        slack = levels - np.where(rising, matrix * low, matrix * high).sum(axis=1)
        if (slack < 0.0).any() or (low > high).any():
            return None
        reach = slack[:, None] / np.abs(matrix)
        up, down = (np.where(side, reach, np.inf).min(axis=0) for side in (rising, falling))
        up, down = (np.where(whole, np.floor(each + _SLACK), each) for each in (up, down))
        widths = high - low
        low, high = np.maximum(low, high - down), np.minimum(high, low + up)
        if not (whole & (high - low < widths)).any():
            break
    return None if (whole & (low > high)).any() else (np.minimum(low, high), high)


def _with(numbers: Floats, places: Ints, values: Floats) -> Floats:
    changed = numbers.copy()
    changed[places] = values
    return changed
