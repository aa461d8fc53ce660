"""By what share a front's hypervolume has grown, for any number of objectives.

Seen from the reference point, the volume is proportional to the mean of the front's distance to the power M
over all directions (Deng and Zhang, 2019). Both fronts are measured along the same directions, so that the
error of sampling them largely cancels.
"""

from functools import cache

import numpy as np

from ..core.fronts.dominance import ideal_and_range, normalized
from ..core.ordering import bounded
from ..core.types import Floats

_REFERENCE = 1.1  # Where the newer front spans 0 to 1 in each objective.
_DIRECTIONS = 1024


def hypervolume_gain(old: Floats, new: Floats) -> float:
    """Give the volume that `new` has more than `old`, as a share of its own. Both hold rows to minimise."""
    if old is new:
        return 0.0
    old, new = bounded(old), bounded(new)
    frame = ideal_and_range(new, np.concatenate([old, new]))
    before, after = (_volume(_REFERENCE - normalized(front, frame)) for front in (old, new))
    return (after - before) / after if after else 0.0


def _volume(corners: Floats) -> float:
    """Measure the union of the boxes between the origin and each corner, up to a constant factor."""
    reach = np.full((len(corners), _DIRECTIONS), np.inf)
    for column, slopes in zip(corners.T, _inverse_directions(corners.shape[1]), strict=True):
        np.minimum(reach, column[:, None] * slopes, out=reach)
    return float((reach.max(axis=0, initial=0.0) ** corners.shape[1]).mean())


@cache
def _inverse_directions(objectives: int) -> Floats:
    directions = np.abs(np.random.default_rng(0).standard_normal((objectives, _DIRECTIONS)))
    return np.linalg.norm(directions, axis=0) / directions
