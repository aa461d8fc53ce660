"""Surrogate infill, for several objectives."""
