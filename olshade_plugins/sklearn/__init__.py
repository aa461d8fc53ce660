"""The scikit-learn adapter."""

from ..extras import require

require("sklearn", "OLSHADESearchCV", "sklearn")

from .search import OLSHADESearchCV  # noqa: E402

__all__ = ["OLSHADESearchCV"]
