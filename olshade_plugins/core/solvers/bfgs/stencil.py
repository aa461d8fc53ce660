"""Probes round a point that measure its gradient.

They run along the metric's own directions, where the curvature is about 1, so that one side is enough even in
a narrow valley. With many variables they run along the axes. Each has a slot, and any multiple of the slot's
offset fills it. So a probe that is late or lost is simply sent again at another length.
"""

from dataclasses import dataclass

import numpy as np

from ...types import Floats, Ints

LONGEST_MULTIPLE = 1.5
_SHORTEST, _LONGEST = 1e-11, 1e-2  # In the cube.
_DISTINCT = 0.8


@dataclass(eq=False)
class Stencil:
    """A slot for each of the `offsets`."""

    offsets: Floats
    """A row for each slot, or one number if each slot runs along its own axis."""
    lengths: Floats
    """Of the offsets, in the metric."""
    multiples: Floats
    changes: Floats
    """With `multiples`, what has filled each slot. NaN while nothing has."""

    @property
    def missing(self) -> Ints:
        """The slots that are empty."""
        return np.flatnonzero(np.isnan(self.changes))

    @property
    def shortest(self) -> float:
        """The least that any probe moves in the cube."""
        return float(np.abs(self.offsets).reshape(len(self.changes), -1).max(axis=1).min())

    def moves(self, slots: Ints) -> Floats:
        """Give some slots' offsets as rows."""
        if self.offsets.ndim > 1:
            return self.offsets[slots]
        moves = np.zeros((len(slots), len(self.offsets)))
        moves[np.arange(len(slots)), slots] = self.offsets[slots]
        return moves


def along_axes(scales: Floats, length: float, down: Floats, up: Floats) -> Stencil:
    """Lay out probes of `length` times each axis's scale, each towards its further bound."""
    sizes, slots = np.clip(length * scales, _SHORTEST, _LONGEST), len(scales)
    return Stencil(
        np.where(up > -down, sizes, -sizes), sizes / scales, np.ones(slots), np.full(slots, np.nan)
    )


def new_stencil(metric: Floats, length: float, down: Floats, up: Floats) -> Stencil:
    """Lay out probes of `length` in the metric, which stay between the offsets `down` and `up`."""
    margins = LONGEST_MULTIPLE * np.clip(length * np.sqrt((metric * metric).sum(axis=1)), _SHORTEST, _LONGEST)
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
    slots = len(metric)
    return Stencil(directions * lengths[:, None], lengths, np.ones(slots), np.full(slots, np.nan))


def is_coarse(stencil: Stencil) -> bool:
    """Whether the values are rounded so much that probes tie."""
    changes = stencil.changes[stencil.changes != 0.0]
    return len(set(changes.tolist())) <= _DISTINCT * len(changes)


def gradient_of(stencil: Stencil, curved: bool) -> Floats:
    """Give the gradient. If the metric is `curved` like the objective, take off what that adds."""
    slopes = stencil.changes / stencil.multiples - curved * 0.5 * stencil.multiples * stencil.lengths**2
    return np.linalg.solve(stencil.offsets, slopes) if stencil.offsets.ndim > 1 else slopes / stencil.offsets
