"""Pictures of a search, drawn with Matplotlib.

Each function takes a `Result` or a `ParetoResult`, an Optuna study, a Nevergrad optimizer, or a pymoo result
or algorithm. `residuals` takes a `FitResult`.
"""

from ..extras import require

require("matplotlib.pyplot", "olshade_plugins.plot", "plot")

from .fits import residuals  # noqa: E402
from .fronts import front  # noqa: E402
from .search import convergence, improvements, memory, operator_odds, overview, population_size, sources  # noqa: E402

__all__ = [
    "convergence",
    "front",
    "improvements",
    "memory",
    "operator_odds",
    "overview",
    "population_size",
    "residuals",
    "sources",
]
