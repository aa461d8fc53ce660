"""Every source. The first has the turn while a run starts, and takes the results that no other claims."""

from functools import cache

import numpy as np

from .. import batch
from ..types import Ints
from .gaussian.source import GaussianSource
from .line_search.source import LineSearchSource
from .population import PopulationSource
from .quasi_newton.source import QuasiNewtonSource
from .repeats.source import RepeatSource
from .source import Source
from .start import StartSource
from .trust_region.source import TrustRegionSource

SOURCES: tuple[type[Source], ...] = (
    PopulationSource,
    GaussianSource,
    TrustRegionSource,
    LineSearchSource,
    StartSource,
    QuasiNewtonSource,
    RepeatSource,
)


def new_sources() -> dict[str, Source]:
    """Start one of each, by name."""
    return {kind.name: kind() for kind in SOURCES}


def owners(operators: Ints) -> Ints:
    """Find the place in the table of each operator's source."""
    return _owner_of(SOURCES).take(operators)


@cache
def _owner_of(kinds: tuple[type[Source], ...]) -> Ints:
    places = np.zeros(batch.OPERATORS, dtype=np.intp)
    for place, kind in enumerate(kinds):
        places[list(kind.operators)] = place
    return places
