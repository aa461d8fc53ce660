"""Constraints that are known beforehand. A candidate that breaks them is moved inside before it goes out."""

from .constraints import Known, KnownConstraints, checked
from .linear import Linear

__all__ = ["Known", "KnownConstraints", "Linear", "checked"]
