"""Iterated local search over bits, labels and permutations."""
