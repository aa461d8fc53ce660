"""The sources of a search for several objectives. The first takes the results that no other claims."""

import numpy as np

from ... import batch
from ...types import Ints
from ..source import Source
from .aims import AimSource
from .gaps import GapSource
from .leaps import LeapSource
from .population import SpreadPopulationSource

SOURCES: tuple[type[Source], ...] = (SpreadPopulationSource, GapSource, LeapSource, AimSource)

_OWNERS = np.array(
    [
        max(place * (code in kind.operators) for place, kind in enumerate(SOURCES))
        for code in range(batch.OPERATORS)
    ]
)


def owners(operators: Ints) -> Ints:
    """Find the place in the table of each operator's source."""
    return _OWNERS.take(operators)
