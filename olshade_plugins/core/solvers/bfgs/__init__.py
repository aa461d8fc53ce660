"""BFGS with finite differences."""
