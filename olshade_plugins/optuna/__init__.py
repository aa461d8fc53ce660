"""OLSHADE-CS as an Optuna sampler.

The names in `__all__` are public. The modules of this package are not.
"""

from ..extras import require

require("optuna", "OLSHADESampler", "optuna")

from .onlooker import Recommendation  # noqa: E402
from .sampler import OLSHADESampler  # noqa: E402

__all__ = ["OLSHADESampler", "Recommendation"]

OLSHADESampler.__module__ = __name__  # Pickles name the public path.
