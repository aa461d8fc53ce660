"""Probes round a point that measure its gradient, and if wanted its Hessian.

They run along the metric's own directions, where the curvature is about 1, so that one side is enough even
in a narrow valley. Each has a slot, and any multiple of the slot's offset fills it. So a probe that is late
or lost is simply sent again at another length.
"""

from dataclasses import dataclass

import numpy as np

from ...types import Floats, Ints

LONGEST_MULTIPLE = 1.5
_REACH = 3.0 * LONGEST_MULTIPLE  # No slot goes further than this many probes' lengths.
_SHORTEST, _LONGEST = 1e-11, 1e-2  # In the cube.
_FLATTEST = 1e-9  # Of the largest curvature.
_DISTINCT = 0.8


@dataclass(eq=False)
class Stencil:
    """Slots for each of the `offsets`. For a Hessian, then for each tripled, and for the sum of each pair."""

    offsets: Floats
    lengths: Floats
    """Of the offsets, in the metric."""
    multiples: Floats
    changes: Floats
    """With `multiples`, what has filled each slot. NaN while nothing has."""

    @property
    def missing(self) -> Ints:
        """The slots that are empty."""
        return np.flatnonzero(np.isnan(self.changes))


def hessian_slots(dimension: int) -> int:
    """Count the probes that measure a Hessian."""
    return dimension * (dimension + 3) // 2


def new_stencil(metric: Floats, length: float, down: Floats, up: Floats, hessian: bool) -> Stencil:
    """Lay out probes of `length` in the metric, which stay between the offsets `down` and `up`."""
    margins = _REACH * np.clip(length * np.sqrt((metric * metric).sum(axis=1)), _SHORTEST, _LONGEST)
    near = np.flatnonzero(np.minimum(-down, up) < margins)
    directions = metric.T
    if len(near):  # One probe leaves each near bound, and the others run along them all.
        basis, triangle = np.linalg.qr(metric[near].T, mode="complete")
        leaving = basis[:, : len(near)] @ np.linalg.inv(triangle[: len(near)].T)
        inward = np.where(up > -down, 1.0, -1.0)[near]
        basis[:, : len(near)] = leaving * inward / np.sqrt((leaving * leaving).sum(axis=0))
        directions = (metric @ basis).T
    sizes = np.abs(directions).max(axis=1)
    lengths = np.clip(length * sizes, _SHORTEST, _LONGEST) / sizes
    slots = hessian_slots(len(metric)) if hessian else len(metric)
    return Stencil(directions * lengths[:, None], lengths, np.ones(slots), np.full(slots, np.nan))


def offsets_of(stencil: Stencil, slots: Ints) -> Floats:
    """Give the offset of each slot."""
    offsets, count = stencil.offsets, len(stencil.offsets)
    if len(stencil.changes) == count:
        return offsets[slots]
    each, (first, second) = np.arange(count), np.triu_indices(count, 1)
    first, second = np.concatenate([each, each, first])[slots], np.concatenate([each, each, second])[slots]
    return offsets[first] + np.array([0.0, 2.0, 1.0])[np.minimum(slots // count, 2), None] * offsets[second]


def is_coarse(stencil: Stencil) -> bool:
    """Whether the values are rounded so much that probes tie."""
    changes = stencil.changes[stencil.changes != 0.0]
    return len(np.unique(changes)) <= _DISTINCT * len(changes)


def gradient_of(stencil: Stencil, curved: bool) -> Floats:
    """Give the gradient. If the metric is `curved` like the objective, take off what that adds."""
    slopes = stencil.changes / stencil.multiples - curved * 0.5 * stencil.multiples * stencil.lengths**2
    return np.linalg.solve(stencil.offsets, slopes)


def gradient_and_metric(stencil: Stencil) -> tuple[Floats, Floats]:
    """Give the gradient, and the metric of the Hessian, with downward curvatures turned up."""
    count, multiples = len(stencil.offsets), stencil.multiples
    near, far, paired = np.split(stencil.changes / multiples, [count, 2 * count])
    bends = 2.0 * (far / 3.0 - near) / (3.0 * multiples[count : 2 * count] - multiples[:count])
    slopes = near - 0.5 * bends * multiples[:count]
    first, second = np.triu_indices(count, 1)
    hessian = np.diag(bends)
    hessian[second, first] = (paired - slopes[first] - slopes[second]) / multiples[2 * count :]
    hessian[second, first] -= 0.5 * (bends[first] + bends[second])
    curvatures, directions = np.linalg.eigh(hessian / stencil.lengths / stencil.lengths[:, None])
    curvatures = np.maximum(np.abs(curvatures), _FLATTEST * np.abs(curvatures).max())
    metric = (stencil.offsets.T / stencil.lengths) @ (directions / np.sqrt(curvatures))
    return np.linalg.solve(stencil.offsets, slopes), metric
