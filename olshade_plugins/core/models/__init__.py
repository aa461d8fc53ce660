"""Surrogate models, and the transformations of their data. They know no solver."""
