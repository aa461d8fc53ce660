"""The calls that run a whole search: their loop, their workers and their checkpoints."""

from .least_squares import least_squares
from .pareto import pareto_search
from .reading import read_checkpoint
from .single import minimize

__all__ = ["least_squares", "minimize", "pareto_search", "read_checkpoint"]
