"""Seeing when a region has nothing more to give."""

import numpy as np

from ...context import Context
from ...options.limits import RESOLUTION
from ...ordering import UNEVALUATED, value_of, violation_of
from .region import Region, centre_merit, merits, predict
from .sample import Sample

_OPTIMISM = 30.0  # The forecast is this many times the predicted gain.
_STUCK = 1000.0  # Give up when this many times that gain would not reach feasibility.
_CONSTRAINED_RESOLUTION = 1e-8  # Of the value, or of its range if that is less.
_NO_NEWS = 1e-5  # Likewise. A region that only matches an earlier one is not worth polishing.


def is_promising(region: Region, sample: Sample, context: Context) -> bool:
    """Whether the merit still varies enough nearby to matter. Set the forecast too."""
    near, merit, best = slice(2 * len(region.step) + 1), centre_merit(region), context.incumbent.score
    region.forecast = -np.inf
    if merit == UNEVALUATED:
        return True
    changes = np.abs(merits(region, sample.scores[near], sample.constraints[near]) - merit)
    variation, value = float(changes[changes < UNEVALUATED].max(initial=0.0)), value_of(region.score)
    if region.predicted_change is None:
        gain = max(variation, -float(predict(region, region.step)))
    else:
        gain = max(variation / _OPTIMISM, -region.predicted_change)
    if value == UNEVALUATED:
        return gain > merit / _STUCK
    leading = violation_of(best) or region.found <= best
    least, region.forecast = RESOLUTION * abs(value), merit - _OPTIMISM * gain
    if not context.constrained:
        return gain > least

    region.span = max(region.span, variation)
    if gain <= (merit - value) / _STUCK:
        return False
    size = min(abs(value), region.span)
    mended = (
        not violation_of(region.found) and value_of(region.found) <= merit + _CONSTRAINED_RESOLUTION * size
    )
    if leading and violation_of(region.score) and not mended:  # However small the violation is.
        return True
    values = value_of(sample.scores[near]).tolist()
    if not violation_of(region.found) and 2 * len(set(values)) < len(values):  # They are rounded.
        return False
    matched = not violation_of(region.rival) and merit > value_of(region.rival) - _NO_NEWS * size
    return gain > max(least, (_NO_NEWS if matched else _CONSTRAINED_RESOLUTION) * size)
