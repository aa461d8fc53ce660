"""Every solver, in order of precedence."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from .. import batch
from ..solvers.bayes.solver import BayesianOptimization
from ..solvers.bfgs.solver import BFGS
from ..solvers.cma.solver import CMAES
from ..solvers.coordinate.solver import CoordinateSearch
from ..solvers.de import DifferentialEvolution
from ..solvers.discrete.labels import LabelSearch
from ..solvers.discrete.permutations import PermutationSearch
from ..solvers.gauss_newton.solver import GaussNewton
from ..solvers.infill.solver import SurrogateInfill
from ..solvers.jacobian import FiniteDifferences
from ..solvers.mutation import CoordinateMutation
from ..solvers.resampling.solver import Resampling
from ..solvers.scale import ScaleProbing
from ..solvers.smoothness import SmoothnessTest
from ..solvers.trust_region.solver import TrustRegion
from ..types import Bools, Ints
from .solver import Solver

SOLVERS: tuple[type[Solver], ...] = (
    Resampling,
    FiniteDifferences,
    GaussNewton,
    SmoothnessTest,
    ScaleProbing,
    BayesianOptimization,
    PermutationSearch,
    LabelSearch,
    CoordinateSearch,
    CMAES,
    BFGS,
    TrustRegion,
    SurrogateInfill,
    CoordinateMutation,
    DifferentialEvolution,
)
OUTSIDE, FIRST_SAMPLE = "external", "first sample"
POPULATION = DifferentialEvolution.name  # It has every turn if turns are not shared.
RETIRED = {28: "convexity test"}  # Operators that stored results may have, and no new solver may take.


def new_solvers() -> dict[str, Solver]:
    """Start one of each, by name."""
    return {kind.name: kind() for kind in SOLVERS}


def owners(operators: Ints) -> Ints:
    """Find the place in the table of each operator's solver. The population takes what no other claims."""
    return _by_operator(SOLVERS)[0].take(operators)


def codes(operators: Ints) -> Ints:
    """Name each operator's solver by its first operator, which unlike its place never changes."""
    return _by_operator(SOLVERS)[3].take(operators)


def populating(operators: Ints) -> Bools:
    """Say which results join the population."""
    return _by_operator(SOLVERS)[1].take(operators)


def archived(operators: Ints) -> Bools:
    """Say which results go into the archive."""
    return _by_operator(SOLVERS)[2].take(operators)


def need_residuals(operators: Ints) -> Bools:
    """Say which results' residuals a solver reads. Of the others, only a new incumbent's are of use."""
    return np.array([kind.reads_residuals for kind in SOLVERS]).take(owners(operators))


def solver_names(operators: Ints) -> NDArray[np.str_]:
    """Name who chose each point, for users."""
    names = np.array([kind.name for kind in SOLVERS])[owners(np.arange(batch.OPERATORS))].tolist()
    names[batch.FOREIGN] = names[batch.START] = OUTSIDE
    for code, name in (RETIRED | {batch.ARRAY: FIRST_SAMPLE}).items():
        names[code] = name
    return np.array(names).take(np.asarray(operators, dtype=np.intp))


@cache
def _by_operator(kinds: tuple[type[Solver], ...]) -> tuple[Ints, Bools, Bools, Ints]:
    places, kept = (
        np.full(batch.OPERATORS, kinds.index(DifferentialEvolution)),
        np.ones(batch.OPERATORS, bool),
    )
    for place, kind in enumerate(kinds):
        places[list(kind.operators)], kept[list(kind.unarchived)] = place, False
    populates, codes = np.array([(kind.populates, kind.operators[0]) for kind in kinds])[places].T
    return places, populates.astype(bool), kept, codes
