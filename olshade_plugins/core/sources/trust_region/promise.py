"""Seeing when a region has nothing more to give."""

import numpy as np

from ...options.limits import RESOLUTION
from ...ordering import UNEVALUATED, value_of, violation_of
from ...situation import Situation
from .region import Region, centre_merit, merits, predict
from .sample import Sample

_HOPELESS = 30.0  # Give up when this many times the promised gain would not reach the best score.
_STUCK = 1000.0  # Likewise, when it would not reach feasibility.
_WALLED_RESOLUTION = 1e-8  # Of the value, or of its range if that is less.
_NO_NEWS = 1e-5  # Likewise. A region that only matches an earlier one is not worth polishing.


def is_promising(region: Region, sample: Sample, situation: Situation) -> bool:
    """Whether the merit still varies enough nearby to matter, and to catch up with the best score."""
    near, merit, best = slice(2 * len(region.step) + 1), centre_merit(region), situation.best_score
    if merit == UNEVALUATED:
        return True
    changes = np.abs(merits(region, sample.scores[near], sample.constraints[near]) - merit)
    variation, value = float(changes[changes < UNEVALUATED].max(initial=0.0)), value_of(region.score)
    if region.promised is None:
        promise = max(variation, -float(predict(region, region.step)))
    else:
        promise = max(variation / _HOPELESS, -region.promised)
    if value == UNEVALUATED:
        return promise > merit / _STUCK
    leading = violation_of(best) or region.found == best
    least = max(RESOLUTION * abs(value), 0.0 if leading else (merit - value_of(best)) / _HOPELESS)
    if not situation.constrained:
        return promise > least

    region.span = max(region.span, variation)
    if promise <= (merit - value) / _STUCK:
        return False
    if leading and violation_of(region.score):  # However small the violation, it is worth mending.
        return True
    values = value_of(sample.scores[near]).tolist()
    if not violation_of(region.found) and 2 * len(set(values)) < len(values):  # They are rounded.
        return False
    size = min(abs(value), region.span)
    matched = not violation_of(region.rival) and merit > value_of(region.rival) - _NO_NEWS * size
    return promise > max(least, (_NO_NEWS if matched else _WALLED_RESOLUTION) * size)
