"""Turning values and constraints, in any units, into columns that a Gaussian process can fit."""

import numpy as np

from ..ordering import ranks
from ..types import Floats

_PESSIMISM = 0.65  # Far from all results, a target is expected this many deviations worse than their mean.
_RANK_OFFSET = 0.05  # The smaller the offsets, the more the best results are spread out.
_GAP_OFFSET, _NOISE_OFFSET = 0.2, 5.0
_TYPICAL_GAP = 0.7  # A quantile of the gaps to the best value.
_SHARPNESS = 8.0  # A constraint is stretched where it is nearer to 0 than its median size over this.
_FARTHEST = 1000.0  # Times the typical size. It keeps outliers from flattening the rest.


def of_order(values: Floats) -> Floats:
    """Give targets that depend on the values' ranks alone."""
    return _standardised(np.log((ranks(values) + 0.5) / len(values) + _RANK_OFFSET)) - _PESSIMISM


def of_values(values: Floats, noise: float = 0.0) -> Floats:
    """Give the logarithms of the gaps to the best value, with an offset: they compress the poor values.

    The offset grows with the `noise`, in the targets' deviations, lest chance differences among the best
    values be stretched. Failures are infinite, and come last.
    """
    usable = values[np.isfinite(values)]
    if not len(usable) or usable.min() == usable.max():
        return of_order(values)
    gaps = np.minimum(values, usable.max()) - usable.min()
    positive = np.sort(gaps[gaps > 0.0])
    with np.errstate(over="ignore"):
        gaps = np.minimum(gaps / positive[int(_TYPICAL_GAP * (len(positive) - 1))], _FARTHEST)
    return _standardised(np.log(gaps + _GAP_OFFSET + _NOISE_OFFSET * noise)) - _PESSIMISM


def of_constraints(constraints: Floats) -> Floats:
    """Give a column for each constraint that has been violated. It is below 0 where that is met.

    An absent value, and the 0 of a clipped or yes-or-no constraint, count as met by a typical margin.
    """
    columns = constraints[:, (constraints > 0.0).any(axis=0)]
    if not columns.size:
        return columns
    measured = np.isfinite(columns) & (columns != 0.0)
    sizes = np.sort(np.where(measured, np.abs(columns), np.inf), axis=0)
    typical = np.take_along_axis(sizes, measured.sum(axis=0)[None] // 2, axis=0)
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = np.where(measured, columns / typical, np.where(columns <= 0.0, -1.0, 1.0))
    return np.arcsinh(_SHARPNESS * np.clip(scaled, -_FARTHEST, _FARTHEST))


def _standardised(numbers: Floats) -> Floats:
    return (numbers - numbers.mean()) / numbers.std() if np.ptp(numbers) else np.zeros(len(numbers))
