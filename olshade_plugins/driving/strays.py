"""Earlier results that lie outside the bounds or off the grid.

The engine hears of each at the nearest point of the space, where its value is only roughly right. Were that
better than every true result, the local solvers would try for ever to improve on it. So the best such point
is evaluated first, and no stray then counts as better than the best true result.
"""

from dataclasses import replace

import numpy as np

from ..core import Results
from ..core.ordering import FAILED, violation_of
from ..core.types import Bools, Floats, Scores
from ..results.ledger import Best


def informative(nearest: Floats, strays: Bools, scores: Scores) -> Bools:
    """Pick for each nearest point its best stray, unless that failed or the point has a result of its own."""
    seen, picked = {row.tobytes() for row in nearest[~strays] + 0.0}, np.zeros(len(strays), bool)
    for row in scores.argsort(kind="stable").tolist():
        if scores[row] != FAILED and (key := (nearest[row] + 0.0).tobytes()) not in seen:
            seen.add(key)
            picked[row] = True
    return picked


def no_better_than(results: Results, best: Best | None) -> Results:
    """Raise the values of a single objective to just above the best, if that is feasible."""
    if best is None or violation_of(best.score) or results.values.ndim > 1:
        return results
    return replace(results, values=np.maximum(results.values, np.nextafter(best.value, np.inf)))
