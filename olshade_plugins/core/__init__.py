"""The engine, for those who drive it themselves. It works in the unit cube and needs only NumPy.

The names below are public. The modules of this package are not.
"""

from .absorbing import absorb
from .batch import Batch, Results
from .cube.axes import Axes
from .engine import search
from .state import State

__all__ = ["Axes", "Batch", "Results", "State", "absorb", "search"]
