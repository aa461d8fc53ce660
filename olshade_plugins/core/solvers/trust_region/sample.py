"""Choosing from the archive the results that a region's models are fitted to."""

from typing import NamedTuple

import numpy as np

from ...batch import widen
from ...constraints.smoothing import spikes
from ...context import Context
from ...ordering import FAILED, UNEVALUATED, value_of
from ...types import Bools, Floats, Scores
from .region import Region, steps_to

_MOST_POINTS = 400  # This bounds the cost of a fit.
_POINTS_PER_TERM = 1.5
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


def nearest(region: Region, context: Context) -> Sample | None:
    """Give the results nearest the centre, or None if they are too few."""
    if region.score == FAILED:
        return None
    axes, archive, dimension = context.axes, context.archive, len(region.step)
    steps = steps_to(region, archive.points, axes)
    distances = np.einsum("ij,ij->i", steps, steps)
    distances[distances == 0.0] = np.inf  # The centre may have left the archive, so it is added below.
    distances[: archive.numbers.searchsorted(region.since)] = np.inf
    if len(axes.unordered):  # Under another category the landscape may be another one.
        distances[(archive.points[:, axes.unordered] != region.centre[axes.unordered]).any(axis=1)] = np.inf
    if archive.unused[:1].any():  # So may it be before the objective had one of the incumbent's variables.
        used = ~archive.unused
        distances[: used[:, used[archive.scores.argmin()]].argmax(axis=0).max(initial=0)] = np.inf
    reach, least = np.inf, _LEAST_ROWS
    if context.constrained or region.rescaled:  # The scale can fall far below that of the rest.
        reach, least = (_FURTHEST * region.radius) ** 2, max(least, dimension + 1)
    size = min(_MOST_POINTS, int(_POINTS_PER_TERM * (dimension + 1) * (dimension + 2) / 2) + 2) - 1
    rows = distances.argpartition(size)[:size] if len(distances) > size else np.arange(len(distances))
    rows = rows[distances.take(rows).argsort(kind="stable")]
    rows = rows[: distances.take(rows).searchsorted(reach)]
    if len(rows) + 1 < least:
        return None
    width = max(archive.constraints.shape[1], len(region.centre_constraints))
    sample = _sample(
        np.concatenate([np.zeros((1, dimension)), steps.take(rows, axis=0)]),
        np.concatenate([[region.score], archive.scores.take(rows)]),
        np.concatenate(
            [widen(each, width) for each in (region.centre_constraints[None], archive.constraints[rows])]
        ),
    )
    if context.constrained:
        sample.known[spikes(sample.changes[:, None], sample.steps)[:, 0]] = False
    return sample if len(sample.known) >= _LEAST_ROWS else None


def _sample(steps: Floats, scores: Scores, constraints: Floats) -> Sample:
    """Leave out the results whose values are far beyond the usual."""
    values = value_of(scores)
    known = values < (UNEVALUATED if values[0] < UNEVALUATED else -np.inf)
    changes = np.where(known, values - values[0], 0.0)
    sizes = np.abs(changes)
    usual = np.sort(sizes)[len(sizes) - (np.count_nonzero(known) + 1) // 2 :][:1]
    sample, sane = (
        Sample(steps, scores, constraints, changes, known),
        sizes / _OUTLIER <= (usual.sum() or np.inf),
    )
    return sample if sane.all() else Sample(*(column[sane] for column in sample))
