"""Numerical routines that know nothing of a search: distances, least squares and quadratic subproblems."""
