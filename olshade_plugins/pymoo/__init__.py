"""OLSHADE-CS as a pymoo algorithm."""

from ..extras import require

require("pymoo", "OLSHADECS", "pymoo")

from .algorithm import OLSHADECS  # noqa: E402

__all__ = ["OLSHADECS"]

OLSHADECS.__module__ = __name__  # Pickles name the public path.
