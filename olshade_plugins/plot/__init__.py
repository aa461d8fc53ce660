"""Pictures of a search, drawn with Matplotlib.

Each function takes a `Result` or a `ParetoResult`, an Optuna study, a Nevergrad optimizer, or a pymoo result
or algorithm. `residuals` takes a `FitResult`, and `effects` any of our own results.
"""

from ..extras import require

require("matplotlib.pyplot", "olshade_plugins.plot", "plot")

from .fits import residuals  # noqa: E402
from .fronts import front  # noqa: E402
from .search import convergence, improvements, memory, operator_odds, overview, population_size, solvers  # noqa: E402
from .variables import effects  # noqa: E402

sources = solvers
"""An earlier name of `solvers`."""

__all__ = [
    "convergence",
    "effects",
    "front",
    "improvements",
    "memory",
    "operator_odds",
    "overview",
    "population_size",
    "residuals",
    "solvers",
    "sources",
]
