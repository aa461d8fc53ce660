"""A black-box optimizer for Optuna, Nevergrad, pymoo, SciPy and scikit-learn.

The default is a portfolio of solvers, one of which is the differential evolution OLSHADE-CS.
Public are the names below, and those in `__all__` of `core`, `plot` and the hosts' adapters.
Each is loaded when it is first used, so importing this package imports no host.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .core.options.settings import Settings
    from .driving.optimizer import OLSHADE, Candidate
    from .known import Linear
    from .optuna import OLSHADESampler as OLSHADESampler
    from .pymoo import OLSHADECS as OLSHADECS
    from .results.outcomes import Outcome
    from .results.result import FitResult, ParetoResult, Result
    from .scipy import scipy_method as scipy_method
    from .sklearn import OLSHADESearchCV as OLSHADESearchCV
    from .solve import least_squares, minimize, pareto_search, read_checkpoint
    from .space.variables import Categorical, Float, Integer, Permutation

__version__ = "0.4.0"

# The adapters' names are public too. They stay out so that `import *` works without their hosts.
__all__ = [
    "OLSHADE",
    "Candidate",
    "Categorical",
    "FitResult",
    "Float",
    "Integer",
    "Linear",
    "Outcome",
    "ParetoResult",
    "Permutation",
    "Result",
    "Settings",
    "least_squares",
    "minimize",
    "pareto_search",
    "read_checkpoint",
]

_HOMES = {
    "OLSHADE": "driving.optimizer",
    "Candidate": "driving.optimizer",
    "Categorical": "space.variables",
    "Float": "space.variables",
    "Integer": "space.variables",
    "Linear": "known",
    "Outcome": "results.outcomes",
    "FitResult": "results.result",
    "ParetoResult": "results.result",
    "Permutation": "space.variables",
    "Result": "results.result",
    "Settings": "core.options.settings",
    "least_squares": "solve",
    "minimize": "solve",
    "pareto_search": "solve",
    "read_checkpoint": "solve",
    "OLSHADESampler": "optuna",
    "OLSHADECS": "pymoo",
    "scipy_method": "scipy",
    "OLSHADESearchCV": "sklearn",
}

if sys.modules.get("nevergrad"):
    importlib.import_module(f"{__name__}.nevergrad")


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in ("core", "plot"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *__all__]
