"""Conservative selection (eq. 27, 28). Greedy selection is its first condition alone: `trial <= parent`."""

import math

import numpy as np

from ..types import Bools, Scores


def beats_sample(
    trials: Scores,
    rivals: Scores,
    population_size: int,
    sample_share: float,
    beaten_share: float,
    rng: np.random.Generator,
) -> Bools:
    """Test whether each trial is no worse than more than `beaten_share` of its own sample of `rivals`.

    Only the count of beaten points matters, so one hypergeometric draw stands for the sample.
    """
    sample_size = math.ceil(sample_share * population_size)
    better = np.sort(rivals).searchsorted(trials)
    return rng.hypergeometric(len(rivals) - better, better, sample_size) > beaten_share * sample_size
