"""Reading the loss that was told, which Nevergrad may have clipped on the way."""

import math
from typing import Any

import numpy as np

from ..core.types import Floats
from ..results.coercion import as_constraints

CLIPPED_LOSS = 5e20  # What Nevergrad puts in place of NaN and infinity.


def losses_of(loss: Any) -> Floats:
    """Check what was told. One loss that failed is NaN."""
    losses = np.array([loss]) if isinstance(loss, float) else as_constraints("loss", loss, 1)[0]
    failed = len(losses) == 1 and (not math.isfinite(losses[0]) or losses[0] == CLIPPED_LOSS)
    return np.array([math.nan]) if failed else losses
