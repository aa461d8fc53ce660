"""The calls that run a whole search: their loop, their workers and their checkpoints."""

from .pareto import pareto_search
from .single import minimize

__all__ = ["minimize", "pareto_search"]
