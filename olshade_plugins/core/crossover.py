"""Binomial and exponential crossover (eq. 24 to 26)."""

import numpy as np

from .types import Bools, Floats


def crossover_mask(
    crossover_rates: Floats, dimension: int, binomial_share: float, rng: np.random.Generator
) -> Bools:
    """Mark the coordinates that each trial takes from its mutant: at least one.

    Both kinds take a stretch from a random start, wrapping round. Exponential crossover extends it while
    draws stay below CR, which makes its length geometric. Binomial crossover has a stretch of one, and
    takes each other coordinate with probability CR.
    """
    kind, start, length = rng.random((3, len(crossover_rates)))
    binomial_rates = crossover_rates * (kind < binomial_share)
    exponential_rates = np.minimum(np.maximum(crossover_rates - binomial_rates, 1e-300), 1.0 - 1e-16)
    extra = np.minimum(np.log1p(-length) / np.log(exponential_rates), dimension)
    # Unsigned subtraction wraps to a large number, so the minimum is the offset modulo the dimension.
    offsets = np.arange(dimension, dtype=np.uint16)[:, None] - (start * dimension).astype(np.uint16)
    mask = np.minimum(offsets, offsets + np.uint16(dimension)) <= extra.astype(np.uint16)
    mask |= rng.random(mask.shape) < binomial_rates
    return mask.T
