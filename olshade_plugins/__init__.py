"""OLSHADE-CS, an adaptive differential evolution, for Optuna, Nevergrad, pymoo, SciPy and plain Python.

Public are the names below, and those in `__all__` of `core`, `plot`, `optuna`, `nevergrad` and `pymoo`.
Importing this package imports no host: an adapter is loaded when its name is first used.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from .core.settings import Settings
from .optimizer import OLSHADE, Candidate
from .result import Result
from .solve import minimize
from .variables import Categorical, Float, Integer

if TYPE_CHECKING:
    from .optuna import OLSHADESampler as OLSHADESampler
    from .pymoo import OLSHADECS as OLSHADECS
    from .scipy import scipy_method as scipy_method

__version__ = "0.1.0"

# The adapters' names are public too. They stay out so that `import *` works without their hosts.
__all__ = ["OLSHADE", "Candidate", "Categorical", "Float", "Integer", "Result", "Settings", "minimize"]

_ADAPTERS = {"OLSHADESampler": "optuna", "OLSHADECS": "pymoo", "scipy_method": "scipy"}

for _public in (OLSHADE, Candidate, Categorical, Float, Integer, Result, Settings):
    _public.__module__ = __name__  # Pickles name the public path, so private modules are free to move.

if "nevergrad" in sys.modules:
    importlib.import_module(f"{__name__}.nevergrad")


def __getattr__(name: str) -> Any:
    if name in _ADAPTERS:
        return getattr(importlib.import_module(f"{__name__}.{_ADAPTERS[name]}"), name)
    if name == "plot":
        return importlib.import_module(f"{__name__}.plot")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
