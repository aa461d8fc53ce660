"""The order of results with several objectives: by violation, then by front, then by what each adds to it."""

import numpy as np

from ..ordering import score
from ..types import Bools, Floats, Scores
from .crowding import by_worth
from .dominance import ideal_and_range, normalized, weakly_dominates


def standings(values: Floats, violations: Floats, tolerance: float, size: int) -> tuple[Scores, Bools]:
    """Score results by their rank among each other, so that the best `size` are well spread.

    Violations up to `tolerance` count as none. Also say for each pair whether the first is no worse in all.
    """
    excess = np.where(violations > tolerance, violations, 0.0)
    covered = (excess[:, None] < excess) | ((excess[:, None] == excess) & weakly_dominates(values, values))
    # Of equal results the later one leads, so that a population drifts across a plateau.
    beats = covered & (~covered.T | np.tri(len(values), k=-1, dtype=bool))
    waiting, usable = beats.sum(axis=0), excess == 0.0
    ranks, ranked, normalization = np.full(len(values), float(len(values))), 0, None
    while ranked < size and len(members := (usable & (waiting == 0)).nonzero()[0]):
        normalization = normalization or ideal_and_range(values[members], values[usable])
        waiting -= beats[members].sum(axis=0)
        waiting[members] = -1
        if len(members) > 2:
            front = normalized(values[members], normalization)
            members = members[by_worth(front, size - ranked, front.argmin(axis=0))]
        ranks[members] = np.arange(ranked, ranked := ranked + len(members))
    return score(np.where(waiting < 0, ranks, ranks + waiting), violations), covered
