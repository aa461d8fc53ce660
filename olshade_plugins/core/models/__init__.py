"""Numerical tools that know nothing of a search: local regression, and nearest feasible points."""
