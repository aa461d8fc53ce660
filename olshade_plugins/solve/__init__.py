"""The one-call doors: their loop, their workers and their checkpoints."""

from .single import minimize

__all__ = ["minimize"]
