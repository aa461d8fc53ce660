"""Binomial and exponential crossover (eq. 24 to 26)."""

import numpy as np

from ..types import Bools, Floats, Ints


def crossover_mask(
    crossover_rates: Floats,
    dimension: int,
    binomial_share: float,
    rng: np.random.Generator,
    as_released: bool = False,
) -> Bools:
    """Mark the coordinates that each trial takes from its mutant: at least one.

    Both kinds take a stretch from a random start, wrapping round. Exponential crossover extends it while
    draws stay below CR, which makes its length geometric. Binomial crossover has a stretch of one, and
    takes each other coordinate with probability CR.

    `as_released` gives all trials one kind, and ends a stretch at the last coordinate.
    """
    kind, start, length = rng.random((3, len(crossover_rates)))
    binomial_rates = crossover_rates * ((kind[0] if as_released else kind) < binomial_share)
    exponential_rates = np.minimum(np.maximum(crossover_rates - binomial_rates, 1e-300), 1.0 - 1e-16)
    extra = np.minimum(np.log1p(-length) / np.log(exponential_rates), dimension)
    # Unsigned subtraction wraps to a large number, so the minimum is the offset modulo the dimension.
    offsets = np.arange(dimension, dtype=np.uint16)[:, None] - (start * dimension).astype(np.uint16)
    if not as_released:
        offsets = np.minimum(offsets, offsets + np.uint16(dimension))
    mask = offsets <= extra.astype(np.uint16)
    mask |= rng.random(mask.shape) < binomial_rates
    return mask.T


def rates_by_rank(crossover_rates: Floats, ranks: Ints) -> Floats:
    """Deal the rates out again, so that a better parent changes fewer of its coordinates."""
    dealt = np.empty_like(crossover_rates)
    dealt[ranks.argsort(kind="stable")] = np.sort(crossover_rates)
    return dealt
