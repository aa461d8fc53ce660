"""Choosing the results that a region's models are fitted to."""

from typing import NamedTuple

import numpy as np

from ...constraints.smoothing import spikes
from ...ordering import FAILED, UNEVALUATED, value_of
from ...situation import Situation
from ...types import Bools, Floats, Scores
from .region import Region, remember, sample_size, steps_to

_OUTLIER = 1e5  # A value this many times the typical one would swamp the fit.
_FURTHEST = 100.0  # Radii.
_LEAST_ROWS = 3


class Sample(NamedTuple):
    """Results in order of distance, the centre first."""

    steps: Floats
    scores: Scores
    constraints: Floats
    changes: Floats
    """Each value less the centre's."""
    known: Bools
    """Whether that change can be fitted."""


def nearest(region: Region, situation: Situation) -> Sample | None:
    """Give the results nearest the centre, or None if they are too few. Forget distant ones."""
    if region.score == FAILED:
        return None
    axes, size = situation.axes, sample_size(len(region.step))
    if not (region.scores == region.score).any():
        remember(region, region.centre[None], np.array([region.score]), region.standing[None], axes)
    steps = steps_to(region, region.points, axes)
    distances = (steps * steps).sum(axis=1)
    if len(axes.unordered):  # Under another category the landscape may be another one.
        distances[(region.points[:, axes.unordered] != region.centre[axes.unordered]).any(axis=1)] = np.inf
    order = distances.argsort(kind="stable")[: 2 * size]
    region.points, region.scores = region.points.take(order, axis=0), region.scores.take(order)
    region.constraints = region.constraints.take(order, axis=0)

    reach, least = np.inf, _LEAST_ROWS
    if situation.constrained or situation.guess is not None:  # The scale can fall far below that of the rest.
        reach, least = (_FURTHEST * region.radius) ** 2, max(least, len(region.step) + 1)
    count = int(distances.take(order[:size]).searchsorted(reach))
    if count < least:
        return None
    sample = _sample(region, steps.take(order[:count], axis=0))
    if situation.constrained:
        sample.known[spikes(sample.changes[:, None], sample.steps)[:, 0]] = False
    return sample if len(sample.known) >= _LEAST_ROWS else None


def _sample(region: Region, steps: Floats) -> Sample:
    scores, constraints = region.scores[: len(steps)], region.constraints[: len(steps)]
    values, value = value_of(scores), value_of(region.score)
    known = values < (UNEVALUATED if value < UNEVALUATED else -np.inf)
    changes = np.where(known, values - value, 0.0)
    sizes = np.abs(changes)
    usual = np.sort(sizes)[len(sizes) - (np.count_nonzero(known) + 1) // 2 :][:1]
    sample, sane = (
        Sample(steps, scores, constraints, changes, known),
        sizes / _OUTLIER <= (usual.sum() or np.inf),
    )
    return sample if sane.all() else Sample(*(column[sane] for column in sample))
